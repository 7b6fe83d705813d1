"""Routes across a whole saved map, which may be far larger than the cost map."""

import math
from collections.abc import Generator

import cv2
import numpy as np

from navigation.planning.dstar_lite import Cell, DStarLite
from p300_core.geometry import Floats
from p300_core.grid import FREE, OCCUPIED
from p300_core.placed_grid import PlacedGrid
from p300_core.robot import Footprint

_MARGIN_M, _SLACK_M = 0.025, 0.1
"""A map's walls are thicker than the true ones, so a gap that lacks that much is only dear."""
_UNKNOWN, _CROWDED, _DOUBTFUL = 3.0, 2.0, 20.0
_EXPANSIONS_A_UNIT, _BATCH = 3, 30_000


class Atlas:
    def __init__(self, saved: PlacedGrid, footprint: Footprint) -> None:
        self.saved = saved
        least_m, resolution_m = footprint.width_m / 2 + _MARGIN_M, saved.resolution_m
        self._fine = fine = max(int((least_m - _SLACK_M / 2) / resolution_m), 1)
        block = np.ones((fine, fine), np.uint8)
        distance = cv2.distanceTransform((saved.cells != OCCUPIED).view(np.uint8), cv2.DIST_L2, 5)
        clearance_m = cv2.dilate(distance, block, anchor=(0, 0))[::fine, ::fine] * resolution_m
        floor = cv2.dilate((saved.cells == FREE).view(np.uint8), block, anchor=(0, 0))
        known = floor[::fine, ::fine] > 0
        weights = 1 + _UNKNOWN * ~known + _CROWDED * (clearance_m < footprint.swing_m)
        weights += _DOUBTFUL * (clearance_m < least_m)
        weights[clearance_m < max(least_m - _SLACK_M, 0.7 * least_m)] = np.inf
        self._weights = weights.astype(np.float32)
        sure = (known & (clearance_m >= least_m)).view(np.uint8)
        self._regions = cv2.connectedComponents(sure, connectivity=4)[1]

    def joins(self, one: Floats, other: Floats) -> bool:
        """Whether the map shows a way between them that is certainly wide enough."""
        regions = [self._regions[cell] if (cell := self._cell(p)) else 0 for p in (one, other)]
        return bool(regions[0] == regions[1] != 0)

    def route(self, start: Floats, goal: Floats) -> Generator[int, None, Floats]:
        """Its points; none if there is no way. Yields the work done, bit by bit."""
        first, last = self._cell(start), self._cell(goal)
        if first is None or last is None:
            return np.empty((0, 2))
        terminal = np.full(self._weights.shape, np.inf, np.float32)
        terminal[last] = 0
        search = DStarLite(self._weights, terminal, first)
        yield terminal.size // 20
        while not search.advance(_BATCH):
            yield _BATCH // _EXPANSIONS_A_UNIT
        return self.saved.from_cells((search.path()[:, ::-1] + 0.5) * self._fine)

    def _cell(self, point: Floats) -> Cell | None:
        """The open one that it is in, or else the cheapest beside that."""
        column, row = (math.floor(each / self._fine) for each in self.saved.in_cells(point))
        rows, columns = self._weights.shape
        around = [
            (self._weights[r, c] * (1 + abs(r - row) + abs(c - column)), r, c)
            for r in range(max(row - 1, 0), min(row + 2, rows))
            for c in range(max(column - 1, 0), min(column + 2, columns))
        ]
        weight, row, column = min(around, default=(math.inf, 0, 0))
        return (row, column) if weight < math.inf else None
