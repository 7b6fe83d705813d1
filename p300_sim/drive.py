"""What both simulators put between the topics and the wheels: a controller and an odometer."""

import math

import numpy as np

from p300_core.geometry import Velocity
from p300_core.robot import Limits

REST = Velocity()
_COMMAND_TIMEOUT_S = 0.3
_BRAKE_M_S2 = 2.5
"""A powered chair's brakes close when it loses its commands, and are harsher than its motors."""


class Motors:
    """Keeps to the limits, and brakes by itself when commands stop, as a real base must."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._wanted, self._wanted_s = REST, -math.inf

    def command(self, velocity: Velocity, now_s: float) -> None:
        if math.isfinite(velocity.speed_m_s + velocity.turn_rad_s):
            self._wanted_s = now_s
            self._wanted = Velocity(
                _within(velocity.speed_m_s, self._limits.speed_m_s),
                _within(velocity.turn_rad_s, self._limits.turn_rate_rad_s),
            )

    def commanded(self, now_s: float) -> bool:
        return abs(now_s - self._wanted_s) <= _COMMAND_TIMEOUT_S

    def accelerated(self, present: Velocity, now_s: float, step_s: float) -> Velocity:
        """Towards the command, with both wheels arriving together so that braking keeps the arc."""
        limits, commanded = self._limits, self.commanded(now_s)
        wanted = self._wanted if commanded else REST
        speed, turn = wanted.speed_m_s - present.speed_m_s, wanted.turn_rad_s - present.turn_rad_s
        needed_s = max(
            abs(speed) / limits.acceleration_m_s2, abs(turn) / limits.turn_acceleration_rad_s2
        )
        if not commanded:
            needed_s *= min(limits.acceleration_m_s2 / _BRAKE_M_S2, 1)
        if needed_s <= step_s:
            return wanted
        share = step_s / needed_s
        return Velocity(present.speed_m_s + speed * share, present.turn_rad_s + turn * share)


class Odometer:
    """Errs in scale and veers, by amounts that are drawn once."""

    def __init__(self, drift: float, random: np.random.Generator) -> None:
        errors = random.normal(0, drift * np.array([1, 1, 0.5]))
        self._distance_error, self._angle_error, self._veer = errors.tolist()

    def measure(self, wheels: Velocity) -> Velocity:
        speed, turn = wheels.speed_m_s, wheels.turn_rad_s
        return Velocity(
            speed * (1 + self._distance_error), turn * (1 + self._angle_error) + speed * self._veer
        )


def _within(value: float, limit: float) -> float:
    return min(max(float(value), -limit), limit)
