"""A laser scan as a value."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from p300_core.geometry import Floats, Pose

_NEAREST_M = 0.001  # Some drivers leave range_min at 0.
_AT_THE_LIMIT = 0.997
"""A reading of this share of range_max is that limit, rounded: the way some say "no return"."""
_VARIETY = 10
"""Readings outside the limits are codes. With so many different values, they are ranges."""
_LONGEST_SWEEP_S, _SLOPPY_RAD, _FINEST_RAD = 1.0, 0.1, 1e-6


@dataclass(frozen=True, eq=False)
class Scan:
    """Beams in counter-clockwise order. A range is +inf for no return, and NaN for no reading."""

    stamp_s: float
    first_angle_rad: float
    step_rad: float
    ranges_m: Floats
    max_range_m: float
    min_range_m: float = 0.0
    """A range no longer than this means only that something is too close to measure."""
    sweep_s: float = 0.0
    """From the first beam to the last; negative if the last was taken first, at the stamp."""
    askew: bool = False
    """Whether the driver's last angle is not where its steps lead."""

    @staticmethod
    def from_readings(
        stamp_s: float,
        first_angle_rad: float,
        step_rad: float,
        readings_m: ArrayLike,
        limits_m: tuple[float, float],
        step_s: float = 0.0,
        last_angle_rad: float = 0.0,
    ) -> Scan:
        """Interprets a driver's readings as REP 117 does, by limits that they bear out.

        Args:
            last_angle_rad: As the driver gives it, or 0 if it does not.
        """
        ranges = np.array(readings_m, dtype=float)
        missed_rad = first_angle_rad + step_rad * (len(ranges) - 1) - last_angle_rad
        askew = last_angle_rad != 0 and abs(missed_rad) > _SLOPPY_RAD + 2 * abs(step_rad)
        least_m, most_m = _limits_m(ranges, *limits_m)
        too_close = np.isneginf(ranges)
        ranges[(ranges < least_m) | (ranges <= 0)] = np.nan
        ranges[ranges >= _AT_THE_LIMIT * most_m] = np.inf
        ranges[too_close] = least_m
        sweep_s = step_s * (len(ranges) - 1)
        sweep_s = sweep_s if 0 < sweep_s <= _LONGEST_SWEEP_S else 0.0
        if step_rad < 0:
            first_angle_rad += step_rad * (len(ranges) - 1)
            ranges, sweep_s = ranges[::-1].copy(), -sweep_s
        fan = (first_angle_rad, abs(step_rad))
        return Scan(stamp_s, *fan, ranges, most_m, least_m, sweep_s, bool(askew))

    @property
    def field_rad(self) -> float:
        return self.step_rad * (len(self.ranges_m) - 1)

    @property
    def too_close(self) -> NDArray[np.bool_]:
        return self.ranges_m <= self.min_range_m * (1 + 1e-6)  # Allows for float32.

    @property
    def mislabelled(self) -> str:
        """Why its beams cannot be placed; empty if they can."""
        if not (self.step_rad > _FINEST_RAD and abs(self.first_angle_rad) < 10 * math.tau):
            return "its scans have no angles"
        if not self.field_rad <= 1.05 * math.tau:
            return "its angles span more than a circle"
        return "its beams do not end at angle_max" * self.askew

    @cached_property
    def blind(self) -> bool:
        """Whether it holds too few readings to steer by."""
        readings = int(np.sum(~np.isnan(self.ranges_m)))
        return bool(self.mislabelled) or readings < max(2, 0.1 * len(self.ranges_m))

    @cached_property
    def directions(self) -> Floats:
        """The beams' unit vectors, of shape (beams, 2)."""
        return _directions(self.first_angle_rad, self.step_rad, len(self.ranges_m))

    def mirrored(self) -> Scan:
        """As a laser that is rolled over about its x axis gives it, and the other way round."""
        first_rad, ranges_m = -self.first_angle_rad - self.field_rad, self.ranges_m[::-1].copy()
        return replace(self, first_angle_rad=first_rad, ranges_m=ranges_m, sweep_s=-self.sweep_s)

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


@lru_cache(maxsize=16)
def _directions(first_rad: float, step_rad: float, count: int) -> Floats:
    """Shared by all scans of a laser, so never to be written to."""
    angles = first_rad + np.arange(count) * step_rad
    return np.column_stack([np.cos(angles), np.sin(angles)])


def _limits_m(readings_m: Floats, least_m: float, most_m: float) -> tuple[float, float]:
    """The driver's, except for one that is senseless or that most of the readings lie beyond."""
    ranges_m = readings_m[np.isfinite(readings_m) & (readings_m > 0)]

    def refuted(by_m: Floats) -> bool:
        return 2 * len(by_m) > len(ranges_m) and len(np.unique(by_m.round(1))) >= _VARIETY

    if not least_m > _NEAREST_M or least_m == math.inf or refuted(ranges_m[ranges_m < least_m]):
        least_m = _NEAREST_M
    if not most_m > least_m or refuted(ranges_m[ranges_m > most_m]):
        most_m = float(ranges_m.max(initial=least_m)) / _AT_THE_LIMIT + _NEAREST_M
    return least_m, most_m
