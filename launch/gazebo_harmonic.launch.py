"""The whole stack, with the wheelchair in Gazebo Harmonic. This one has never been run."""

from launch import LaunchDescription

from p300_tools.launching.description import describe


def generate_launch_description() -> LaunchDescription:
    return describe("gazebo_harmonic")
