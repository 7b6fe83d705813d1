"""The base's account of its own motion."""

import math
from collections import deque
from dataclasses import dataclass

from p300_core.geometry import Pose, Velocity
from p300_core.robot import Limits

_JUMP_M, _JUMP_RAD = 0.3, 0.3
_OUT_OF_ORDER_S = 0.1
_LONGEST_GUESS_S = 0.6
_FARTHEST_M, _FASTEST = 1e8, 1e3
"""Beyond any place on earth, and any m/s or rad/s."""


@dataclass(frozen=True)
class Odometry:
    stamp_s: float
    pose: Pose
    velocity: Velocity


class OdometryLog:
    """The last few seconds, back to the latest jump."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._history: deque[Odometry] = deque(maxlen=256)

    @property
    def latest(self) -> Odometry | None:
        return self._history[-1] if self._history else None

    def usable(self, new: Odometry) -> bool:
        placed = all(abs(each) < _FARTHEST_M for each in vars(new.pose).values())
        paced = all(abs(each) < _FASTEST for each in vars(new.velocity).values())
        overtaken = self.latest and 0 < self.latest.stamp_s - new.stamp_s < _OUT_OF_ORDER_S
        return math.isfinite(new.stamp_s) and placed and paced and not overtaken

    def add(self, new: Odometry) -> bool:
        """Whether it jumped: further than the chair can have gone."""
        jumped = False
        if latest := self.latest:
            elapsed_s = new.stamp_s - latest.stamp_s
            moving_s = 2 * max(elapsed_s, 0)
            reach_m = _JUMP_M + self._limits.speed_m_s * moving_s
            reach_rad = _JUMP_RAD + self._limits.turn_rate_rad_s * moving_s
            jumped = not new.pose.near(latest.pose, reach_m, reach_rad)
            if jumped or elapsed_s < 0:
                self._history.clear()
        self._history.append(new)
        return jumped

    def pose_at(self, stamp_s: float) -> Pose:
        later = None
        for earlier in reversed(self._history):
            if earlier.stamp_s <= stamp_s:
                break
            later = earlier
        if later is None or later is earlier:
            ahead_s = min(max(stamp_s - earlier.stamp_s, -_LONGEST_GUESS_S), _LONGEST_GUESS_S)
            return earlier.pose.advanced(earlier.velocity, ahead_s)
        share = (stamp_s - earlier.stamp_s) / (later.stamp_s - earlier.stamp_s)
        step = earlier.pose.relative(later.pose)
        return earlier.pose.compose(Pose(share * step.x, share * step.y, share * step.yaw))
