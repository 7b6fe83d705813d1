"""The chair's rectangle against points, in compiled code."""

import math

import numba
import numpy as np

from p300_core.geometry import Floats

Box = tuple[float, float, float]
"""As Footprint.box."""

COMFORT_M = 0.25
"""Nearer than this to an obstacle, the way costs more."""
_BERTH_M = 0.045


@numba.njit(cache=True)
def gap(box: Box, x: float, y: float) -> tuple[float, float, float]:
    """To a point in base_link, as Footprint.distance_m; and the direction in which that grows."""
    along, across = max(x - box[0], -box[1] - x), abs(y) - box[2]
    out_x, out_y = math.copysign(1.0, 2 * x - box[0] + box[1]), math.copysign(1.0, y)
    if along > 0 and across > 0:
        gap_m = math.sqrt(along * along + across * across)
        return gap_m, out_x * along / gap_m, out_y * across / gap_m
    return (along, out_x, 0.0) if along > across else (across, 0.0, out_y)


@numba.njit(cache=True, fastmath=True)
def clearance_m(box: Box, x: float, y: float, yaw: float, points: Floats) -> float:
    """From the rectangle to the nearest of the points; 0 if one is inside, COMFORT_M at most."""
    cos, sin, least = math.cos(yaw), math.sin(yaw), COMFORT_M**2
    middle, half_length = (box[0] - box[1]) / 2, (box[0] + box[1]) / 2
    x, y = x + cos * middle, y + sin * middle
    for index in range(len(points)):
        dx, dy = points[index, 0] - x, points[index, 1] - y
        along = max(abs(cos * dx + sin * dy) - half_length, 0.0)
        across = max(abs(cos * dy - sin * dx) - box[2], 0.0)
        least = min(least, along * along + across * across)
    return math.sqrt(least)


@numba.njit(cache=True)
def clearances_m(box: Box, poses: Floats, points: Floats) -> Floats:
    """`clearance_m` for each row of (x, y, yaw)."""
    result = np.empty(len(poses))
    for index in range(len(poses)):
        result[index] = clearance_m(box, poses[index, 0], poses[index, 1], poses[index, 2], points)
    return result


@numba.njit(cache=True, fastmath=True)
def covered(box: Box, x: float, y: float, yaw: float, points: Floats) -> int:
    """How many of the points lie under the rectangle, or close beside it."""
    cos, sin, count, side_m = math.cos(yaw), math.sin(yaw), 0, box[2] + _BERTH_M
    for index in range(len(points)):
        dx, dy = points[index, 0] - x, points[index, 1] - y
        along = cos * dx + sin * dy
        count += (along > -box[1]) & (along < box[0]) & (abs(cos * dy - sin * dx) < side_m)
    return count


@numba.njit(cache=True)
def _arc(
    x: float, y: float, yaw: float, length_m: float, turn: float
) -> tuple[float, float, float]:
    middle = yaw + turn / 2
    return x + length_m * math.cos(middle), y + length_m * math.sin(middle), yaw + turn


@numba.njit(cache=True)
def sweeps_clear(
    box: Box,
    x: float,
    y: float,
    yaw: float,
    length_m: float,
    turn: float,
    least_m: float,
    points: Floats,
) -> bool:
    """Advances along an arc as far as each clearance proves safe, so no corner slips through."""
    sweep_m = length_m + abs(turn) * math.hypot(max(box[0], box[1]), box[2])
    done_m = 0.0
    while done_m < sweep_m:
        share = done_m / sweep_m
        now_x, now_y, now_yaw = _arc(x, y, yaw, length_m * share, turn * share)
        spare_m = clearance_m(box, now_x, now_y, now_yaw, points) - least_m
        if spare_m < 0:
            return False
        done_m += max(spare_m, 0.02)
    return True


@numba.njit(cache=True)
def can_leave(box: Box, x: float, y: float, yaw: float, least_m: float, points: Floats) -> bool:
    """Whether there is room to turn aside or to drive on."""
    for length_m, turn in ((0.0, math.pi / 2), (0.0, -math.pi / 2), (box[0] + box[1], 0.0)):
        if sweeps_clear(box, x, y, yaw, length_m, turn, least_m, points):
            return True
    return False


@numba.njit(cache=True)
def most_covered(box: Box, poses: Floats, points: Floats) -> int:
    """`covered` at the worst of the rows of (x, y, yaw)."""
    most = 0
    for index in range(len(poses)):
        most = max(most, covered(box, poses[index, 0], poses[index, 1], poses[index, 2], points))
    return most
