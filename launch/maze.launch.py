"""The maze."""

from p300_tools.launching.arguments import Argument, paradigm_file

MAZE = Argument("", "A built-in maze or a text file; empty for the paper's course.")
FILE = paradigm_file("preset", paradigm="maze", maze=MAZE)
generate_launch_description = FILE.describe
