"""The surfaces that a scan shows: where they are, without the noise, and which way they face."""

import math
from dataclasses import replace

import numba
import numpy as np

from p300_core.geometry import Floats
from p300_core.scan import Scan

_SMOOTH_M, _SAME_SURFACE_M = 0.025, 0.04
_PATCH_M = 0.15
_ROUGH_M = 0.02
_WALL_M, _WALL_SPACING_M = 0.8, 0.05


def smoothed(scan: Scan) -> Scan:
    """Averages the beams that hit one spot. Noise would make every wall grow, and doors shrink."""
    return replace(scan, ranges_m=_smooth(scan.ranges_m, scan.step_rad))


def continued(ends: Floats, length_m: float) -> Floats:
    """Points that carry on the straight wall, if any, that the first of the beams hit."""
    joined = np.logical_and.accumulate(np.hypot(*(ends - ends[0]).T) < _WALL_M)
    wall = ends[joined]
    if len(wall) < 5 or math.dist(wall[0], wall[-1]) < _WALL_M / 3:
        return np.empty((0, 2))
    spreads, axes = np.linalg.eigh(np.cov(wall.T))
    if spreads[0] > (1.5 * _ROUGH_M) ** 2:
        return np.empty((0, 2))
    along = axes[:, 1] * np.sign(axes[:, 1] @ (wall[0] - wall[-1]))
    return wall[0] + np.arange(_WALL_SPACING_M, length_m, _WALL_SPACING_M)[:, None] * along


@numba.njit(cache=True)
def _smooth(ranges_m: Floats, step_rad: float) -> Floats:
    result = ranges_m.copy()
    for beam, own_m in enumerate(ranges_m):
        if not math.isfinite(own_m):
            continue
        total_m, count = own_m, 1
        reach = min(int(_SMOOTH_M / (own_m * step_rad)), 6, beam, len(ranges_m) - 1 - beam)
        for offset in range(1, reach + 1):
            before_m, after_m = ranges_m[beam - offset], ranges_m[beam + offset]
            if abs(before_m - own_m) < _SAME_SURFACE_M and abs(after_m - own_m) < _SAME_SURFACE_M:
                total_m, count = total_m + before_m + after_m, count + 2
        result[beam] = total_m / count
    return result


@numba.njit(cache=True)
def normals(ends: Floats, ranges_m: Floats, step_rad: float) -> Floats:
    """For each beam's end, the normal of the line through its neighbours.

    Its length falls from 1 as the surface gets rougher, and is 0 for a point that stands alone.
    """
    result = np.zeros((len(ends), 2))
    for beam in range(len(ends)):
        if not math.isfinite(ranges_m[beam]):
            continue
        patch_m = max(_PATCH_M, 4 * ranges_m[beam] * step_rad)
        count, x, y, xx, xy, yy = 1, 0.0, 0.0, 0.0, 0.0, 0.0
        for side in (-1, 1):
            other = beam + side
            while 0 <= other < len(ends):
                dx, dy = ends[other, 0] - ends[beam, 0], ends[other, 1] - ends[beam, 1]
                if not dx * dx + dy * dy < patch_m * patch_m:
                    break
                count, x, y = count + 1, x + dx, y + dy
                xx, xy, yy = xx + dx * dx, xy + dx * dy, yy + dy * dy
                other += side
        if count >= 3:
            xx, xy, yy = xx - x * x / count, xy - x * y / count, yy - y * y / count
            across = ((xx + yy) / 2 - math.hypot((xx - yy) / 2, xy)) / count
            along_rad = math.atan2(2 * xy, xx - yy) / 2
            length = 1 / math.sqrt(1 + max(across, 0) / _ROUGH_M**2)
            result[beam, 0] = -length * math.sin(along_rad)
            result[beam, 1] = length * math.cos(along_rad)
    return result
