"""The MPU-6050's reading, in SI units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

_M_S2_A_COUNT = 9.80665 / 16384
_RAD_S_A_COUNT = math.radians(1 / 131)


@dataclass(frozen=True)
class Reading:
    """In the sensor's axes. At rest, the acceleration is 1 g upwards."""

    acceleration_m_s2: tuple[float, ...]
    turn_rate_rad_s: tuple[float, ...]

    @staticmethod
    def from_counts(counts: Sequence[int]) -> "Reading":
        return Reading(
            tuple(count * _M_S2_A_COUNT for count in counts[:3]),
            tuple(count * _RAD_S_A_COUNT for count in counts[3:]),
        )

    @property
    def tilt_rad(self) -> tuple[float, float]:
        """Roll and pitch, by the direction of gravity. A dipped nose is a positive pitch."""
        x, y, z = self.acceleration_m_s2
        return math.atan2(y, z), math.atan2(-x, math.hypot(y, z))
