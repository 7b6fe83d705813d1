"""The BCI alone: amplifier, screen, decoder and protocol."""

from launch import LaunchDescription

from p300_tools.launching.description import describe


def generate_launch_description() -> LaunchDescription:
    return describe("bci")
