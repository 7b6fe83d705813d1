"""An elastic band of poses (Quinlan and Khatib, 1993), which the wheels can drive without slip.

A searched path is jagged, and may pass a jamb by 2 cm where there are 5. Gauss-Newton steps pull it
taut and smooth, and press it into the middle of each gap, against the obstacles' own points.
"""

import math
from itertools import pairwise

import numba
import numpy as np
from scipy.linalg import solveh_banded

from navigation.planning.rectangle import COMFORT_M, Box, clearance_m, gap
from p300_core.geometry import Floats

SPACING_M = 0.05
"""How far the fastest corner goes from one pose to the next."""
_SLIP, _WRONG_WAY, _TENSION, _TWIST, _BENDING = 500.0, 200.0, 3.0, 2.0, 15.0
_REPULSION, _SOFT_M, _STEEPEST_M = 0.03, 0.015, 0.01
_STAYING = 25.0
_ROLLING_M = 0.001
_STEPS_M = (0.03, 0.005)
"""The longest in the first round and in the last. Long ones chatter between two jambs."""
SUPPLE, STIFF = 0.3, 5.0
"""How much a band resists being moved."""
_TIGHT_M, _PARTS = 0.09, 4
_ZONES, _CHUNK = 8, 8


def resampled(path: Floats, swing_m: float) -> Floats:
    """Rows of (x, y, yaw, gear), evenly spaced, with each change of gear kept."""
    steps = np.diff(path, axis=0)
    along_m = np.cumsum([0, *np.hypot(np.hypot(*steps[:, :2].T), swing_m * steps[:, 2]) + 1e-9])
    ends = [0, *(np.flatnonzero(steps[1:, 3]) + 1), len(path) - 1]
    legs = [path[:1]]
    for first, last in pairwise(ends):
        count = max(math.ceil((along_m[last] - along_m[first]) / SPACING_M), 1)
        places = np.linspace(along_m[first], along_m[last], count + 1)[1:]
        poses = [np.interp(places, along_m, column) for column in path.T[:3]]
        legs.append(np.column_stack([*poses, np.full(count, path[last, 3])]))
    return np.vstack(legs)


def longest_step_m(band: Floats, swing_m: float) -> float:
    return float(np.linalg.norm(np.diff(band[:, :3], axis=0) * (1, 1, swing_m), axis=1).max())


def relax(box: Box, band: Floats, points: Floats, rounds: int, damping: float = SUPPLE) -> None:
    """Moves all but the first and the last of the rows of (x, y, yaw, gear)."""
    swing_m = math.hypot(max(box[0], box[1]), box[2])
    for most_m in np.linspace(*_STEPS_M, rounds * (len(band) > 2)):
        normal, slope = _linearised(box, band, points)
        normal[0] += damping
        step = solveh_banded(normal[:, 3:-3], -slope[3:-3], lower=True, check_finite=False)
        step = step.reshape(-1, 3)
        longest_m = np.abs(step * (1, 1, swing_m)).max()
        band[1:-1, :3] += step * (most_m / max(longest_m, most_m))


@numba.njit(cache=True)
def _add(normal: Floats, slope: Floats, first: int, error: float, change: Floats, w: float) -> None:
    """A term (w * error) ** 2, which the variables from `first` on alter by `change`."""
    for row in range(len(change)):
        slope[first + row] += w * w * error * change[row]
        for column in range(row + 1):
            normal[row - column, first + column] += w * w * change[row] * change[column]


@numba.njit(cache=True)
def _linearised(box: Box, band: Floats, points: Floats) -> tuple[Floats, Floats]:
    """The normal matrix, as its lower diagonals, and the gradient."""
    normal, slope = np.zeros((9, 3 * len(band))), np.zeros(3 * len(band))
    _add_wheels(normal, slope, band, math.hypot(max(box[0], box[1]), box[2]))
    _add_obstacles(normal, slope, band, box, points)
    return normal, slope


@numba.njit(cache=True)
def _add_wheels(normal: Floats, slope: Floats, band: Floats, swing_m: float) -> None:
    on, aside, bend, sliding = np.zeros(6), np.zeros(6), np.zeros(9), np.zeros(3)
    turning = np.array([0, 0, -swing_m, 0, 0, swing_m])
    twisting = np.array([0, 0, swing_m, 0, 0, -2 * swing_m, 0, 0, swing_m])
    last_on_m = last_turn_m = 0.0
    for index in range(len(band) - 1):
        here, then, first = band[index], band[index + 1], 3 * index
        cos, sin = math.cos((here[2] + then[2]) / 2), math.sin((here[2] + then[2]) / 2)
        dx, dy, turn_m = then[0] - here[0], then[1] - here[1], swing_m * (then[2] - here[2])
        on_m, aside_m = cos * dx + sin * dy, cos * dy - sin * dx
        bend[:6], bend[6:] = -on, 0.0
        on[:] = (-cos, -sin, aside_m / 2, cos, sin, aside_m / 2)
        aside[:] = (sin, -cos, -on_m / 2, -sin, cos, -on_m / 2)
        _add(normal, slope, first, aside_m, aside, _SLIP)
        _add(normal, slope, first, on_m, on, _TENSION)
        _add(normal, slope, first, turn_m, turning, _TWIST)
        # Left to slide along, the poses would leave a tight place and stretch one step across it.
        sliding[:] = (dx, dy, swing_m * turn_m)
        _add(normal, slope, first, 0.0, sliding, _STAYING / (math.hypot(on_m, turn_m) + 1e-3))
        if then[3] * on_m < _ROLLING_M:
            _add(normal, slope, first, on_m - then[3] * _ROLLING_M, on, _WRONG_WAY)
        if index > 1 and here[3] == then[3]:  # The first step is whatever the chair has left of it.
            bend[3:] += on
            _add(normal, slope, first - 3, on_m - last_on_m, bend, _BENDING)
            _add(normal, slope, first - 3, turn_m - last_turn_m, twisting, _BENDING)
        last_on_m, last_turn_m = on_m, turn_m


@numba.njit(cache=True)
def _add_obstacles(normal: Floats, slope: Floats, band: Floats, box: Box, points: Floats) -> None:
    reach_m = math.hypot(max(box[0], box[1]), box[2]) + COMFORT_M
    near = points
    for index in range(len(band) - 1):
        if index % _CHUNK == 0:
            chunk = band[index : index + _CHUNK + 1]
            spread_m = np.hypot(chunk[:, 0] - band[index, 0], chunk[:, 1] - band[index, 1]).max()
            near = _within(points, band[index, 0], band[index, 1], reach_m + spread_m)
        # Or two poses would settle on either side of a jamb, and the corner cut it between them.
        tight = clearance_m(box, band[index, 0], band[index, 1], band[index, 2], near) < _TIGHT_M
        parts = _PARTS if tight else 1
        for part in range(parts):
            _repel(normal, slope, band, index, part / parts, parts**-0.5, box, near)


@numba.njit(cache=True)
def _repel(
    normal: Floats,
    slope: Floats,
    band: Floats,
    index: int,
    share: float,
    weight: float,
    box: Box,
    points: Floats,
) -> None:
    """At the pose that lies `share` of the way from one row to the next."""
    pose, change = (1 - share) * band[index] + share * band[index + 1], np.empty(6)
    cos, sin = math.cos(pose[2]), math.sin(pose[2])
    for x, y in _pushing(box, pose, points):
        gap_m, out_x, out_y = gap(box, x, y)
        soft_m = max(gap_m, _STEEPEST_M) + _SOFT_M
        error = soft_m - soft_m**2 / (COMFORT_M + _SOFT_M) + max(_STEEPEST_M - gap_m, 0.0)
        push = (cos * out_x - sin * out_y, sin * out_x + cos * out_y, x * out_y - y * out_x)
        for axis in range(3):
            change[axis], change[3 + axis] = (1 - share) * push[axis], share * push[axis]
        _add(normal, slope, 3 * index, error, change, weight * _REPULSION / soft_m**2)


@numba.njit(cache=True)
def _within(points: Floats, x: float, y: float, radius_m: float) -> Floats:
    found, count = np.empty_like(points), 0
    for index in range(len(points)):
        if (points[index, 0] - x) ** 2 + (points[index, 1] - y) ** 2 < radius_m * radius_m:
            found[count, 0], found[count, 1] = points[index, 0], points[index, 1]
            count += 1
    return found[:count]


@numba.njit(cache=True)
def _pushing(box: Box, pose: Floats, points: Floats) -> Floats:
    """In base_link: the point nearest each part of the outline, so dense ones push no harder."""
    cos, sin = math.cos(pose[2]), math.sin(pose[2])
    nearest, least_m = np.empty((_ZONES, 2)), np.full(_ZONES, COMFORT_M)
    for index in range(len(points)):
        dx, dy = points[index, 0] - pose[0], points[index, 1] - pose[1]
        x, y = cos * dx + sin * dy, cos * dy - sin * dx
        if abs(y) < box[2] + COMFORT_M and -box[1] - COMFORT_M < x < box[0] + COMFORT_M:
            share = min(max((x + box[1]) / (box[0] + box[1]), 0.0), 0.999)
            zone = 2 * int(share * _ZONES / 2) + int(y > 0)
            gap_m = gap(box, x, y)[0]
            if gap_m < least_m[zone]:
                least_m[zone], nearest[zone, 0], nearest[zone, 1] = gap_m, x, y
    return nearest[least_m < COMFORT_M]
