"""The names that the BCI and its adapter use beside Nav2. Importing this loads no ROS."""

from importlib.util import find_spec

from p300_core.errors import InputError

TO_POSE, THROUGH_POSES, BACK_UP = "navigate_to_pose", "navigate_through_poses", "backup"
"""Nav2's actions."""
RENAMED = {topic: f"bci/{topic}" for topic in ("map", "pose", "cmd_vel", "cmd_vel_nav")}
"""Nav2 or slam_toolbox has these names too, with other contents or types."""
NOT_STOPPED = "Nav2 has not confirmed the stop: use the hardware emergency stop"
"""The adapter's one fault during which the chair may move. No other reason may hide it."""


def require_nav2() -> None:
    if missing := [name for name in ("nav2_msgs", "tf2_ros") if not find_spec(name)]:
        raise InputError(
            f"Nav2 needs {' and '.join(missing)}, which this Python cannot import;"
            " source the ROS installation that has Nav2"
        )
