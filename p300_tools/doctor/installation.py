"""What this machine has installed."""

import importlib.util
import os
import platform
from collections.abc import Iterator

import rclpy

from bci_nodes.display.window import has_screen
from p300_core.nodes.discovery import asks_for_network
from p300_core.nodes.range_check import check_range
from p300_core.nodes.transforms import HAS_TF
from p300_sim.gazebo.install import find_gazebo
from p300_tools.doctor.check import Check, check


def check_installation() -> Iterator[Check]:
    """Call it after `set_discovery`."""
    yield Check("python", "ok", platform.python_version())
    yield _messages()

    screen = has_screen()
    mend = "set DISPLAY; the rider needs a screen"
    yield check("screen", screen, "found" if screen else "none", mend, "warning")

    for name, there, mend in (
        ("tf2", HAS_TF, "to use TF, build with colcon on a full ROS 2"),
        (
            "launch_ros",
            importlib.util.find_spec("launch_ros") is not None,
            "to use ros2 launch, build with colcon on a full ROS 2",
        ),
        ("gazebo", find_gazebo() is not None, "to simulate in Gazebo, run make gazebo"),
    ):
        yield check(name, there, "installed" if there else "not installed (optional)", mend, "note")

    yield _discovery()


def _discovery() -> Check:
    domain = f"ROS_DOMAIN_ID {os.environ.get('ROS_DOMAIN_ID') or 0}"
    if warning := check_range(rclpy.get_rmw_implementation_identifier(), os.environ):
        return Check("discovery", "warning", f"{domain}; {warning.found}", warning.mend)
    if asks_for_network(os.environ):
        found = f"{domain}, on the subnet, where anyone can drive the chair"
        return Check("discovery", "warning", found, "keep that network private")
    return Check("discovery", "ok", f"{domain}, on this machine only")


def _messages() -> Check:
    try:
        from rclpy.type_support import check_for_type_support

        from p300_nav.action import Navigate
        from p300_nav.msg import Command

        for kind in (Command, Navigate):
            check_for_type_support(kind)
    except Exception as error:  # rosidl has an error class of its own, beside the loader's.
        return Check("messages", "fault", str(error), "run make install, or colcon build")
    return Check("messages", "ok", "built, and they load")
