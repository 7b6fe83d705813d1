"""A guided calibration, and then the training of the rider's model."""

from launch import LaunchDescription

from p300_tools.launching.description import describe


def generate_launch_description() -> LaunchDescription:
    return describe("calibration")
