"""The BCI alone: amplifier, screen, decoder and protocol."""

from p300_tools.launching.arguments import ANY, RIDER, LaunchFile

FILE = LaunchFile(
    "model", *RIDER, "world", "seed", "robot", *ANY, part="bci", paradigm="wheelchair"
)
generate_launch_description = FILE.describe
