"""How a mission's end is told to the client of the `navigate` action."""

from rclpy.action.server import ServerGoalHandle

from navigation.failures import NavigationError
from p300_nav.action import Navigate


def conclude(handle: ServerGoalHandle, error: NavigationError | None) -> Navigate.Result:
    """`error` is None if the chair arrived."""
    if error is None:
        handle.succeed()
        return Navigate.Result()
    if handle.is_cancel_requested:
        handle.canceled()
    else:
        handle.abort()
    code = getattr(Navigate.Result, error.failure.name)
    return Navigate.Result(error_code=code, error_msg=str(error))
