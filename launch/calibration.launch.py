"""A guided calibration, and then the training of the rider's model."""

from p300_tools.launching.arguments import ANY, RIDER, LaunchFile

FILE = LaunchFile("output", "decoder", "paradigm", "preset", *RIDER, *ANY)
generate_launch_description = FILE.describe
