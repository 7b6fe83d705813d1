"""The auditory oddball."""

from p300_tools.launching.arguments import paradigm_file

FILE = paradigm_file("preset", paradigm="auditory")
generate_launch_description = FILE.describe
