"""The last stage before the wheels. It knows neither map nor plan."""

import math
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from navigation.control.braking import can_stop
from navigation.mapping.surfaces import smoothed
from navigation.sensors import SensingSettings, Sensors
from p300_core.geometry import Velocity
from p300_core.robot import Robot
from p300_core.scan import Scan

_REACTION_S, _LAG_S = 0.3, 0.1


class SafetySettings(SensingSettings):
    margin_m: float = Field(
        0.03, ge=0.01, le=0.5, description="The chair must be able to stop this far from anything."
    )
    command_timeout_s: float = Field(
        0.45, gt=0, le=1, description="A velocity that is not renewed for this long is dropped."
    )
    stamped_cmd_vel: bool = Field(
        False, description="Publish cmd_vel as TwistStamped, for a base that does not take Twist."
    )


@dataclass(frozen=True)
class Verdict:
    velocity: Velocity
    reason: str = ""
    """Why the velocity is not the one asked for, or why none would pass."""


class SafetyMonitor:
    """Passes a velocity on only while all is well."""

    def __init__(self, robot: Robot, settings: SafetySettings) -> None:
        self._robot = robot
        self._settings = settings
        self._wanted = Velocity()
        self._wanted_s = -math.inf
        self.sensors = Sensors(robot)
        self.estopped = False
        self._raw = Scan(0.0, 0.0, 1.0, np.empty(0), 1.0)
        self._smoothed = smoothed(self._raw)
        can_stop(robot, Velocity(), np.empty((0, 2)), 0.0, 0.0)  # Compiled now, not on the move.

    def request(self, velocity: Velocity, now_s: float) -> None:
        self._wanted, self._wanted_s = velocity, now_s

    def verdict(self, now_s: float) -> Verdict:
        fault = "emergency stop" if self.estopped else self.sensors.fault(now_s)
        if fault or not 0 <= now_s - self._wanted_s <= self._settings.command_timeout_s:
            self._wanted = Velocity()  # So that nothing resumes when the fault clears.
            return Verdict(Velocity(), fault)

        wanted, limits, scan = self._wanted, self._robot.limits, self.sensors.scan
        assert scan is not None
        if not math.isfinite(wanted.speed_m_s + wanted.turn_rad_s):
            return Verdict(Velocity(), "the requested velocity is not a number")
        if wanted.speed_m_s < 0:
            return Verdict(Velocity(), "reversing is refused: the laser does not see behind")
        excess = max(
            wanted.speed_m_s / limits.speed_m_s, abs(wanted.turn_rad_s) / limits.turn_rate_rad_s, 1
        )
        wanted = wanted.scaled(1 / excess)

        then = self.sensors.pose_at(now_s).relative(self.sensors.pose_at(scan.stamp_s))
        if scan is not self._raw:
            self._raw, self._smoothed = scan, smoothed(scan)
        points = self._smoothed.points(then.compose(self._robot.laser.mount))
        # The chair keeps its present motion for a moment, whatever is asked for.
        present, margin_m = self.sensors.odometry.velocity, self._settings.margin_m
        if not (present.at_rest or can_stop(self._robot, present, points, _LAG_S, margin_m)):
            return Verdict(Velocity(), "stopped for an obstacle")
        for factor, reason in ((1.0, ""), (0.5, "slowed for an obstacle")):
            velocity = wanted.scaled(factor)
            if can_stop(self._robot, velocity, points, _REACTION_S, margin_m):
                return Verdict(velocity, reason)
        return Verdict(Velocity(), "stopped for an obstacle")
