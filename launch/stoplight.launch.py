"""The stoplight."""

from p300_tools.launching.arguments import paradigm_file

FILE = paradigm_file("preset", paradigm="stoplight")
generate_launch_description = FILE.describe
