"""Corrects odometry by fitting the scan to the map: point-to-line ICP, with odometry as a prior.

Along a bare corridor the scan says nothing, and the prior keeps the odometry's value there.
"""

import math

import numba
import numpy as np

from navigation.mapping.rolling_grid import RollingGrid
from p300_core.geometry import Floats, Pose, wrap

_MOST_POINTS, _LEAST_PAIRS = 200, 20
_POINT_SIGMA_M = 0.02  # More than a laser's noise, because neighbours err together.
_INLIER_M = 0.03
_ITERATIONS = 12
_SEED_STEP_RAD = 0.06
_MOST_SEEDS_A_SIDE = 5
_LEARNING_M, _LEARNING_RAD = 4.0, 1.5
_LEAST_SURFACE_M, _GAP_M = 1.2, 0.3
"""With nothing so large in view, all may be people, who would drag the pose as they stroll."""
_STILL_SHARE, _CLUTTER_SHARE = 0.8, 0.25
"""Small things count all the same while they keep fitting so well, and fill so much of the view."""


class Matcher:
    """It learns how the wheels misjudge the motion, for where the scan says nothing."""

    def __init__(self, rolling: RollingGrid) -> None:
        self._rolling = rolling
        self._scale, self._turn_scale, self._veer_rad_m = 1.0, 1.0, 0.0
        self._still = False

    def match(self, points: Floats, normals: Floats, before: Pose, step: Pose) -> Pose:
        """Where the chair is in the map.

        Args:
            points, normals: Of the scan in base_link, of shape (n, 2). A normal's length weighs it.
            before: Where the chair was at the scan before.
            step: The motion since then, by odometry.
        """
        yaw = self._turn_scale * step.yaw + self._veer_rad_m * step.x
        guess = before.compose(Pose(self._scale * step.x, self._scale * step.y, yaw))
        moved_m, turned_rad = math.hypot(step.x, step.y), abs(step.yaw)
        usable = np.flatnonzero(np.any(normals != 0, axis=1))
        if moved_m + turned_rad < 1e-4:
            return guess
        self._still &= len(usable) >= _CLUTTER_SHARE * len(points)
        if not self._still and _longest_surface_m(points[usable]) < _LEAST_SURFACE_M:
            return guess
        usable = usable[:: math.ceil(len(usable) / _MOST_POINTS)]
        points, normals = points[usable], normals[usable]
        sigma_m = 0.002 + 0.1 * moved_m + 0.05 * turned_rad
        sigma_rad = 0.002 + 0.06 * moved_m + 0.08 * turned_rad
        sigmas = np.array([sigma_m, sigma_m, sigma_rad])

        # ICP finds only the nearest fit, so a long step gets several starts.
        seeds = min(int(2.5 * sigma_rad / _SEED_STEP_RAD), _MOST_SEEDS_A_SIDE)
        fits = [
            _fit(self._rolling, points, normals, guess, sigmas, seed * _SEED_STEP_RAD)
            for seed in range(-seeds, seeds + 1)
        ]
        score, pose = max(fits, key=lambda fit: fit[0])
        self._still = score >= _STILL_SHARE * len(points)
        self._learn(guess.relative(pose), step)
        return pose

    def _learn(self, error: Pose, step: Pose) -> None:
        """The limits keep one slip of a wheel from teaching much."""
        most, rate = abs(step.x) / 5, math.copysign(1 / _LEARNING_M, step.x)
        self._scale = 1 + _within(self._scale - 1 + rate * _within(error.x, most), 0.1)
        if abs(step.yaw) < abs(step.x):
            self._veer_rad_m = _within(self._veer_rad_m + rate * _within(error.yaw, most), 0.1)
        else:
            lesson = _within(error.yaw, abs(step.yaw) / 5) / math.copysign(_LEARNING_RAD, step.yaw)
            self._turn_scale = 1 + _within(self._turn_scale - 1 + lesson, 0.1)


def _within(value: float, limit: float) -> float:
    return min(max(value, -limit), limit)


@numba.njit(cache=True)
def _longest_surface_m(points: Floats) -> float:
    longest_m, first = 0.0, 0
    for index in range(1, len(points)):
        x, y = points[index, 0], points[index, 1]
        if math.hypot(x - points[index - 1, 0], y - points[index - 1, 1]) > _GAP_M:
            first = index
        longest_m = max(longest_m, math.hypot(x - points[first, 0], y - points[first, 1]))
    return longest_m


def _fit(
    rolling: RollingGrid,
    points: Floats,
    normals: Floats,
    guess: Pose,
    sigmas: Floats,
    seed_rad: float,
) -> tuple[float, Pose]:
    """The nearest fit to `guess` turned by `seed_rad`, after a score of how well it fits."""
    offset = np.array([0, 0, seed_rad])
    scale_m = min(max(2 * sigmas[0], _INLIER_M), 0.15)
    score = -math.inf
    for _ in range(_ITERATIONS):
        pose = Pose(guess.x + offset[0], guess.y + offset[1], guess.yaw + offset[2])
        nearest = rolling.nearest(pose.to_outer(points), 0.06 + 2 * scale_m)
        hessian, gradient, pairs, inliers = _normal_equations(
            points, normals, pose.to_local(nearest), pose.yaw, scale_m
        )
        if pairs < _LEAST_PAIRS:
            return -math.inf, guess
        change = np.linalg.solve(hessian + np.diag(sigmas**-2), -gradient - offset / sigmas**2)
        offset += change
        score = inliers - np.sum((offset / sigmas) ** 2) / 2
        if scale_m == _INLIER_M and np.abs(change).max() < 3e-4:
            break
        scale_m = max(0.7 * scale_m, _INLIER_M)
    x, y, yaw = offset.tolist()
    return score, Pose(guess.x + x, guess.y + y, wrap(guess.yaw + yaw))


@numba.njit(cache=True)
def _normal_equations(
    points: Floats, normals: Floats, partners: Floats, yaw: float, scale_m: float
) -> tuple[Floats, Floats, int, float]:
    """For a change of (x, y, yaw) in the map, with Cauchy's weights against what has moved."""
    hessian, gradient, pairs, inliers = np.zeros((3, 3)), np.zeros(3), 0, 0.0
    cos, sin = math.cos(yaw), math.sin(yaw)
    for index in range(len(points)):
        if math.isnan(partners[index, 0]):
            continue
        x, y, nx, ny = points[index, 0], points[index, 1], normals[index, 0], normals[index, 1]
        residual_m = nx * (x - partners[index, 0]) + ny * (y - partners[index, 1])
        trust = 1 / (1 + (residual_m / scale_m) ** 2)
        slopes = (cos * nx - sin * ny, sin * nx + cos * ny, ny * x - nx * y)
        for row in range(3):
            gradient[row] += trust * slopes[row] * residual_m / _POINT_SIGMA_M**2
            for column in range(3):
                hessian[row, column] += trust * slopes[row] * slopes[column] / _POINT_SIGMA_M**2
        pairs, inliers = pairs + 1, inliers + trust
    return hessian, gradient, pairs, inliers
