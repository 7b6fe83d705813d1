"""A grid that may lie at any angle, as a map file's does."""

import math
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from p300_core.geometry import Floats, Pose
from p300_core.grid import UNKNOWN, Grid


@dataclass(frozen=True, eq=False)
class PlacedGrid:
    cells: NDArray[np.int8]
    """Of shape (row, column), where rows run along the origin's y axis."""
    resolution_m: float
    origin: Pose
    """The outer corner of cell (0, 0)."""

    @staticmethod
    def of(grid: Grid, frame: Pose) -> "PlacedGrid":
        """`grid`, which is given in `frame`, in the outer frame."""
        return PlacedGrid(grid.cells, grid.resolution_m, frame.compose(Pose(*grid.origin)))

    def seen_from(self, frame: Pose) -> "PlacedGrid":
        return PlacedGrid(self.cells, self.resolution_m, frame.relative(self.origin))

    @property
    def bounds(self) -> Floats:
        """The least x and y, and then the greatest, of shape (2, 2)."""
        rows, columns = self.cells.shape
        corners = self.from_cells(np.array([[0, 0], [columns, 0], [0, rows], [columns, rows]]))
        return np.array([corners.min(axis=0), corners.max(axis=0)])

    def in_cells(self, points: Floats) -> Floats:
        """(column, row), with fractions, of points of shape (..., 2)."""
        return self.origin.to_local(points) / self.resolution_m

    def from_cells(self, places: NDArray) -> Floats:
        return self.origin.to_outer(places * self.resolution_m)

    def at(self, points: Floats, outside: int = UNKNOWN) -> NDArray[np.int8]:
        upright = Grid(self.cells, self.resolution_m, (0.0, 0.0))
        return upright.sample(self.cells, self.origin.to_local(points), outside)

    def drawn(self, corner: Floats, shape: tuple[int, ...], resolution_m: float) -> Grid:
        """On upright cells that begin at `corner`. Each takes the value at its centre."""
        scale = resolution_m / self.resolution_m
        cos, sin = scale * math.cos(self.origin.yaw), scale * math.sin(self.origin.yaw)
        x, y = self.in_cells(corner + resolution_m / 2) - 0.5
        cells = cv2.warpAffine(
            self.cells.view(np.uint8),
            np.array([[cos, sin, x], [-sin, cos, y]]),
            shape[::-1],
            flags=cv2.INTER_NEAREST | cv2.WARP_INVERSE_MAP,
            borderValue=(UNKNOWN % 256,),
        )
        return Grid(cells.view(np.int8), resolution_m, (float(corner[0]), float(corner[1])))

    def drawn_over(self, grid: Grid) -> NDArray[np.int8]:
        return self.drawn(np.array(grid.origin), grid.cells.shape, grid.resolution_m).cells
