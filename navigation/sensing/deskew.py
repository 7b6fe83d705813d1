"""A sweep takes time, in which the chair moves. This gives the scan as if taken at one moment."""

import math
from collections.abc import Callable
from dataclasses import replace

import numba
import numpy as np

from p300_core.geometry import Floats, Pose
from p300_core.scan import Scan

_STILL_M, _STILL_RAD = 0.002, 0.001
_SAME_SURFACE_M = 0.1


def deskewed(scan: Scan, laser_at: Callable[[float], Pose]) -> Scan:
    """Its stamp is the middle of the sweep. `laser_at` gives the laser's pose at a time."""
    if not scan.sweep_s:
        return scan
    middle_s = scan.stamp_s + abs(scan.sweep_s) / 2
    middle = laser_at(middle_s)
    first, last = (middle.relative(laser_at(middle_s + s * scan.sweep_s)) for s in (-0.5, 0.5))
    scan = replace(scan, stamp_s=middle_s, sweep_s=0.0)
    if first.near(last, _STILL_M, _STILL_RAD):
        return scan
    ends = np.array([[pose.x, pose.y, pose.yaw] for pose in (first, last)])
    first_rad, ranges_m = _resample(scan.ranges_m, scan.first_angle_rad, scan.step_rad, ends)
    return replace(scan, first_angle_rad=first_rad, ranges_m=ranges_m)


@numba.njit(cache=True)
def _resample(
    ranges_m: Floats, first_rad: float, step_rad: float, ends: Floats
) -> tuple[float, Floats]:
    """Places each beam from where the laser then was, and takes even steps through the result."""
    count = len(ranges_m)
    bearings_rad, moved_m = np.empty(count), ranges_m.copy()
    for beam in range(count):
        along = 2 * beam / (count - 1) - 1
        end = 0 if along < 0 else 1
        angle_rad = first_rad + beam * step_rad + abs(along) * ends[end, 2]
        bearings_rad[beam] = angle_rad
        if math.isfinite(ranges_m[beam]):
            x, y = abs(along) * ends[end, 0], abs(along) * ends[end, 1]
            cos, sin = math.cos(angle_rad), math.sin(angle_rad)
            ahead_m, aside_m = ranges_m[beam] + x * cos + y * sin, y * cos - x * sin
            bearings_rad[beam] += math.atan2(aside_m, max(ahead_m, 1e-3))
            moved_m[beam] = math.hypot(ahead_m, aside_m)

    first_rad = bearings_rad.min()
    places = (bearings_rad - first_rad) / step_rad
    result = np.full(round(places.max()) + 1, np.nan)
    for beam in range(count - 1):
        one_m, two_m, span = moved_m[beam], moved_m[beam + 1], places[beam + 1] - places[beam]
        joined = abs(one_m - two_m) < _SAME_SURFACE_M * (1 + one_m / 2)
        for index in range(round(places[beam]), round(places[beam + 1]) + 1):
            share = (index - places[beam]) / max(span, 1e-9)
            if joined and 0 <= share <= 1:
                range_m = one_m + share * (two_m - one_m)
            elif joined and 0 < beam < count - 2:
                continue
            else:
                range_m = one_m if share < 0.5 else two_m
            if not result[index] <= range_m and not math.isnan(range_m):
                result[index] = range_m
    for beam in range(count):  # Or a thin thing could fall between two steps.
        index = round(places[beam])
        if not result[index] < moved_m[beam] + _SAME_SURFACE_M and not math.isnan(moved_m[beam]):
            result[index] = moved_m[beam]
    return first_rad, result
