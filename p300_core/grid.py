"""An occupancy grid as a value."""

from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np
from numpy.typing import NDArray

from p300_core.geometry import Floats

UNKNOWN, FREE, OCCUPIED = -1, 0, 100


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells of shape (row, column), where rows run along y, as in nav_msgs/OccupancyGrid."""

    cells: NDArray[np.int8]
    resolution_m: float
    origin: tuple[float, float]
    """x and y of the outer corner of cell (0, 0)."""

    def index(self, points: Floats) -> NDArray[np.int64]:
        """(row, column) of points of shape (..., 2); possibly outside the grid."""
        return np.floor((points - self.origin) / self.resolution_m).astype(np.int64)[..., ::-1]

    def centres(self, indices: NDArray[np.integer]) -> Floats:
        """x and y of the cells at (row, column) of shape (..., 2)."""
        return (indices[..., ::-1] + 0.5) * self.resolution_m + self.origin

    def holds(self, points: Floats) -> NDArray[np.bool_]:
        return self._holds(self.index(points))

    def sample(self, layer: NDArray, points: Floats, outside: float) -> NDArray:
        """The values at `points` of a layer that is shaped like the cells."""
        held = self._holds(index := self.index(points))
        return np.where(held, layer[index[..., 0] * held, index[..., 1] * held], outside)

    def _holds(self, index: NDArray[np.int64]) -> NDArray[np.bool_]:
        rows, columns = index[..., 0], index[..., 1]
        height, width = self.cells.shape
        return (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)

    @cached_property
    def obstacles(self) -> Floats:
        """Centres of the occupied cells, of shape (n, 2)."""
        return self.centres(np.argwhere(self.cells == OCCUPIED))

    @cached_property
    def clearance_m(self) -> NDArray[np.float32]:
        """For each cell, the distance to the nearest occupied one."""
        clear = (self.cells != OCCUPIED).astype(np.uint8)
        distance = cv2.distanceTransform(clear, cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
        return (np.minimum(distance, sum(self.cells.shape)) * self.resolution_m).astype(np.float32)
