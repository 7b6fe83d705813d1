"""The last stage before the wheels. It knows neither map nor plan."""

import math
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from navigation.control.braking import can_stop
from navigation.control.drivers import Driver
from navigation.control.margins import REVERSE_SHARE, margin_m
from navigation.sensing.flanks import Flanks
from navigation.sensors import SensingSettings, Sensors
from p300_core.geometry import Floats, Velocity
from p300_core.keys import ESTOPPED
from p300_core.robot import Robot

_REACTION_S, _LAG_S = 0.3, 0.1
_HAND_BACK_S = 1.5
"""The attendant keeps the chair so long after letting go, since they drive in nudges."""
_MARGIN_M = 0.03
"""The least, unless the navigator is crawling through a narrow place."""
_SLOWED = "slowed for an obstacle"


class SafetySettings(SensingSettings):
    margin_m: float = Field(
        0.01,
        ge=0.01,
        le=0.5,
        description="The chair must be able to stop this far from anything."
        " Above a crawl, and for an attendant, it keeps at least 0.03.",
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
    unread: bool = False
    """Whether that is for want of a reading of the way."""


class SafetyMonitor:
    """Passes a velocity on only while all is well. An attendant's comes before the navigator's."""

    def __init__(self, robot: Robot, settings: SafetySettings) -> None:
        self._settings = settings
        self._navigator, self._attendant = (Driver(settings.command_timeout_s) for _ in range(2))
        self.estopped = False
        self.refit(robot)

    def refit(self, robot: Robot) -> Sensors:
        """Begins again with the sensors where `robot` has them."""
        self._robot, self.sensors = robot, Sensors(robot)
        self._flanks = Flanks(robot.footprint, self.sensors)
        return self.sensors

    def request(self, velocity: Velocity, now_s: float) -> None:
        self._navigator.ask(velocity, now_s)

    def attend(self, velocity: Velocity, now_s: float) -> None:
        """Zero takes nothing over, since many a joystick sends it all the while."""
        self._attendant.ask(velocity, now_s)

    def attended(self, now_s: float) -> bool:
        return self._attendant.moved_within(_HAND_BACK_S, now_s)

    def verdict(self, now_s: float) -> Verdict:
        """Send what it gives to the wheels, since the odometry is held to that."""
        self.sensors.follow_clock(now_s)
        verdict = self._judge(now_s)
        self.sensors.commanded(verdict.velocity, now_s)
        return verdict

    def _judge(self, now_s: float) -> Verdict:
        sensors, attended = self.sensors, self.attended(now_s)
        if attended or sensors.suspect(now_s):
            self._navigator.dismiss(now_s)
        # Without the main laser, an attendant can still back away by the others.
        fault = sensors.base_fault(now_s) if attended else sensors.fault(now_s)
        if fault := ESTOPPED if self.estopped else fault:
            self._navigator.drop()  # So that nothing resumes when the fault clears.
            self._attendant.dismiss(now_s)
            return Verdict(Velocity(), fault)
        self._flanks.update(now_s)

        wanted = (self._attendant if attended else self._navigator).wanted(now_s)
        if not math.isfinite(wanted.speed_m_s + wanted.turn_rad_s):
            return Verdict(Velocity(), "the requested velocity is not a number")
        wanted = self._within_limits(wanted)
        if unread := sensors.unread(wanted, now_s):
            if sensors.fault(now_s):
                self._attendant.dismiss(now_s)
            return Verdict(Velocity(), unread, unread=True)
        if wanted == Velocity():
            return Verdict(wanted, sensors.laser.pause(now_s))
        points = sensors.points(now_s)
        if attended:
            points = np.vstack([points, self._flanks.points(sensors.pose_at(now_s))])
        return self._clear_of(points, wanted, max(self._settings.margin_m, _MARGIN_M * attended))

    def _within_limits(self, wanted: Velocity) -> Velocity:
        limits = self._robot.limits
        top_m_s = limits.speed_m_s * (1 if wanted.speed_m_s > 0 else -REVERSE_SHARE)
        excess = max(wanted.speed_m_s / top_m_s, abs(wanted.turn_rad_s) / limits.turn_rate_rad_s, 1)
        return wanted.scaled(1 / excess)

    def _clear_of(self, points: Floats, wanted: Velocity, least_m: float) -> Verdict:
        def clear(velocity: Velocity, reaction_s: float) -> bool:
            berth_m = margin_m(self._robot, velocity, least_m, _MARGIN_M)
            return can_stop(self._robot, velocity, points, reaction_s, berth_m)

        # The chair keeps its present motion for a moment, whatever is asked for.
        present = self.sensors.odometry.velocity
        if present.at_rest or clear(present, _LAG_S):
            for factor, reason in ((1.0, ""), (0.5, _SLOWED), (0.25, _SLOWED)):
                if clear(velocity := wanted.scaled(factor), _REACTION_S):
                    return Verdict(velocity, reason)
        return Verdict(Velocity(), "stopped for an obstacle")
