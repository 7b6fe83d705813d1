"""The drone: the BCI with the T9 screen, and the bridge to the model."""

from p300_tools.launching.arguments import Argument, paradigm_file

PORT = Argument("", "The serial port of the drone model; empty for no model.")
FILE = paradigm_file("preset", paradigm="drone", port=PORT)
generate_launch_description = FILE.describe
