"""Decides which parts of the cost map must take in the saved map again."""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from p300_core.geometry import Floats, Pose
from p300_core.placed_grid import PlacedGrid

TILE = 96
"""Cells along the side of what is drawn at once."""
_TILES_A_CYCLE = 4
_SHIFT_M, _SHIFT = 0.08, 0.01
"""A tile is drawn again once the map has moved so far under it, plus so much of its distance."""


class Recollection:
    """The navigator's frame drifts on the saved map, so that is drawn into it tile by tile."""

    def __init__(self, side: int, cell_m: float) -> None:
        starts = range(0, side, TILE)
        self._tiles = np.array(list(itertools.product(starts, starts)))
        self._cell_m = cell_m
        self._drawn: dict[int, Pose] = {}
        """For each tile that shows the map, where the map's origin was."""
        self.behind_m = math.inf
        """How far off the nearest tile is that has yet to be drawn."""

    def scrolled(self) -> None:
        self._drawn = dict.fromkeys(range(len(self._tiles)), Pose(math.inf))

    def due(
        self, saved: PlacedGrid | None, corner: NDArray[np.int64], chair: Floats
    ) -> list[NDArray[np.int64]]:
        """The first cell of each tile to draw now. `corner` is the cost map's."""
        middles = (self._tiles + corner + TILE / 2)[:, ::-1] * self._cell_m
        apart_m = np.maximum(np.abs(middles - chair).max(axis=1) - TILE * self._cell_m / 2, 0)
        due: list[NDArray[np.int64]] = []
        self.behind_m = math.inf
        for tile in np.argsort(apart_m, kind="stable").tolist():
            was = self._drawn.get(tile)
            if saved and was and math.isfinite(was.x):
                moved_m = math.dist(
                    saved.origin.to_outer(was.to_local(middles[tile])), middles[tile]
                )
                if moved_m < _SHIFT_M + _SHIFT * apart_m[tile]:
                    continue
            elif not (saved or was):
                continue
            if len(due) == _TILES_A_CYCLE:
                self.behind_m = float(apart_m[tile])
                break
            due.append(self._tiles[tile])
            self._drawn.pop(tile, None)
            self._drawn |= {tile: saved.origin} if saved else {}
        return due
