"""The drone, with the bridge to its Arduino model."""

from p300_tools.launching.arguments import Argument, paradigm_file

PORT = Argument("", "The serial port of the drone model; empty for no model.")
FILE = paradigm_file("preset", paradigm="drone", port=PORT)
generate_launch_description = FILE.describe
