"""The last stage before the wheels. It knows no plan, and of the map only its zones."""

import math
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from navigation.control.braking import can_stop, stopping_s
from navigation.control.drivers import Driver
from navigation.control.margins import margin_m, within_limits
from navigation.sensing.flanks import Flanks
from navigation.sensors import SensingSettings, Sensors
from navigation.zones import Zones
from p300_core.geometry import Floats, Pose, Velocity
from p300_core.keys import ESTOPPED
from p300_core.robot import FASTEST_M_S, Robot
from p300_core.settings import LIVE

_REACTION_S, _LAG_S = 0.3, 0.1
_HAND_BACK_S = 1.5
"""The attendant keeps the chair so long after letting go, since they drive in nudges."""
_MARGIN_M = 0.03
"""The least, unless the navigator is crawling through a narrow place."""
_LOCATED_S = 1.0
"""A pose on the map that is not renewed for so long is unknown."""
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
    speed_limit_m_s: float = Field(
        FASTEST_M_S,
        ge=0.05,
        le=FASTEST_M_S,
        description="Holds the chair below its robot's top speed, whoever drives.",
        json_schema_extra=LIVE,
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
        self.speed_limit_m_s = min(settings.speed_limit_m_s, robot.limits.speed_m_s)
        self._zones = Zones(settings, robot.footprint)
        self._located: tuple[Pose, float, int] | None = None
        self.refit(robot)

    def refit(self, robot: Robot) -> Sensors:
        """Begins again with the sensors where `robot` has them."""
        self._robot, self.sensors = robot, Sensors(robot)
        self._flanks = Flanks(robot.footprint, self.sensors)
        top = Velocity(robot.limits.speed_m_s, robot.limits.turn_rate_rad_s)
        braking_m = top.speed_m_s * stopping_s(robot.limits, top, _REACTION_S)
        self._sight_m = robot.footprint.swing_m + braking_m + self._settings.margin_m + _MARGIN_M
        return self.sensors

    def request(self, velocity: Velocity, now_s: float) -> None:
        self._navigator.ask(velocity, now_s)

    def attend(self, velocity: Velocity, now_s: float) -> None:
        """Zero takes nothing over, since many a joystick sends it all the while."""
        self._attendant.ask(velocity, now_s)

    def locate(self, odom_on_map: Pose | None, now_s: float) -> None:
        """None while that is unsure."""
        self._located = (odom_on_map, now_s, self.sensors.jumps) if odom_on_map else None

    def fault(self, now_s: float) -> str:
        """Why no mission may run; empty if one may."""
        return self.sensors.fault(now_s) or self._zones.fault(self._on_map(now_s))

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
        fault = sensors.base_fault(now_s) if attended else self.fault(now_s)
        if fault := ESTOPPED if self.estopped else fault:
            self._navigator.drop()  # So that nothing resumes when the fault clears.
            self._attendant.dismiss(now_s)
            return Verdict(Velocity(), fault)
        self._flanks.update(now_s)

        wanted = (self._attendant if attended else self._navigator).wanted(now_s)
        if not math.isfinite(wanted.speed_m_s + wanted.turn_rad_s):
            return Verdict(Velocity(), "the requested velocity is not a number")
        on_map = self._on_map(now_s)
        pace = min(self._zones.pace(on_map), self.speed_limit_m_s / self._robot.limits.speed_m_s)
        wanted = within_limits(self._robot, wanted, pace)
        if unread := sensors.unread(wanted, now_s):
            if sensors.fault(now_s):
                self._attendant.dismiss(now_s)
            return Verdict(Velocity(), unread, unread=True)
        if wanted == Velocity():
            return Verdict(wanted, sensors.laser.pause(now_s))
        points = np.vstack([sensors.points(now_s), self._zones.barrier(on_map, self._sight_m)])
        if attended:
            points = np.vstack([points, self._flanks.points(sensors.pose_at(now_s))])
        return self._clear_of(points, wanted, max(self._settings.margin_m, _MARGIN_M * attended))

    def _on_map(self, now_s: float) -> Pose | None:
        if self._located is None or self.sensors.base_fault(now_s):
            return None
        frame, heard_s, jumps = self._located
        fresh = 0 <= now_s - heard_s <= _LOCATED_S and jumps == self.sensors.jumps
        return frame.compose(self.sensors.pose_at(now_s)) if fresh else None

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
