"""The operator's keys, as bci/key names them, and the reasons for which a person halts a ride."""

STOP_KEY, RELEASE_KEY = "escape", "r"
ESTOPPED, ATTENDED = "emergency stop", "the attendant has the chair"
