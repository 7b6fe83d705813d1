"""The whole stack, on a live amplifier and a real base. Read docs/safety.md first."""

from p300_tools.launching.arguments import AMPLIFIER, ANY, BASE, LaunchFile

FILE = LaunchFile("model", *AMPLIFIER, "headless", "log", *BASE, *ANY, paradigm="wheelchair")
generate_launch_description = FILE.describe
