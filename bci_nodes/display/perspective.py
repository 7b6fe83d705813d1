"""Flat shapes in a world, as an eye sees them. x and y are on the ground, and z is up."""

import math

import numpy as np
from numpy.typing import ArrayLike

from bci_nodes.display.drawing import Bgr, Image, polygon
from p300_core.geometry import Floats

_NEAREST_M = 0.05


class Eye:
    """It looks level. What is drawn later hides what was drawn before."""

    def __init__(
        self, image: Image, position_m: ArrayLike, yaw_rad: float, field_deg: float, horizon: float
    ) -> None:
        rows, columns, _ = image.shape
        self.image, self.position_m = image, np.asarray(position_m, float)
        self.horizon_row = round(horizon * rows)
        self._middle = np.array([columns / 2, self.horizon_row])
        self._focal_px = columns / 2 / math.tan(math.radians(field_deg) / 2)
        cos, sin = math.cos(yaw_rad), math.sin(yaw_rad)
        self._axes = np.array([[sin, -cos, 0], [0, 0, -1], [cos, sin, 0]])

    def fill(self, corners_m: ArrayLike, colour: Bgr) -> None:
        seen = _in_front((np.asarray(corners_m) - self.position_m) @ self._axes.T)
        if len(seen) > 2:
            polygon(self.image, self._middle + self._focal_px * seen[:, :2] / seen[:, 2:], colour)


def _in_front(corners: Floats) -> Floats:
    """Cuts a polygon at the plane just before the eye."""
    beyond = corners[:, 2] - _NEAREST_M
    if (beyond >= 0).all() or (beyond < 0).all():
        return corners[beyond >= 0]
    kept = []
    for here in range(len(corners)):
        before = here - 1
        if (beyond[before] < 0) != (beyond[here] < 0):
            share = beyond[before] / (beyond[before] - beyond[here])
            kept.append(corners[before] + share * (corners[here] - corners[before]))
        if beyond[here] >= 0:
            kept.append(corners[here])
    return np.array(kept)
