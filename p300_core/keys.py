"""The operator's keys, as bci/key names them."""

STOP_KEY, RELEASE_KEY = "escape", "r"
