"""Rays and distances to segments and circles, which are sorted into square buckets for speed."""

import math

import numba
import numpy as np
import shapely
from numpy.typing import NDArray

from p300_core.geometry import Floats, Pose
from p300_core.robot import Footprint

_SLACK = 1e-9
"""Keeps rounding from letting a ray slip between two segments that meet."""

_Lattice = tuple[float, float, float, int, int]
"""x and y of the lower corner, a bucket's side, columns and rows."""
_Starts = NDArray[np.int64]
"""Bucket b holds the shapes from starts[b] up to starts[b + 1]."""


class Outlines:
    """It knows boundaries only, and cannot tell the inside of a polygon from its outside."""

    def __init__(self, segments: Floats, circles: Floats) -> None:
        """Takes rows of (x0, y0, x1, y1), and rows of (x, y, radius)."""
        # A shape is (x0, y0, x1, y1, radius), and a circle if it has a radius.
        shapes = np.vstack([np.pad(segments, ((0, 0), (0, 1))), circles[:, [0, 1, 0, 1, 2]]])
        ends, reach = shapes[:, :4].reshape(-1, 2, 2), shapes[:, 4] + 1e-6
        low, size = np.zeros(2), np.ones(2)
        if len(shapes):
            low = np.min(ends.min(axis=1) - reach[:, None], axis=0) - 0.1
            size = np.max(ends.max(axis=1) + reach[:, None], axis=0) + 0.1 - low
        # As many buckets as shapes balances crossing empty ones against searching full ones.
        side = math.sqrt(size.prod() / max(len(shapes), 1))
        columns, rows = np.ceil(size / side).astype(int).tolist()
        row, column = np.divmod(np.arange(rows * columns), columns)
        x, y = low[0] + column * side, low[1] + row * side
        cores = np.concatenate(
            [shapely.linestrings(segments.reshape(-1, 2, 2)), shapely.points(circles[:, :2])]
        )
        tree = shapely.STRtree(shapely.box(x, y, x + side, y + side))
        shape, bucket = tree.query(cores, "dwithin", reach)
        order = np.argsort(bucket, kind="stable")
        self._index = (
            shapes[shape[order]],
            np.searchsorted(bucket[order], np.arange(rows * columns + 1)),
            (float(low[0]), float(low[1]), side, columns, rows),
        )

    def cast(self, x: float, y: float, angles_rad: Floats, reach_m: float) -> Floats:
        """The length of each ray; infinite where it hits nothing within reach."""
        return _cast(*self._index, float(x), float(y), angles_rad, float(reach_m))

    def distance_m(self, points: Floats) -> Floats:
        """From points of shape (n, 2) to the nearest outline; negative inside a circle."""
        return _distances(*self._index, np.ascontiguousarray(points, float))

    def gap_m(self, footprint: Footprint, pose: Pose, most_m: float) -> float:
        """From the rectangle to the nearest outline, up to `most_m`; not positive at contact."""
        cos, sin = math.cos(pose.yaw), math.sin(pose.yaw)
        ahead = (footprint.front_m - footprint.rear_m) / 2
        middle = (pose.x + ahead * cos, pose.y + ahead * sin, cos, sin)
        half = (footprint.front_m - ahead, footprint.width_m / 2)
        return _gap(*self._index, middle, half, float(most_m))


@numba.njit(cache=True)
def _cast(
    shapes: Floats,
    starts: _Starts,
    lattice: _Lattice,
    x: float,
    y: float,
    angles_rad: Floats,
    reach_m: float,
) -> Floats:
    """Walks each ray from bucket to bucket, after Amanatides and Woo."""
    left, bottom, side, columns, rows = lattice
    ranges = np.full(len(angles_rad), np.inf)
    for beam in range(len(angles_rad)):
        cos, sin = math.cos(angles_rad[beam]), math.sin(angles_rad[beam])
        enter, leave = _clip(x - left, cos, columns * side, 0.0, reach_m)
        enter, leave = _clip(y - bottom, sin, rows * side, enter, leave)
        if not enter <= leave:
            continue
        column = _bucket(x + enter * cos - left, side, columns)
        row = _bucket(y + enter * sin - bottom, side, rows)
        next_x, each_x = _crossings(x - left, cos, column, side)
        next_y, each_y = _crossings(y - bottom, sin, row, side)
        nearest = np.inf
        while 0 <= column < columns and 0 <= row < rows:
            bucket = row * columns + column
            for n in range(starts[bucket], starts[bucket + 1]):
                ax, ay, radius = shapes[n, 0] - x, shapes[n, 1] - y, shapes[n, 4]
                aside = ax * sin - ay * cos
                if radius:
                    if abs(aside) > radius:
                        continue
                    distance = ax * cos + ay * sin - math.sqrt(radius * radius - aside * aside)
                else:
                    bx, by = shapes[n, 2] - x, shapes[n, 3] - y
                    other = bx * sin - by * cos
                    if min(aside, other) > _SLACK or max(aside, other) < -_SLACK:
                        continue
                    one, two = ax * cos + ay * sin, bx * cos + by * sin
                    if abs(aside - other) <= _SLACK:
                        distance = min(one, two)
                    else:
                        distance = one + (two - one) * min(max(aside / (aside - other), 0.0), 1.0)
                if 0 <= distance < nearest:
                    nearest = distance
            if min(next_x, next_y) >= min(nearest, leave):
                break
            if next_x < next_y:
                column, next_x = column + (1 if cos > 0 else -1), next_x + each_x
            else:
                row, next_y = row + (1 if sin > 0 else -1), next_y + each_y
        if nearest <= reach_m:
            ranges[beam] = nearest
    return ranges


@numba.njit(cache=True)
def _distances(shapes: Floats, starts: _Starts, lattice: _Lattice, points: Floats) -> Floats:
    """Searches ever wider squares of buckets, until nothing beyond them can be nearer."""
    left, bottom, side, columns, rows = lattice
    distances = np.empty(len(points))
    for point in range(len(points)):
        x, y = points[point, 0], points[point, 1]
        column, row = _bucket(x - left, side, columns), _bucket(y - bottom, side, rows)
        nearest = np.inf
        for ring in range(max(columns, rows)):
            for r in range(max(row - ring, 0), min(row + ring + 1, rows)):
                stride = 1 if abs(r - row) == ring else 2 * ring
                for c in range(column - ring, column + ring + 1, stride):
                    if 0 <= c < columns:
                        for n in range(starts[r * columns + c], starts[r * columns + c + 1]):
                            ax, ay, bx, by = shapes[n, 0], shapes[n, 1], shapes[n, 2], shapes[n, 3]
                            nearest = min(nearest, _to_segment(x, y, ax, ay, bx, by) - shapes[n, 4])
            if nearest <= ring * side:
                break
        distances[point] = nearest
    return distances


@numba.njit(cache=True)
def _gap(
    shapes: Floats,
    starts: _Starts,
    lattice: _Lattice,
    middle: tuple[float, float, float, float],
    half: tuple[float, float],
    most_m: float,
) -> float:
    left, bottom, side, columns, rows = lattice
    (x, y, cos, sin), (long, wide) = middle, half
    reach_x = long * abs(cos) + wide * abs(sin) + most_m
    reach_y = long * abs(sin) + wide * abs(cos) + most_m
    first = _bucket(x - reach_x - left, side, columns)
    last = _bucket(x + reach_x - left, side, columns)
    lowest = _bucket(y - reach_y - bottom, side, rows)
    gap = most_m
    for row in range(lowest, _bucket(y + reach_y - bottom, side, rows) + 1):
        for n in range(starts[row * columns + first], starts[row * columns + last + 1]):
            dx, dy = shapes[n, 0] - x, shapes[n, 1] - y
            ax, ay = dx * cos + dy * sin, dy * cos - dx * sin
            gap = min(gap, _to_rectangle(ax, ay, long, wide) - shapes[n, 4])
            if shapes[n, 4]:
                continue
            dx, dy = shapes[n, 2] - x, shapes[n, 3] - y
            bx, by = dx * cos + dy * sin, dy * cos - dx * sin
            enter, leave = _clip(ax + long, bx - ax, 2 * long, 0.0, 1.0)
            enter, leave = _clip(ay + wide, by - ay, 2 * wide, enter, leave)
            if enter <= leave:
                return 0.0
            gap = min(gap, _to_rectangle(bx, by, long, wide))
            for corner_x in (-long, long):
                for corner_y in (-wide, wide):
                    gap = min(gap, _to_segment(corner_x, corner_y, ax, ay, bx, by))
    return gap


@numba.njit(cache=True)
def _bucket(offset: float, side: float, count: int) -> int:
    return min(int(min(max(0.0, offset / side), count)), count - 1)


@numba.njit(cache=True)
def _clip(
    start: float, rate: float, size: float, enter: float, leave: float
) -> tuple[float, float]:
    """The part of [enter, leave] in which start + t * rate is from 0 to size."""
    if rate == 0:
        return (enter, leave) if 0 <= start <= size else (np.inf, -np.inf)
    one, other = -start / rate, (size - start) / rate
    return max(enter, min(one, other)), min(leave, max(one, other))


@numba.njit(cache=True)
def _crossings(start: float, rate: float, bucket: int, side: float) -> tuple[float, float]:
    """How far along a ray it leaves `bucket` on one axis, and each bucket after that."""
    if rate == 0:
        return np.inf, np.inf
    return ((bucket + (rate > 0)) * side - start) / rate, side / abs(rate)


@numba.njit(cache=True)
def _to_segment(x: float, y: float, ax: float, ay: float, bx: float, by: float) -> float:
    x, y, dx, dy = x - ax, y - ay, bx - ax, by - ay
    share = min(max((x * dx + y * dy) / max(dx * dx + dy * dy, 1e-30), 0.0), 1.0)
    return math.sqrt((x - share * dx) ** 2 + (y - share * dy) ** 2)


@numba.njit(cache=True)
def _to_rectangle(x: float, y: float, long: float, wide: float) -> float:
    return math.sqrt(max(abs(x) - long, 0.0) ** 2 + max(abs(y) - wide, 0.0) ** 2)
