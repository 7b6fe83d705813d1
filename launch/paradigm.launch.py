"""Any paradigm, ours or a plug-in's, as `paradigm:=NAME`."""

from p300_tools.launching.arguments import HOME, paradigm_file

FILE = paradigm_file("paradigm", "preset", "world", "robot", *HOME)
generate_launch_description = FILE.describe
