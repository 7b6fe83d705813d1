"""Limits the acceleration and the jerk of the velocities that are asked for."""

import math

from p300_core.geometry import Velocity
from p300_core.robot import Robot

_OVERRULED_S = 0.5
"""A base that lags by more than so long an acceleration is not following the commands."""


class Comfort:
    """Call `next`, and then `keep` with what was really asked for, once a control period."""

    def __init__(self, robot: Robot) -> None:
        self._limits = robot.limits
        self._period_s = 1 / robot.control_rate_hz
        self._before = self.velocity = Velocity()

    def next(self, wanted: Velocity, measured: Velocity) -> Velocity:
        limits, now, before = self._limits, self.velocity, self._before
        if (
            abs(now.speed_m_s - measured.speed_m_s) > _OVERRULED_S * limits.acceleration_m_s2
            or abs(now.turn_rad_s - measured.turn_rad_s)
            > _OVERRULED_S * limits.turn_acceleration_rad_s2
        ):
            now = before = self.velocity = measured
        speed = self._approach(
            (before.speed_m_s, now.speed_m_s, wanted.speed_m_s),
            limits.acceleration_m_s2,
            limits.jerk_m_s3,
        )
        turn = self._approach(
            (before.turn_rad_s, now.turn_rad_s, wanted.turn_rad_s),
            limits.turn_acceleration_rad_s2,
            limits.turn_jerk_rad_s3,
        )
        fastest_turn = limits.turn_rate_rad_s
        reversing = min(wanted.speed_m_s, now.speed_m_s) < 0
        least = -limits.speed_m_s if reversing else 0.0
        return Velocity(
            min(max(speed, least), limits.speed_m_s), min(max(turn, -fastest_turn), fastest_turn)
        )

    def keep(self, velocity: Velocity, smooth: bool = True) -> Velocity:
        self._before, self.velocity = self.velocity if smooth else velocity, velocity
        return velocity

    def _approach(self, values: tuple[float, float, float], most: float, jerk: float) -> float:
        """The largest step after which steps that shrink at the jerk limit do not overshoot."""
        before, now, wanted = values
        notch, gap = jerk * self._period_s**2, abs(wanted - now)
        steps = math.ceil((math.sqrt(1 + 8 * gap / notch) - 1) / 2) or 1
        step = min(gap / steps + notch * (steps - 1) / 2, most * self._period_s)
        step = math.copysign(step, wanted - now)
        return now + min(max(step, now - before - notch), now - before + notch)


def response_s(robot: Robot) -> float:
    """About how long the chair takes to follow a new wish."""
    limits = robot.limits
    ramp_s = max(
        limits.acceleration_m_s2 / limits.jerk_m_s3,
        limits.turn_acceleration_rad_s2 / limits.turn_jerk_rad_s3,
    )
    return 1.5 / robot.control_rate_hz + min(ramp_s, 1.0)
