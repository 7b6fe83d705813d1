"""The whole stack, on a live amplifier and a real base. Read docs/safety.md first."""

from p300_tools.launching.arguments import ANY, BASE, LaunchFile

FILE = LaunchFile("model", "stream", "headless", "log", *BASE, *ANY, paradigm="wheelchair")
generate_launch_description = FILE.describe
