"""The BCI, showing the menus that other programs send to `bci/choose`."""

from p300_tools.launching.arguments import paradigm_file

FILE = paradigm_file(paradigm="menu")
generate_launch_description = FILE.describe
