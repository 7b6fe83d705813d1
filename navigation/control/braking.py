"""Whether the chair's rectangle can come to rest without touching anything."""

import math

import numba
import numpy as np

from navigation.planning.rectangle import gap
from p300_core.geometry import Floats, Velocity
from p300_core.robot import Limits, Robot

_STEP_M = _SURE_M = 0.02


def braking_s(limits: Limits, velocity: Velocity) -> float:
    return max(
        abs(velocity.speed_m_s) / limits.acceleration_m_s2,
        abs(velocity.turn_rad_s) / limits.turn_acceleration_rad_s2,
    )


def stopping_s(limits: Limits, velocity: Velocity, reaction_s: float) -> float:
    """How long `velocity` would take to cover the way to rest."""
    return reaction_s + braking_s(limits, velocity) / 2


def can_stop(
    robot: Robot, velocity: Velocity, points: Floats, reaction_s: float, margin_m: float
) -> bool:
    """Sweeps the footprint along the arc of `velocity`, for `reaction_s` and then while braking.

    So that the chair can leave a tight spot, a point that is already within `margin_m` forbids
    only the motions that bring it nearer, and a motion that ends with more room than it began with
    needs only half the margin on the way, or 2 cm.

    Args:
        points: Obstacles in base_link, of shape (n, 2).
    """
    duration_s = stopping_s(robot.limits, velocity, reaction_s)
    length_m, turn_rad = velocity.speed_m_s * duration_s, velocity.turn_rad_s * duration_s
    sweep_m = abs(length_m) + abs(turn_rad) * robot.footprint.swing_m
    return _clear(robot.footprint.box, length_m, turn_rad, sweep_m, points, margin_m)


@numba.njit(cache=True)
def _clear(
    box: tuple[float, float, float],
    length_m: float,
    turn_rad: float,
    sweep_m: float,
    points: Floats,
    margin_m: float,
) -> bool:
    near, count, least_m = np.empty((len(points), 3)), 0, math.inf
    for index in range(len(points)):
        x, y = points[index, 0], points[index, 1]
        now_m = gap(box, x, y)[0]
        if now_m < sweep_m + margin_m:
            near[count, 0], near[count, 1], near[count, 2] = x, y, now_m
            count, least_m = count + 1, min(least_m, now_m)

    steps = max(math.ceil(sweep_m / _STEP_M), 1)
    for step in range(steps, 0, -1):
        turned = turn_rad * step / steps
        chord_m = length_m * step / steps * (math.sin(turned / 2) / (turned / 2) if turned else 1)
        x, y = chord_m * math.cos(turned / 2), chord_m * math.sin(turned / 2)
        cos, sin, nearest_m, closing_m = math.cos(turned), math.sin(turned), math.inf, math.inf
        for index in range(count):
            dx, dy = near[index, 0] - x, near[index, 1] - y
            then_m = gap(box, cos * dx + sin * dy, cos * dy - sin * dx)[0]
            nearest_m = min(nearest_m, then_m)
            if then_m < near[index, 2] - 1e-9:
                closing_m = min(closing_m, then_m)
        if step == steps and nearest_m > least_m:
            margin_m = max(margin_m / 2, min(margin_m, _SURE_M))
        if closing_m < margin_m:
            return False
    return True
