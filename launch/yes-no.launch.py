"""A yes or no, chosen by sound."""

from p300_tools.launching.arguments import paradigm_file

FILE = paradigm_file(paradigm="yes-no")
generate_launch_description = FILE.describe
