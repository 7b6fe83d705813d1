"""A Nav2 costmap, and the part of it round the chair as a plain map."""

import math
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from p300_core.geometry import Floats, Pose
from p300_core.grid import FREE, OCCUPIED, UNKNOWN, Grid

INSCRIBED, LETHAL = 99, 100
"""Nav2 keeps the robot's centre off both, but only a lethal cell holds an obstacle."""
_FROM_RAW = np.array([0, *(1 + 97 * np.arange(252) // 251), INSCRIBED, LETHAL, UNKNOWN], np.int8)
_FINEST_M = 0.025
_ESCAPE_M = 0.3


@dataclass(frozen=True, eq=False)
class Costmap:
    costs: Grid
    """On the scale of Nav2's topic: 0 to 100, and -1 where nothing is known."""

    @staticmethod
    def of(
        data: NDArray[np.integer], shape: tuple[int, int], resolution_m: float, origin: Pose
    ) -> "Costmap":
        """Unsigned data is on Nav2's raw scale, of 0 to 255. Raises ValueError if it is no grid."""
        if not data.size or data.size != shape[0] * shape[1]:
            raise ValueError(f"it has {data.size} cells, in {shape[0]} rows of {shape[1]}")
        if not 0.005 <= resolution_m <= 1:
            raise ValueError(f"its cells are {resolution_m:g} m wide")
        if not (abs(origin.x) + abs(origin.y) < 1e8 and abs(origin.yaw) < 1e-6):
            raise ValueError("its origin is rotated, or not finite")
        cells = _FROM_RAW[data] if data.dtype == np.uint8 else data.astype(np.int8, copy=False)
        return Costmap(Grid(cells.reshape(shape), resolution_m, (origin.x, origin.y)))

    def around(self, middle: Floats, side_m: float) -> "Costmap":
        """A square, whatever the size of this one. Very small cells are merged by highest cost."""
        whole = self.costs
        merge = math.ceil(_FINEST_M / whole.resolution_m - 1e-3)
        side = round(side_m / (merge * whole.resolution_m))
        first = (whole.index(middle) // merge - side // 2) * merge
        low, high = (np.clip(end, 0, whole.cells.shape) for end in (first, first + side * merge))
        cells = np.full((side * merge, side * merge), UNKNOWN, np.int8)
        if np.all(low < high):
            part = whole.cells[low[0] : high[0], low[1] : high[1]]
            row, column = low - first
            cells[row : row + part.shape[0], column : column + part.shape[1]] = part
        cells = cells.reshape(side, merge, side, merge).max(axis=(1, 3)) if merge > 1 else cells
        x, y = whole.centres(first) - whole.resolution_m / 2
        return Costmap(Grid(cells, merge * whole.resolution_m, (float(x), float(y))))

    def floor(self) -> Grid:
        """Without the inflation, which also spreads behind walls, over what nobody has seen."""
        costs = self.costs.cells
        known = (costs >= 0) & (costs < LETHAL)
        cells = np.where(costs >= LETHAL, OCCUPIED, UNKNOWN).astype(np.int8)
        cells[_joined(known, known & (costs < INSCRIBED))] = FREE
        return Grid(cells, self.costs.resolution_m, self.costs.origin)

    def passable(self, chair: Pose) -> NDArray[np.bool_]:
        """The cells to which Nav2's planner could bring the centre of a robot that stands there."""
        costs = self.costs
        clear, beside = costs.cells < INSCRIBED, np.zeros(costs.cells.shape, np.uint8)
        radius = math.ceil(_ESCAPE_M / costs.resolution_m)
        cv2.circle(beside, costs.index(chair.xy)[::-1].tolist(), radius, 1, cv2.FILLED)
        return _joined(clear, clear & beside.view(bool))


def _joined(region: NDArray[np.bool_], seeds: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """The parts of the region that hold a seed. Each seed must lie in the region."""
    count, labels = cv2.connectedComponents(region.view(np.uint8), connectivity=4)
    seeded, parts = np.zeros(count, bool), np.asarray(labels, np.int32)
    seeded[parts[seeds]] = True
    return seeded[parts]
