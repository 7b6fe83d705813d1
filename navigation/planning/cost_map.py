"""What each place costs to cross, over a far wider area than the rolling map."""

import math

import cv2
import numpy as np
from numpy.typing import NDArray

from navigation.mapping.window import scrolled
from navigation.planning.recollection import TILE, Recollection
from p300_core.geometry import Floats
from p300_core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from p300_core.placed_grid import PlacedGrid
from p300_core.robot import Footprint

_LEAST_SIDE = 512
_CELLS_A_WIDTH = 3.5
_MARGIN_M, _AMPLE_M = 0.025, 0.25
_DOUBTFUL = 6.0
"""How much more a gap costs of which the cells cannot tell whether the chair fits."""
_NEAR_M, _FAR_EVERY = 4.5, 4
_CROWDED = 4.0
"""How much more a cell costs at the least clearance than in the open."""
_UNSEEN = 0.5
"""How much more an unknown cell costs: most of what is hidden in a building is not a way."""
_SHADOW = 30.0
"""And more again beside obstacles: a narrow gap that is not seen through is mostly a shadow."""
_OVERRULED_M, _SLACK_M = 0.15, 0.07
"""The saved map's walls do not count so near what was seen, and may be so much too thick."""

Window = tuple[slice, slice]


class CostMap:
    """Keeps what has scrolled off the rolling map, or a trap larger than that would hold for ever.

    Its cells are coarse. Each takes the best clearance within it, so no door is lost, and the
    band that a wall blocks is still several cells wide.
    """

    def __init__(self, footprint: Footprint, map_side_m: float, resolution_m: float) -> None:
        self._fine = max(round(footprint.width_m / _CELLS_A_WIDTH / resolution_m), 1)
        self._resolution_m = resolution_m
        self.cell_m = self._fine * resolution_m
        self._least_m = footprint.width_m / 2 + _MARGIN_M
        self._ample_m = footprint.swing_m + _AMPLE_M
        self._reach = math.ceil(self._ample_m / self.cell_m)
        self._side = max(_LEAST_SIDE, 3 * math.ceil(map_side_m / self.cell_m) + 8 * self._reach)
        self.corner = np.full(2, -(self._side // 2))
        """(row, column) of cell (0, 0), counted from the map's origin."""
        self.reach_m = self._side // 4 * self.cell_m
        """It always goes at least so far round the chair."""
        self.saved: PlacedGrid | None = None
        """The saved map, in this frame, while the chair is sure of it. It fills in the unseen."""
        self.forget()

    def forget(self) -> None:
        self._calls = 0
        self._cells = np.full((self._side * self._fine,) * 2, UNKNOWN, np.int8)
        self._recalled: NDArray[np.int8] | None = None
        self._recollection = Recollection(self._side, self.cell_m)
        self._barred = np.zeros((self._side,) * 2, bool)
        self._suspect = np.zeros((self._side,) * 2, bool)
        self.weights = np.full((self._side,) * 2, 1 + _UNSEEN, np.float32)
        """At least 1; infinite where the chair does not fit."""
        self.clearance_m = np.full((self._side,) * 2, self._ample_m)

    @property
    def ready(self) -> bool:
        """Whether it has taken in as much of the saved map as a first plan needs."""
        return self._recollection.behind_m > self.reach_m

    def index(self, points: Floats) -> NDArray[np.int64]:
        """(row, column) of points of shape (..., 2); possibly outside."""
        return np.floor(points[..., ::-1] / self.cell_m).astype(np.int64) - self.corner

    def centres(self, indices: NDArray[np.integer]) -> Floats:
        return (indices + self.corner + 0.5)[..., ::-1] * self.cell_m

    def around(self, point: Floats, reach_m: float) -> tuple[Window, Floats]:
        """The cells that reach so far from a point, and the distance of each from it."""
        reach, middle = math.ceil(reach_m / self.cell_m), self.index(point)
        low, high = np.clip([middle - reach, middle + reach + 1], 0, self._side)
        window = np.s_[low[0] : high[0], low[1] : high[1]]
        centres = self.centres(np.moveaxis(np.mgrid[window], 0, -1))
        return window, np.linalg.norm(centres - point, axis=-1)

    def is_near_obstacle(self, point: Floats, reach_m: float) -> bool:
        """By the fine cells."""
        middle = point[::-1] / self._resolution_m - self.corner * self._fine - 0.5
        reach = reach_m / self._resolution_m
        low, high = np.clip([middle - reach, middle + reach + 1], 0, len(self._cells)).astype(int)
        hits = np.argwhere(self._cells[low[0] : high[0], low[1] : high[1]] == OCCUPIED)
        return bool(np.any(np.hypot(*(hits + low - middle).T) < reach))

    def update(self, grid: Grid, chair: Floats) -> Window | None:
        """Takes in both maps. Returns the window outside which no weight has changed."""
        windows = [self._take(grid, chair)]
        if self.saved or self._recalled is not None:
            windows += map(self._recall, self._recollection.due(self.saved, self.corner, chair))
        if not (changed := [window for window in windows if window]):
            return None
        rows, columns = (
            slice(min(each.start for each in axis), max(each.stop for each in axis))
            for axis in zip(*changed, strict=True)
        )
        return rows, columns

    def _recall(self, low: NDArray[np.int64]) -> Window | None:
        if self._recalled is None:
            self._recalled = np.full_like(self._cells, UNKNOWN)
        (row, column), side = low * self._fine, TILE * self._fine
        kept = self._recalled[row : row + side, column : column + side]
        corner, cells = (low + self.corner)[::-1] * self.cell_m, np.full_like(kept, UNKNOWN)
        if self.saved:
            cells = self.saved.drawn(corner, kept.shape, self._resolution_m).cells
        return self._copy(cells, kept != cells, kept, low * self._fine)

    def _take(self, grid: Grid, chair: Floats) -> Window | None:
        """Far walls flicker with every scan and are in no hurry, so most calls leave them out."""
        origin = np.rint(np.array(grid.origin[::-1]) / self._resolution_m).astype(int)
        self._follow((origin + len(grid.cells) // 2) // self._fine)
        reach = round(_NEAR_M / self._resolution_m) if self._calls % _FAR_EVERY else len(grid.cells)
        self._calls += 1
        first = np.maximum(grid.index(chair) - reach, 0)
        cells = grid.cells[first[0] :, first[1] :][: 2 * reach, : 2 * reach]
        row, column = origin + first - self.corner * self._fine
        kept = self._cells[row : row + cells.shape[0], column : column + cells.shape[1]]
        changed = (kept != cells) & (cells != UNKNOWN)
        return self._copy(cells, changed, kept, np.array([row, column]))

    def _copy(
        self, cells: NDArray, changed: NDArray[np.bool_], kept: NDArray, first: NDArray[np.int64]
    ) -> Window | None:
        """Into `kept`, which begins at the fine cell `first`."""
        left, top, width, height = cv2.boundingRect(changed.view(np.uint8))
        if not width:
            return None
        cv2.copyTo(cells, changed.view(np.uint8), kept)
        low = first + np.array([top, left])
        return self._weigh(low // self._fine, (low + np.array([height, width])) // self._fine + 1)

    def bar(self, point: Floats, radius_m: float, chair: Floats) -> Window:
        """Blocks a place that is wide enough for the chair, but that it cannot steer through."""
        window, distance_m = self.around(point, radius_m)
        self._barred[window] |= distance_m <= radius_m
        self._barred[tuple(self.index(chair))] = False
        self.weights[window][self._barred[window]] = np.inf
        return window

    def suspect(self, points: Floats) -> Window:
        """Makes the cells round `points` dear for as long as they are unknown."""
        around = np.mgrid[-1:2, -1:2].reshape(2, -1).T
        cells = (self.index(points)[:, None] + around).reshape(-1, 2).clip(0, self._side - 1)
        self._suspect[cells[:, 0], cells[:, 1]] = True
        return self._weigh(cells.min(axis=0), cells.max(axis=0) + 1)

    def begin_mission(self) -> None:
        """What was barred from one side may be passable from another."""
        self._calls = 0
        barred = np.argwhere(self._barred)
        self._barred[:] = False
        if len(barred):
            self._weigh(barred.min(axis=0), barred.max(axis=0) + 1)

    def _follow(self, middle: NDArray[np.int64]) -> None:
        shift = middle - self._side // 2 - self.corner
        if np.abs(shift).max() > self._side // 4:
            self._cells = scrolled(self._cells, shift * self._fine, UNKNOWN)
            if self._recalled is not None:
                self._recalled = scrolled(self._recalled, shift * self._fine, UNKNOWN)
                self._recollection.scrolled()
            self._barred = scrolled(self._barred, shift, False)
            self._suspect = scrolled(self._suspect, shift, False)
            self.weights = scrolled(self.weights, shift, 1 + _UNSEEN)
            self.clearance_m = scrolled(self.clearance_m, shift, self._ample_m)
            self.corner = self.corner + shift

    def _weigh(self, low: NDArray[np.int64], high: NDArray[np.int64]) -> Window:
        """Renews the weights that the cells from `low` up to `high` bear on."""
        fine = self._fine
        first, last = np.clip([low - 2 * self._reach, high + 2 * self._reach], 0, self._side)
        low, high = np.clip([low - self._reach, high + self._reach], 0, self._side)
        outer = np.s_[first[0] * fine : last[0] * fine, first[1] * fine : last[1] * fine]
        inner = tuple(slice(a, b) for a, b in zip(low - first, high - first, strict=True))
        cells = self._cells[outer]
        widest_m = clearance_m = self._clearances_m(cells)[inner]
        if self._recalled is not None:
            cells = self._filled_in(cells, self._recalled[outer])
            clearance_m = self._clearances_m(cells)[inner]
            widest_m = np.minimum(widest_m, clearance_m + _SLACK_M)

        window = np.s_[low[0] : high[0], low[1] : high[1]]
        crowding = (self._ample_m - clearance_m) / (self._ample_m - self._least_m)
        unseen = cells[fine // 2 :: fine, fine // 2 :: fine][inner] == UNKNOWN
        weights = 1 + _UNSEEN * unseen + (_CROWDED + _SHADOW * unseen) * crowding**2 * crowding
        weights += _SHADOW * (unseen & self._suspect[window])
        weights += _DOUBTFUL * (clearance_m < self._least_m)
        shut = widest_m < self._least_m - 1.2 * self._resolution_m
        weights += _SHADOW * (clearance_m < self._least_m - 0.8 * self._resolution_m)
        weights[shut | self._barred[window]] = np.inf
        self.weights[window], self.clearance_m[window] = weights, clearance_m
        return window

    def _clearances_m(self, cells: NDArray[np.int8]) -> Floats:
        fine, clear = self._fine, (cells != OCCUPIED).view(np.uint8)
        distance = cv2.distanceTransform(clear, cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
        best = cv2.dilate(distance, np.ones((fine, fine), np.uint8), anchor=(0, 0))[::fine, ::fine]
        return np.minimum(best * self._resolution_m, self._ample_m)

    def _filled_in(self, seen: NDArray[np.int8], recalled: NDArray[np.int8]) -> NDArray[np.int8]:
        unseen, side = seen == UNKNOWN, 2 * round(_OVERRULED_M / self._resolution_m) + 1
        aloof = cv2.erode(unseen.view(np.uint8), np.ones((side, side), np.uint8)).view(bool)
        return np.where(aloof | (unseen & (recalled == FREE)), recalled, seen)
