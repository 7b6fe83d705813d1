"""Works the chair free when it has come too near something to follow any plan."""

import numpy as np

from navigation.control.shape_corrector import first_safe
from navigation.planning.rectangle import clearances_m
from p300_core.geometry import Floats, Pose, Velocity
from p300_core.robot import Robot

_RIM_M_S, _LOOK_S, _DIRECTIONS = 0.04, 1.5, 16
_FREE_M, _GAIN_M = 0.05, 0.003


def ease_off(robot: Robot, points: Floats, reverses: bool) -> Velocity | None:
    """The safe crawl that gains the most room from `points`, which are in base_link."""
    angles = np.arange(_DIRECTIONS) * 2 * np.pi / _DIRECTIONS
    speeds, turns = _RIM_M_S * np.cos(angles), _RIM_M_S * np.sin(angles) / robot.footprint.swing_m
    pairs = zip(speeds.round(6).tolist(), turns.tolist(), strict=True)
    crawls = [Velocity(speed, turn) for speed, turn in pairs if reverses or speed >= 0]
    ends = [Pose(), *(Pose().advanced(crawl, _LOOK_S) for crawl in crawls)]
    poses = np.array([(end.x, end.y, end.yaw) for end in ends])
    now_m, *then_m = clearances_m(robot.footprint.box, poses, points)
    if now_m >= _FREE_M:
        return None
    better = (n for n in np.argsort(then_m)[::-1] if then_m[n] > now_m + _GAIN_M)
    return first_safe(robot, (crawls[n] for n in better), points)
