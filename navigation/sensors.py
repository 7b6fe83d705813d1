"""The latest scan and odometry, and whether they can be trusted."""

import math
from collections import deque
from dataclasses import dataclass

from pydantic import Field

from p300_core.geometry import Pose, Velocity
from p300_core.robot import Robot, RobotSettings
from p300_core.scan import Scan

MAX_AGE_S = 0.5
_JUMP_M, _JUMP_RAD = 0.3, 0.3
_DISTRUST_AFTER_JUMP_S = 1.0


def max_scan_age_s(robot: Robot) -> float:
    return max(MAX_AGE_S, 2.5 / robot.laser.rate_hz)


class SensingSettings(RobotSettings):
    use_tf: bool = Field(
        True, description="Take the laser's mount from TF when it is there, not from the robot."
    )


@dataclass(frozen=True)
class Odometry:
    stamp_s: float
    pose: Pose
    velocity: Velocity


class Sensors:
    """Pairs each scan with the pose at which it was taken."""

    def __init__(self, robot: Robot) -> None:
        self._limits = robot.limits
        self._max_scan_age_s = max_scan_age_s(robot)
        self._history: deque[Odometry] = deque(maxlen=256)
        self._jumped_s = -math.inf
        self.jumps = 0
        self.mount_fault = ""
        """Set it while the laser is known to be mounted so that its scans are of no use."""
        self._upside_down = robot.laser.upside_down
        self._scan: Scan | None = None

    @property
    def scan(self) -> Scan | None:
        """Set it as the driver gives it; it reads as from an upright laser."""
        return self._scan

    @scan.setter
    def scan(self, scan: Scan) -> None:
        self._scan = scan.mirrored() if self._upside_down else scan

    @property
    def odometry(self) -> Odometry:
        return self._history[-1]

    def add_odometry(self, new: Odometry) -> None:
        numbers = (*vars(new.pose).values(), *vars(new.velocity).values())
        if not all(map(math.isfinite, numbers)):
            return  # If this goes on, the odometry becomes stale.
        if self._history:
            elapsed_s = new.stamp_s - self.odometry.stamp_s
            reach_m = _JUMP_M + 2 * self._limits.speed_m_s * elapsed_s
            reach_rad = _JUMP_RAD + 2 * self._limits.turn_rate_rad_s * elapsed_s
            if not new.pose.near(self.odometry.pose, reach_m, reach_rad):
                self._jumped_s = new.stamp_s
                self.jumps += 1
                self._history.clear()
        self._history.append(new)

    def pose_at(self, stamp_s: float) -> Pose:
        nearest = self.odometry
        for earlier in reversed(self._history):
            if abs(earlier.stamp_s - stamp_s) > abs(nearest.stamp_s - stamp_s):
                break
            nearest = earlier
        return nearest.pose.advanced(nearest.velocity, stamp_s - nearest.stamp_s)

    def fault(self, now_s: float) -> str:
        """Why the chair must not move; empty if it may."""
        if self.scan is None:
            return "no laser scan has arrived"
        if not self._history:
            return "no odometry has arrived"
        for name, stamp_s, limit_s in (
            ("laser", self.scan.stamp_s, self._max_scan_age_s),
            ("odometry", self.odometry.stamp_s, MAX_AGE_S),
        ):
            if now_s - stamp_s > limit_s:
                return f"the {name} has stopped, or its clock is behind"
            if stamp_s - now_s > limit_s:
                return f"the {name}'s clock is ahead"
        if self.mount_fault:
            return self.mount_fault
        if self.scan.blind:
            return "the laser gives no valid readings"
        if abs(now_s - self._jumped_s) < _DISTRUST_AFTER_JUMP_S:
            return "the odometry jumped"
        return ""
