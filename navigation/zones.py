"""Keep-outs and slow zones: what no laser sees, drawn on the map as Nav2's masks."""

import math
from pathlib import Path

import cv2
import numpy as np
from scipy.spatial import KDTree

from navigation.control.margins import SLOWEST_PACE
from p300_core.geometry import Floats, Pose
from p300_core.grid import FREE, OCCUPIED
from p300_core.home import HomeSettings
from p300_core.map_server import read_mask
from p300_core.placed_grid import PlacedGrid
from p300_core.robot import Footprint

UNSURE = "the chair is not sure where it is on the map"
BARRED_UNSURE = f"{UNSURE}, so only the attendant can drive"
INSIDE = "the chair is in a keep-out, so only the attendant can drive"
_SPACING_M = 0.05
_BERTHS_M = (0.06, 0.01)
"""For the error of the pose. A chair that stands within the first may still leave."""
_AHEAD_M = 0.3


class Zones:
    """Poses are on the map. None stands for one that is not known."""

    def __init__(self, settings: HomeSettings, footprint: Footprint) -> None:
        self._footprint = footprint
        self.keep_out = read_mask(Path(settings.keep_out), False) if settings.keep_out else None
        self.slow = read_mask(Path(settings.slow_zones), True) if settings.slow_zones else None
        self._outlines = [
            KDTree(_outline(self.keep_out, berth_m)) for berth_m in _BERTHS_M if self.keep_out
        ]
        self._darkest = int(self.slow.cells.max()) if self.slow else FREE
        low, high = footprint.corners.min(axis=0), footprint.corners.max(axis=0)
        steps = np.arange(low[0] - _AHEAD_M, high[0] + _AHEAD_M, _SPACING_M)
        sides = np.arange(low[1] - _SPACING_M, high[1] + 2 * _SPACING_M, _SPACING_M)
        self._round_chair = np.stack(np.meshgrid(steps, sides), axis=-1).reshape(-1, 2)

    def fault(self, chair: Pose | None) -> str:
        """Why only the attendant may drive; empty if anyone may."""
        if not self.keep_out:
            return ""
        if chair is None:
            return BARRED_UNSURE
        return INSIDE if self.forbids(chair.xy) or self._touches(self._outlines[-1], chair) else ""

    def forbids(self, point: Floats) -> bool:
        return bool(self.keep_out and self.keep_out.at(point) == OCCUPIED)

    def barrier(self, chair: Pose | None, reach_m: float) -> Floats:
        """Points round the keep-outs, in base_link, to be kept clear of like any obstacle."""
        if chair and not self.forbids(chair.xy):
            for outline in self._outlines:
                if not self._touches(outline, chair):
                    return _near(outline, chair, reach_m)
        return np.empty((0, 2))

    def pace(self, chair: Pose | None) -> float:
        """The share of its top speeds that the chair may use. A mask's value is the percent off."""
        value = self._darkest
        if self.slow and chair:
            value = int(self.slow.at(chair.to_outer(self._round_chair)).max())
        return min(max(1 - value / OCCUPIED, SLOWEST_PACE), 1)

    def _touches(self, outline: KDTree, chair: Pose) -> bool:
        points = _near(outline, chair, self._footprint.swing_m)
        return bool(np.any(self._footprint.distance_m(points) <= 0))


def _near(outline: KDTree, chair: Pose, reach_m: float) -> Floats:
    return chair.to_local(outline.data[outline.query_ball_point(chair.xy, reach_m)])


def _outline(mask: PlacedGrid, berth_m: float) -> Floats:
    marked = (mask.cells == OCCUPIED).view(np.uint8)
    left, top, width, height = cv2.boundingRect(marked)
    parts = math.ceil(mask.resolution_m / _SPACING_M - 1e-6)
    cell_m = mask.resolution_m / parts
    marked = marked[top : top + height, left : left + width].repeat(parts, 0).repeat(parts, 1)
    grown = math.ceil(berth_m / cell_m + 0.5)  # The points are the centres of cells.
    marked = cv2.dilate(np.pad(marked, grown + 1), np.ones((2 * grown + 1,) * 2, np.uint8))
    rims, _ = cv2.findContours(marked, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)
    every = max(int(_SPACING_M / 2 / cell_m), 1)
    cells = np.vstack([rim[::every, 0] for rim in rims]) - grown - 0.5
    return mask.from_cells(cells / parts + (left, top))
