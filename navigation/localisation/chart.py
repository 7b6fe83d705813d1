"""A saved map, prepared for matching scans against it."""

import cv2
import numpy as np

from p300_core.geometry import Pose
from p300_core.grid import FREE, OCCUPIED, UNKNOWN
from p300_core.placed_grid import PlacedGrid

_FINEST_M, _RIM = 0.05, 12


class Chart:
    def __init__(self, saved: PlacedGrid) -> None:
        coarse = _coarsened(saved)
        cells = np.pad(coarse.cells, _RIM, constant_values=UNKNOWN)
        resolution_m = coarse.resolution_m
        origin = coarse.origin.compose(Pose(-_RIM * resolution_m, -_RIM * resolution_m))
        self.grid = PlacedGrid(cells, resolution_m, origin)
        # A floor plan fills its walls in, and a laser sees only their faces.
        by_floor = cv2.dilate((cells == FREE).view(np.uint8), np.ones((3, 3), np.uint8))
        by_unknown = cv2.dilate((cells == UNKNOWN).view(np.uint8), np.ones((3, 3), np.uint8))
        near_floor = cv2.dilate(by_floor, np.ones((5, 5), np.uint8))
        faces = (cells == OCCUPIED) & ((by_floor > 0) | ((by_unknown > 0) & (near_floor > 0)))
        distance = cv2.distanceTransform((~faces).view(np.uint8), cv2.DIST_L2, 5)
        self.face_cm = np.asarray(cv2.convertScaleAbs(distance, alpha=100 * resolution_m), np.uint8)
        """From each cell to the nearest face of an obstacle, up to 255."""


def _coarsened(saved: PlacedGrid) -> PlacedGrid:
    """A line of one pixel stays a wall."""
    scale = saved.resolution_m / _FINEST_M
    if scale > 0.8:
        return saved
    rim = round(1 / scale)
    cells = np.pad(saved.cells, ((0, rim), (0, rim)), constant_values=UNKNOWN)
    solid, free = (
        cv2.resize(255 * (cells == kind).view(np.uint8), None, None, scale, scale, cv2.INTER_AREA)
        for kind in (OCCUPIED, FREE)
    )
    coarse = np.where(free > 100, FREE, UNKNOWN).astype(np.int8)
    coarse[solid >= 255 * min(0.9 * scale, 0.45)] = OCCUPIED
    return PlacedGrid(coarse, _FINEST_M, saved.origin)
