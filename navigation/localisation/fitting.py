"""Fits what the lasers see to the chart, and judges the fit."""

import math
from dataclasses import dataclass

import numba
import numpy as np
from numpy.typing import NDArray

from navigation.localisation.chart import Chart
from p300_core.geometry import Floats, Pose, wrap
from p300_core.grid import FREE, OCCUPIED, UNKNOWN
from p300_core.scan import Scan

_BEAM_RAD = math.radians(2)
_FARTHEST_M = 25.0
_WEIGHT_M = (0.7, 3.0)
"""A beam counts as its length within these, so that a box beside the chair outvotes no room."""
_HIT_M, _BEYOND_M, _THROUGH = 0.1, 0.2, 0.5
_SIGMA_M = 0.08
"""Of one beam. It is far more than a laser's noise, because neighbours and the map err together."""
_SCALES_M = (0.3, 0.3, 0.2, 0.2, 0.12, 0.12, 0.08, 0.08, 0.05, 0.05, 0.05, 0.05)


@dataclass(frozen=True, eq=False)
class View:
    stamp_s: float
    chair: Pose
    """By the odometry."""
    beams: Floats
    """Rows of (x and y of the laser, x and y of the hit, weight), in base_link."""

    @property
    def all_round(self) -> bool:
        x, y = (self.beams[:, 2:4] - self.beams[:, :2]).T
        return len(np.unique(np.floor(np.arctan2(y, x) / (math.tau / 12)))) > 10

    @staticmethod
    def of(chair: Pose, scans: list[tuple[Scan, Pose]]) -> "View":
        """Each scan comes with its laser's pose in the frame of `chair`."""
        rows = [np.empty((0, 5))]
        for scan, laser in scans:
            every = max(round(_BEAM_RAD / scan.step_rad), 1)
            ranges_m = scan.ranges_m[::every]
            hit = (ranges_m < _FARTHEST_M) & ~scan.too_close[::every]
            ends, weights = scan.ends(laser)[::every][hit], np.clip(ranges_m[hit], *_WEIGHT_M)
            starts = np.broadcast_to(laser.xy, ends.shape)
            rows.append(np.column_stack([starts, ends, weights * every * scan.step_rad]))
        return View(scans[0][0].stamp_s, chair, np.vstack(rows))


def fit(chart: Chart, beams: Floats, guess: Pose, spread: Floats) -> tuple[Pose, Floats]:
    """The chair's pose on the map and its covariance, from a guess and the covariance of that."""
    origin = chart.grid.origin
    turn = np.eye(3)
    turn[:2, :2] = Pose(yaw=origin.yaw).to_outer(np.eye(2))
    start, prior = origin.relative(guess), np.linalg.inv(turn @ spread @ turn.T)
    wide_m = max(3 * math.sqrt(spread[0, 0] + spread[1, 1] + 9 * spread[2, 2]), _SCALES_M[-1])
    offset = np.zeros(3)
    for scale_m in (each for each in _SCALES_M if each <= wide_m):
        pose = (start.x + offset[0], start.y + offset[1], start.yaw + offset[2])
        hessian, gradient = _normal_equations(
            chart.face_cm, chart.grid.resolution_m, beams, pose, scale_m
        )
        offset -= np.linalg.solve(hessian + prior, gradient + prior @ offset)
    x, y, yaw = offset.tolist()
    found = origin.compose(Pose(start.x + x, start.y + y, wrap(start.yaw + yaw)))
    return found, turn.T @ np.linalg.inv(hessian + prior) @ turn


def judge(chart: Chart, beams: Floats, chair: Pose, hopeful: bool = False) -> float:
    """The share of the beams that end on a face, less the share that pierce an obstacle.

    People and new furniture only cut beams short, which counts neither way. A beam that does both
    counts a little, as it may pass where furniture has gone.

    Args:
        hopeful: Whether one that ends where the map knows nothing counts as a hit.
    """
    grid, pose = chart.grid, chart.grid.origin.relative(chair)
    starts, ends = pose.to_outer(beams[:, :2]), pose.to_outer(beams[:, 2:4])
    weights = beams[:, 4] / max(beams[:, 4].sum(), 1e-9)
    unmapped = hopeful & (grid.at(chair.to_outer(beams[:, 2:4])) == UNKNOWN)
    return _judge(grid.cells, chart.face_cm, grid.resolution_m, starts, ends, weights, unmapped)


@numba.njit(cache=True, inline="always")
def _distance(face_cm: NDArray[np.uint8], x: float, y: float) -> tuple[float, float, float]:
    """In metres, at a place in cells, and how it grows with each cell along x and y."""
    column, row = math.floor(x - 0.5), math.floor(y - 0.5)
    if not (0 <= column < face_cm.shape[1] - 1 and 0 <= row < face_cm.shape[0] - 1):
        return math.inf, 0.0, 0.0
    across, up = x - 0.5 - column, y - 0.5 - row
    a, b = face_cm[row, column] / 100, face_cm[row, column + 1] / 100
    c, d = face_cm[row + 1, column] / 100, face_cm[row + 1, column + 1] / 100
    low, high = a + across * (b - a), c + across * (d - c)
    return low + up * (high - low), b - a + up * (d - c - b + a), high - low


@numba.njit(cache=True)
def _normal_equations(
    face_cm: NDArray[np.uint8],
    resolution_m: float,
    beams: Floats,
    pose: tuple[float, float, float],
    scale_m: float,
) -> tuple[Floats, Floats]:
    """For a change of (x, y, yaw), with Cauchy's weights against what has moved."""
    hessian, gradient = np.zeros((3, 3)), np.zeros(3)
    cos, sin = math.cos(pose[2]), math.sin(pose[2])
    for beam in beams:
        x, y = cos * beam[2] - sin * beam[3], sin * beam[2] + cos * beam[3]
        off_m, dx, dy = _distance(
            face_cm, (pose[0] + x) / resolution_m, (pose[1] + y) / resolution_m
        )
        if off_m < 3 * scale_m:
            trust = 1 / (1 + (off_m / scale_m) ** 2) / _SIGMA_M**2
            slopes = (dx / resolution_m, dy / resolution_m, (dy * x - dx * y) / resolution_m)
            for row in range(3):
                gradient[row] += trust * slopes[row] * off_m
                for column in range(3):
                    hessian[row, column] += trust * slopes[row] * slopes[column]
    return hessian, gradient


@numba.njit(cache=True)
def _judge(
    cells: NDArray[np.int8],
    face_cm: NDArray[np.uint8],
    resolution_m: float,
    starts: Floats,
    ends: Floats,
    weights: Floats,
    excused: NDArray[np.bool_],
) -> float:
    """A beam that only grazes a wall does not pierce it: it must come out, well clear of it."""
    score = 0.0
    for beam in range(len(ends)):
        x, y = starts[beam, 0] / resolution_m, starts[beam, 1] / resolution_m
        dx, dy = ends[beam, 0] / resolution_m - x, ends[beam, 1] / resolution_m - y
        length, along, out, entered, pierced = math.hypot(dx, dy), 0.0, False, False, False
        while along < length and not pierced:
            row, column = math.floor(y + dy * along / length), math.floor(x + dx * along / length)
            if not (0 <= row < cells.shape[0] and 0 <= column < cells.shape[1]):
                pierced = entered
                break
            off_m, cell = face_cm[row, column] / 100, cells[row, column]
            entered |= out and cell == OCCUPIED
            out |= cell == FREE  # The chair itself may stand where furniture did.
            pierced = entered and off_m > _BEYOND_M + resolution_m / 2
            along += max(off_m / resolution_m - 1.5, 0.7) if cell == FREE else 0.7
        if _distance(face_cm, x + dx, y + dy)[0] < _HIT_M + 0.004 * length * resolution_m:
            score += weights[beam] * (_THROUGH if pierced else 1)
        elif pierced:
            score -= weights[beam]
        elif excused[beam]:
            score += weights[beam]
    return score
