"""Finds every pose at which a view might fit the chart, by correlating it at each heading."""

import math
from collections.abc import Generator

import cv2
import numba
import numpy as np
from numpy.typing import NDArray

from navigation.localisation.chart import Chart
from p300_core.geometry import Floats, Pose
from p300_core.grid import FREE, UNKNOWN

_CELL_M, _BLUR_M = 0.2, 0.2
_HEADINGS = 120
_MOST_HITS, _MOST_CLEAR, _FARTHEST_M = 120, 60, 9.0
_PEAKS_A_HEADING, _MOST_FOUND = 12, 60
_SAME_M, _SAME_RAD = 0.45, 0.2
_SUMS_A_UNIT = 12_000
"""Adding so many takes about as long as the planner takes for one pose."""
_BAND_CELLS = 200_000


class Search:
    def __init__(self, chart: Chart) -> None:
        grid = chart.grid
        self._grid, self._fine = grid, max(round(_CELL_M / grid.resolution_m), 1)
        self._cell_m = self._fine * grid.resolution_m
        middle = np.s_[self._fine // 2 :: self._fine, self._fine // 2 :: self._fine]
        near = 15 * np.exp(-0.5 * (chart.face_cm[middle] / (100 * _BLUR_M)) ** 2)
        block = np.ones((self._fine + 1,) * 2, np.uint8)
        self._floor = cv2.dilate((grid.cells == FREE).view(np.uint8), block)[middle].copy()
        unknown = grid.cells[middle] == UNKNOWN
        self.quick = self._floor.size < _BAND_CELLS / 2
        """Whether the whole map takes no more than a second or two."""
        self._rim = math.ceil(_FARTHEST_M / self._cell_m) + 1
        layers = (np.maximum(near, 2 * unknown), np.maximum(12 * self._floor, 4 * unknown))
        self._layers = np.stack([np.pad(each.astype(np.uint8), self._rim) for each in layers])
        """What a hit earns in each cell, and what a place earns that a beam has passed."""

    def run(
        self, beams: Floats, near: Pose | None = None, reach_m: float = 0, reach_rad: float = 0
    ) -> Generator[int, None, list[Pose]]:
        """The best first, and no two alike. Yields the work done, bit by bit."""
        points, layers = _samples(beams)
        low, high = np.zeros(2, int), np.array(self._floor.shape)
        yaws = np.arange(_HEADINGS) * math.tau / _HEADINGS
        if near:
            at, reach = self._grid.in_cells(near.xy)[::-1] / self._fine, reach_m / self._cell_m
            low, high = np.clip([at - reach, at + reach + 1], 0, high).astype(int)
            yaws = yaws[np.cos(yaws + self._grid.origin.yaw - near.yaw) >= math.cos(reach_rad)]
        if not (len(points) and np.all(high > low)):
            return []
        peaks, rows = [], max(_BAND_CELLS // (high[1] - low[1]), 1)
        for yaw in yaws.tolist():
            shifts = np.rint(Pose(yaw=yaw).to_outer(points) / self._cell_m).astype(int) + self._rim
            for top in range(low[0], high[0], rows):
                floor = self._floor[top : min(top + rows, high[0]), low[1] : high[1]].copy()
                found = _peaks(self._layers, layers, shifts + np.array([low[1], top]), floor)
                found[:, :2] += (low[1], top)
                peaks.append(np.column_stack([found, np.full(len(found), yaw)]))
                yield floor.size * len(points) // _SUMS_A_UNIT + 50
        return self._distinct(np.vstack(peaks))

    def _distinct(self, peaks: Floats) -> list[Pose]:
        """From rows of (column, row, score, yaw)."""
        peaks = peaks[np.argsort(-peaks[:, 2], kind="stable")[: 40 * _MOST_FOUND]]
        places = self._grid.from_cells(peaks[:, :2] * self._fine + self._fine // 2 + 0.5)
        yaws, left = peaks[:, 3] + self._grid.origin.yaw, peaks[:, 2] > 0
        found: list[Pose] = []
        while left.any() and len(found) < _MOST_FOUND:
            best = left.argmax()
            found.append(Pose(*np.append(places[best], yaws[best]).tolist()))
            apart = np.hypot(*(places - places[best]).T) > _SAME_M
            left &= apart | (np.cos(yaws - yaws[best]) < math.cos(_SAME_RAD))
        return found


def _samples(beams: Floats) -> tuple[Floats, NDArray[np.int64]]:
    """Hits, and places that the beams passed; and the layer that scores each."""
    starts, ends = beams[:, :2], beams[:, 2:4]
    shares = np.resize([0.4, 0.6, 0.8], len(beams))[:, None]
    kept = []
    for points, most in ((ends, _MOST_HITS), (starts + shares * (ends - starts), _MOST_CLEAR)):
        points = points[np.hypot(*points.T) < _FARTHEST_M]
        points = points[np.unique(np.floor(points / _CELL_M) @ [1000, 1], return_index=True)[1]]
        kept.append(points[np.linspace(0, len(points) - 1, min(len(points), most)).astype(int)])
    return np.vstack(kept), np.repeat([0, 1], [len(each) for each in kept])


@numba.njit(cache=True)
def _peaks(
    layers: NDArray[np.uint8],
    which: NDArray[np.int64],
    shifts: NDArray[np.int64],
    floor: NDArray[np.uint8],
) -> Floats:
    """Rows of (column, row, score) of the best cells of `floor` that beat their neighbours."""
    rows, columns = floor.shape
    sums = np.zeros((rows + 2, columns + 2), np.uint16)
    for row in range(rows):
        line = sums[row + 1, 1:-1]
        for point in range(len(which)):
            earned = layers[which[point], row + shifts[point, 1], shifts[point, 0] :]
            for column in range(columns):
                line[column] += earned[column]
        for column in range(columns):
            line[column] *= floor[row, column]
    best, worst = np.zeros((_PEAKS_A_HEADING, 3)), 0
    for row in range(rows):
        for column in range(columns):
            score = sums[row + 1, column + 1]
            if score > best[worst, 2] and score >= sums[row : row + 3, column : column + 3].max():
                best[worst, 0], best[worst, 1], best[worst, 2] = column, row, score
                worst = int(best[:, 2].argmin())
    return best
