"""A map as the simulator's truth: whatever is not known to be free is solid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from p300_core.geometry import Floats
from p300_core.grid import FREE, OCCUPIED
from p300_core.placed_grid import PlacedGrid


@dataclass(frozen=True, eq=False)
class FloorPlan(PlacedGrid):
    @cached_property
    def outline(self) -> shapely.Polygon:
        rows, columns = self.cells.shape
        return self._placed(shapely.box(0, 0, columns, rows))

    def solid(self, points: Floats) -> NDArray[np.bool_]:
        """Whether points of shape (n, 2) lie in anything but a free cell."""
        index = np.clip(np.floor(self.in_cells(points)), -1, self.cells.shape[::-1]).astype(int)
        return self._walled[index[:, 1] + 1, index[:, 0] + 1]

    def touching(self, shape: shapely.Geometry) -> tuple[str, shapely.Polygon] | None:
        """What kind of solid `shape` touches, if any, and where that is."""
        if not self.outline.contains_properly(shape):
            return "the space outside the map", self.outline
        local = shapely.transform(shape, self.in_cells)
        left, bottom, right, top = (max(int(bound), 0) for bound in local.bounds)
        rows, columns = np.nonzero(self.cells[bottom : top + 1, left : right + 1] != FREE)
        rows, columns = rows + bottom, columns + left
        squares = shapely.box(columns, rows, columns + 1, rows + 1)
        for hit in np.flatnonzero(shapely.intersects(squares, local)):
            kind = "occupied" if self.cells[rows[hit], columns[hit]] == OCCUPIED else "unknown"
            return f"an {kind} cell of the map", self._placed(squares[hit])
        return None

    def edges(self) -> Floats:
        """The straight stretches between free and solid, as rows of (x0, y0, x1, y1)."""
        along_x, along_y = _runs(self._walled), _runs(self._walled.T)[..., ::-1]
        ends = np.concatenate([along_x, along_y]) * self.resolution_m
        return self.origin.to_outer(ends.reshape(-1, 2)).reshape(-1, 4)

    def strips(self) -> Floats:
        """The solid cells as rectangles, of shape (n, 4, 2), with their corners anticlockwise."""
        change = np.diff(self._walled[1:-1].astype(np.int8)[:, 1:-1], axis=1, prepend=0, append=0)
        left, right = (np.argwhere(change == step)[:, ::-1] for step in (1, -1))
        corners = np.stack([left, right, right + np.array([0, 1]), left + np.array([0, 1])], axis=1)
        return self.from_cells(corners.reshape(-1, 2)).reshape(-1, 4, 2)

    @cached_property
    def _walled(self) -> NDArray[np.bool_]:
        """The solid cells, with one more all round for the outside."""
        return np.pad(self.cells != FREE, 1, constant_values=True)

    def _placed(self, shape: shapely.Polygon) -> shapely.Polygon:
        return shapely.transform(shape, self.from_cells)


def _runs(walled: NDArray[np.bool_]) -> NDArray[np.int64]:
    """The ends, of shape (n, 2, 2) and in cells, of each unbroken border between two rows."""
    change = np.diff((walled[1:] != walled[:-1]).astype(np.int8), axis=1)
    return np.stack([np.argwhere(change == 1), np.argwhere(change == -1)], axis=1)[..., ::-1]
