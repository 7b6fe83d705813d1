"""The BCI alone. It stays halted until `navigation` runs."""

from p300_tools.launching.arguments import ANY, HOME, RIDER, LaunchFile

FILE = LaunchFile(
    "model", *RIDER, "world", "seed", "robot", *HOME, *ANY, part="bci", paradigm="wheelchair"
)
generate_launch_description = FILE.describe
