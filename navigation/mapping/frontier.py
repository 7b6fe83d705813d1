"""Where the seen floor ends without an obstacle."""

import cv2
import numpy as np

from p300_core.geometry import Floats, Pose
from p300_core.grid import FREE, Grid
from p300_core.robot import Footprint

_TRUSTED_M = 0.15
"""So far beyond the floor that was seen, there is taken to be more."""
_BESIDE_M = 0.25


def frontier(grid: Grid, chair: Pose, footprint: Footprint) -> Floats:
    """Points along that edge, for a search that must keep to seen floor.

    The floor within a turn counts as seen, or a chair with one laser could not begin by turning.
    """
    size = 2 * round(_TRUSTED_M / grid.resolution_m) + 1
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (size, size))
    seen = cv2.dilate((grid.cells == FREE).view(np.uint8), disc)
    radius = round((footprint.swing_m + _BESIDE_M) / grid.resolution_m)
    cv2.circle(seen, grid.index(chair.xy)[::-1].tolist(), radius, 1, cv2.FILLED)
    outlines, _ = cv2.findContours(seen, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)
    every = max(round(0.15 / grid.resolution_m), 1)
    cells = np.vstack([outline[::every, 0, ::-1] for outline in outlines])
    return grid.centres(cells[grid.clearance_m[tuple(cells.T)] > _TRUSTED_M])
