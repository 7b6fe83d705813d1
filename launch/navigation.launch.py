"""Navigation alone: navigator and safety, on a real or a simulated base."""

from p300_tools.launching.arguments import ANY, BASE, LaunchFile

FILE = LaunchFile(
    "simulator", "world", "seed", "headless", *BASE, *ANY, part="navigation", paradigm="wheelchair"
)
generate_launch_description = FILE.describe
