"""Navigation alone: navigator and safety, on a real or a simulated base."""

from launch import LaunchDescription

from p300_tools.launching.description import describe


def generate_launch_description() -> LaunchDescription:
    return describe("navigation")
