"""The whole stack, on a live amplifier and a real base. Read docs/safety.md first."""

from launch import LaunchDescription

from p300_tools.launching.description import describe


def generate_launch_description() -> LaunchDescription:
    return describe("hardware")
