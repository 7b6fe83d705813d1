"""The whole stack, with the wheelchair in Gazebo 11."""

from launch import LaunchDescription

from p300_tools.launching.description import describe


def generate_launch_description() -> LaunchDescription:
    return describe("gazebo")
