"""Keeps all that the rolling map has shown, so that it can be saved. No loop is closed."""

from pathlib import Path

import cv2
import numpy as np

from p300_core.errors import InputError
from p300_core.geometry import Pose
from p300_core.grid import UNKNOWN, Grid
from p300_core.map_server import write_map
from p300_core.placed_grid import PlacedGrid

_RIM_M = 0.5


class Sketch:
    """
    Args:
        saved: It stays, where nothing else is seen.
    """

    def __init__(self, resolution_m: float, saved: PlacedGrid | None) -> None:
        self._resolution_m = resolution_m
        self._sheets: list[Grid | None] = [None]
        if saved:
            self.add(saved)

    @property
    def grid(self) -> Grid | None:
        """Of the longest stretch that was seen without a break."""
        sheets = filter(None, self._sheets)
        return max(sheets, key=lambda sheet: np.sum(sheet.cells != UNKNOWN), default=None)

    def save(self, path: Path) -> None:
        if (grid := self.grid) is None:
            raise InputError(f"{path}: not written, because nothing was seen")
        write_map(path, grid)

    def begin_again(self) -> None:
        """What comes next does not lie where the rest does."""
        self._sheets = [self.grid, None]

    def add(self, seen: PlacedGrid) -> None:
        left, top, width, height = cv2.boundingRect((seen.cells != UNKNOWN).view(np.uint8))
        if not width:
            return
        corner = seen.origin.compose(Pose(left * seen.resolution_m, top * seen.resolution_m))
        cells = seen.cells[top : top + height, left : left + width].copy()
        seen = PlacedGrid(cells, seen.resolution_m, corner)
        bounds = seen.bounds + np.array([[-_RIM_M], [_RIM_M]])
        low, high = np.floor(bounds / self._resolution_m).astype(int)
        new = seen.drawn(low * self._resolution_m, tuple(high - low)[::-1], self._resolution_m)
        sheet = self._sheets[-1] or new
        row, column = sheet.index(np.add(new.origin, self._resolution_m / 2))
        before = np.maximum([-row, -column], 0)
        after = np.maximum(np.add([row, column], new.cells.shape) - sheet.cells.shape, 0)
        if before.any() or after.any():
            cells = np.pad(sheet.cells, np.column_stack([before, after]), constant_values=UNKNOWN)
            x, y = sheet.origin - before[::-1] * self._resolution_m
            sheet = Grid(cells, self._resolution_m, (x, y))
        part = sheet.cells[max(row, 0) :, max(column, 0) :][: len(new.cells), : new.cells.shape[1]]
        np.copyto(part, new.cells, where=new.cells != UNKNOWN)
        self._sheets[-1] = sheet
