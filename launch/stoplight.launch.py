"""The BCI, with the stoplight paradigm."""

from launch import LaunchDescription

from p300_tools.launching.description import describe


def generate_launch_description() -> LaunchDescription:
    return describe("stoplight")
