"""Finds the things in a scan that the map does not explain, and that might be moving."""

import math
from dataclasses import dataclass

import numba
import numpy as np
from numpy.typing import NDArray

from navigation.mapping.rolling_grid import RollingGrid
from p300_core.geometry import Floats, Pose
from p300_core.grid import FREE, Grid
from p300_core.scan import Scan

_EXPLAINED_M = 0.08
_JOIN_M = 0.2
_WIDEST_M = 0.75
"""Of one person. Those who walk abreast are cut into pieces of this size."""
_AROUND_M = 0.07 * np.array([[0, 0], [1, 0], [0, 1], [-1, 0], [0, -1]])


@dataclass(frozen=True, eq=False)
class Detection:
    beams: slice
    points: Floats
    centre: Floats
    radius_m: float
    intruding: bool
    """Whether it stands where the laser had seen free space, and so has moved there."""


def detect(scan: Scan, laser: Pose, rolling: RollingGrid, grid: Grid) -> list[Detection]:
    """`rolling` and `grid` are the map as it was before this scan."""
    ends = scan.ends(laser)
    new = np.isfinite(scan.ranges_m) & np.isnan(rolling.nearest(ends, _EXPLAINED_M)[:, 0])
    new[new] = grid.holds(ends[new])
    in_free = new.copy()
    in_free[new] = np.all(grid.sample(grid.cells, ends[new, None] + _AROUND_M, -1) == FREE, axis=1)

    found = []
    for first, stop, intruding in _pieces(ends, scan.ranges_m, new, in_free):
        points = ends[first:stop]
        radius_m = math.dist(points[0], points[-1]) / 2
        outwards = points.mean(axis=0) - laser.xy
        # The laser sees the near half of a body, whose mean lies pi / 4 of the radius out.
        stretch = 1 + math.pi / 4 * radius_m / max(math.hypot(*outwards), radius_m, 1e-3)
        centre = laser.xy + stretch * outwards
        found.append(Detection(slice(first, stop), points, centre, radius_m, bool(intruding)))
    return found


@numba.njit(cache=True)
def _pieces(
    ends: Floats, ranges_m: Floats, new: NDArray[np.bool_], in_free: NDArray[np.bool_]
) -> NDArray[np.int64]:
    """Rows of (first beam, beam after the last, whether it intrudes)."""
    pieces, count, first = np.empty((len(ends), 3), np.int64), 0, 0
    while first < len(ends):
        stop, intruders = first + 1, int(in_free[first])
        while (
            new[first]
            and stop < len(ends)
            and new[stop]
            and _apart_m(ends, stop, stop - 1) < _JOIN_M
            and _apart_m(ends, stop, first) < _WIDEST_M
        ):
            stop, intruders = stop + 1, intruders + int(in_free[stop])
        intruding = 2 * intruders >= stop - first
        # A piece of wall that comes into view has a neighbour that is as near, or nearer.
        alone = first > 0 and stop < len(ends)
        alone = alone and not ranges_m[first - 1] < ranges_m[first] + _JOIN_M
        alone = alone and not ranges_m[stop] < ranges_m[stop - 1] + _JOIN_M
        if stop - first >= 3 and (intruding or alone):
            pieces[count, 0], pieces[count, 1], pieces[count, 2] = first, stop, intruding
            count += 1
        first = stop
    return pieces[:count]


@numba.njit(cache=True)
def _apart_m(ends: Floats, one: int, other: int) -> float:
    return math.hypot(ends[one, 0] - ends[other, 0], ends[one, 1] - ends[other, 1])
