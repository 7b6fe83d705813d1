"""The whole stack, with the wheelchair in the built-in simulator."""

from launch import LaunchDescription

from p300_tools.launching.description import describe


def generate_launch_description() -> LaunchDescription:
    return describe("simulation")
