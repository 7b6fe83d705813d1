"""How much of the rider's view a flash covers, as WCAG 2.3.1 defines it."""

import math
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from bci_nodes.display.drawing import Image
from p300_core.geometry import Floats

MOST_SHARE = 0.25
"""Of any 10° field."""
MOST_FLASHES_HZ = 3.0
"""No more than so many pass, whatever their area."""
_FIELD_RAD = math.radians(10)
_FIELD_CELLS = 101
"""Across the field. A finer grid would be slower, and move a share by less than 0.005."""

_SRGB = np.arange(256) / 255
_LINEAR = np.where(_SRGB <= 0.04045, _SRGB / 12.92, ((_SRGB + 0.055) / 1.055) ** 2.4)
_BGR_TO_XYZ = np.array(
    [[0.1805, 0.0722, 0.9505], [0.3576, 0.7152, 0.1192], [0.4124, 0.2126, 0.0193]]
)


@dataclass(frozen=True)
class Viewing:
    """A 16:9 monitor that the picture fills as far as its shape allows, seen square on."""

    diagonal_inches: float
    distance_m: float

    def field_px(self, width_px: int, height_px: int) -> float:
        """The diameter of a 10° field, in pixels of such a picture."""
        unit_m = 0.0254 * self.diagonal_inches / math.hypot(16, 9)
        pixel_m = unit_m * min(16 / width_px, 9 / height_px)
        return 2 * self.distance_m * math.tan(_FIELD_RAD / 2) / pixel_m

    def __str__(self) -> str:
        return f"a {self.diagonal_inches:g}-inch monitor at {100 * self.distance_m:g} cm"


DESK = Viewing(24, 0.6)
"""What the default screens are made for."""


def flashing_pixels(dark: Image, lit: Image) -> NDArray[np.bool_]:
    """Where going from one frame to the other and back is a general flash or a red flash.

    WCAG gives each kind an area of its own. Adding them errs on the safe side.
    """
    differs = dark != lit
    changed = np.flatnonzero(differs[..., 0] | differs[..., 1] | differs[..., 2])  # `any` is slow.
    states = _LINEAR[np.stack([frame.reshape(-1, 3)[changed] for frame in (dark, lit)])]
    flashing = np.zeros(dark.shape[:2], bool)
    flashing.flat[changed] = _is_general(states) | _is_red(states)
    return flashing


def field_share(flashing: NDArray[np.bool_], viewing: Viewing = DESK) -> float:
    """The share that flashes of the worst round 10° field, wherever on the picture that lies."""
    height, width = flashing.shape
    scale = _FIELD_CELLS / viewing.field_px(width, height)
    cells = cv2.resize(
        flashing.astype(np.float32), None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA
    )
    across = np.arange(_FIELD_CELLS) - _FIELD_CELLS // 2
    field = (np.hypot(across, across[:, None]) <= _FIELD_CELLS / 2).astype(np.float32)
    return float(cv2.filter2D(cells, -1, field / field.sum(), borderType=cv2.BORDER_CONSTANT).max())


def _is_general(states: Floats) -> NDArray[np.bool_]:
    """`states` is linear light, of shape (2, pixel, BGR)."""
    luminance = states @ _BGR_TO_XYZ[:, 1]
    return np.asarray((np.ptp(luminance, axis=0) >= 0.1) & (luminance.min(axis=0) < 0.8))


def _is_red(states: Floats) -> NDArray[np.bool_]:
    """By WCAG 2.2's change of hue, or 2.0's change of amount, which sees red against dark red."""
    blue, green, red = np.moveaxis(states, -1, 0)
    saturated = (red > 0) & (red >= 0.8 * (red + green + blue))
    amount = 320 * np.maximum(red - green - blue, 0)
    x, y, z = np.moveaxis((states + 1e-9) @ _BGR_TO_XYZ, -1, 0)  # Black counts as a grey.
    chromaticity = np.stack([4 * x, 9 * y]) / (x + 15 * y + 3 * z)
    shift = np.hypot(*(chromaticity[:, 0] - chromaticity[:, 1]))
    return np.asarray(saturated.any(axis=0) & ((shift > 0.2) | (np.ptp(amount, axis=0) > 20)))
