"""The drone: the BCI with the T9 screen, and the bridge to the model."""

from launch import LaunchDescription

from p300_tools.launching.description import describe


def generate_launch_description() -> LaunchDescription:
    return describe("drone")
