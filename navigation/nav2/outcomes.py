"""Why Nav2 gave up, in words for the rider's screen."""

from navigation.failures import Failure, NavigationError

_LOST = (Failure.NOT_LOCALISED, "Nav2 does not know where the chair is")
_STUCK = (Failure.NO_PROGRESS, "Nav2 could not get any further")
_NO_PATH = (Failure.NO_PATH, "Nav2 found no way there")
_CAUSES = {
    **dict.fromkeys((102, 202, 712, 9002), _LOST),
    **dict.fromkeys((104, 105, 106, 711), _STUCK),
    **dict.fromkeys((103, 207, 208), _NO_PATH),
    107: (Failure.SENSOR_FAULT, "Nav2's local costmap is out of date"),
    203: (Failure.NOT_LOCALISED, "the chair is off Nav2's map"),
    204: (Failure.INVALID_GOAL, "that place is off Nav2's map"),
    205: (Failure.NO_PATH, "Nav2 finds the chair too near an obstacle"),
    206: (Failure.GOAL_BLOCKED, "Nav2 finds that place blocked"),
    714: (Failure.NO_PROGRESS, "something is behind the chair"),
}
"""By the codes of FollowPath, ComputePathToPose, BackUp and NavigateToPose in nav2_msgs."""
_LONGEST = 80


def why_aborted(code: int, message: str) -> NavigationError:
    """Jazzy's navigator gives only a code. Kilted's adds a message, meant for engineers."""
    if code in _CAUSES:
        return NavigationError(*_CAUSES[code])
    detail = " ".join(message.split())[:_LONGEST] or (f"error {code}" if code else "")
    return NavigationError(Failure.NO_PROGRESS, "Nav2 gave up" + f": {detail}" * bool(detail))
