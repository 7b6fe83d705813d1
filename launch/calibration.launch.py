"""A calibration session, then training. Nothing in it can move a chair."""

from p300_tools.launching.arguments import ANY, RIDER, LaunchFile

FILE = LaunchFile("output", "decoder", "paradigm", "preset", *RIDER, *ANY)
generate_launch_description = FILE.describe
