"""A laser scan as a value."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from p300_core.geometry import Floats, Pose

_NEAREST_M = 0.001  # Some drivers leave range_min at 0.


@dataclass(frozen=True, eq=False)
class Scan:
    """Beams in counter-clockwise order. A range is +inf for no return, and NaN for no reading."""

    stamp_s: float
    first_angle_rad: float
    step_rad: float
    ranges_m: Floats
    max_range_m: float

    @staticmethod
    def from_readings(
        stamp_s: float,
        first_angle_rad: float,
        step_rad: float,
        readings_m: ArrayLike,
        limits_m: tuple[float, float],
    ) -> Scan:
        """Interprets a driver's readings as REP 117 defines them."""
        ranges = np.array(readings_m, dtype=float)
        too_close = np.isneginf(ranges)
        ranges[(ranges < limits_m[0]) | (ranges <= 0)] = np.nan
        ranges[ranges > limits_m[1]] = np.inf
        ranges[too_close] = max(_NEAREST_M, limits_m[0])
        if step_rad < 0:
            first_angle_rad += step_rad * (len(ranges) - 1)
            ranges = ranges[::-1].copy()
        return Scan(stamp_s, first_angle_rad, abs(step_rad), ranges, limits_m[1])

    @cached_property
    def blind(self) -> bool:
        """Whether it holds too few readings to steer by."""
        readings = int(np.sum(~np.isnan(self.ranges_m)))
        aimed = 0 < self.step_rad < np.inf and np.isfinite(self.first_angle_rad)
        return not aimed or readings < max(2, 0.1 * len(self.ranges_m))

    @cached_property
    def directions(self) -> Floats:
        """The beams' unit vectors, of shape (beams, 2)."""
        angles = self.first_angle_rad + np.arange(len(self.ranges_m)) * self.step_rad
        return np.column_stack([np.cos(angles), np.sin(angles)])

    def mirrored(self) -> Scan:
        """As a laser that is rolled over about its x axis gives it, and the other way round."""
        last_rad = self.first_angle_rad + self.step_rad * (len(self.ranges_m) - 1)
        return replace(self, first_angle_rad=-last_rad, ranges_m=self.ranges_m[::-1].copy())

    def ends(self, laser: Pose) -> Floats:
        """What each beam hit, of shape (beams, 2), in the frame of which `laser` is a pose.

        NaN where it hit nothing.
        """
        return laser.to_outer(self._ends)

    def points(self, laser: Pose) -> Floats:
        """As `ends`, without the beams that hit nothing."""
        return laser.to_outer(self._hits)

    @cached_property
    def _ends(self) -> Floats:
        return (
            np.where(np.isfinite(self.ranges_m), self.ranges_m, np.nan)[:, None] * self.directions
        )

    @cached_property
    def _hits(self) -> Floats:
        return self._ends[np.isfinite(self.ranges_m)]
