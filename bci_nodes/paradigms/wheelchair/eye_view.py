"""The map as seen from the rider's eyes, with obstacles as walls.

The projection is a panorama: a column of pixels is a bearing, and a row of the floor a distance.
So the polar grid's rows and columns are straight and evenly spread, as a P300 matrix should be.
"""

import math

import cv2
import numpy as np

from bci_nodes.display.drawing import Image, bgr, blank, mix
from bci_nodes.paradigms.wheelchair.settings import WheelchairLook
from p300_core.geometry import Floats, Pose
from p300_core.grid import FREE, OCCUPIED, UNKNOWN, Grid

_HORIZON, _NEAREST_ROW = 0.2, 0.86
"""As shares of the view's height."""
_WALL_ABOVE_EYES_M = 0.35
_MOST_DEPTH = 4
_BRIDGED_M = 0.3
_SKIRTING_M = 0.06


class EyeView:
    def __init__(
        self,
        settings: WheelchairLook,
        height: int,
        ranges_m: Floats,
        widest_rad: float,
        width: int = 0,
    ) -> None:
        self._colours = settings.colours
        self._eye_m = settings.eye_height_m
        self._width, self._height = width or settings.width_px, height
        self._half_field_rad = max(1.25 * widest_rad, math.radians(75))
        self._horizon = round(_HORIZON * height)
        # True perspective would crowd the far rows of a grid that also has a near one.
        self._power = 1 / max(math.log(ranges_m.max() / ranges_m.min(), _MOST_DEPTH), 1)
        nearest = ranges_m.min() ** self._power
        self._focal = (_NEAREST_ROW - _HORIZON) * height * nearest / self._eye_m
        self._haze_m = 1.6 * max(ranges_m.max(), 8)

        self._bearings = np.linspace(self._half_field_rad, -self._half_field_rad, self._width)
        below = np.arange(height - self._horizon) + 0.5
        self._floor_m = (self._focal * self._eye_m / below) ** (1 / self._power)

    def project(self, range_m: float, bearing_rad: float) -> Floats:
        """The pixel of a place on the floor."""
        column = (self._width - 1) / 2 * (1 - bearing_rad / self._half_field_rad)
        return np.array([column, self._horizon + self._focal * self._eye_m / range_m**self._power])

    def floor(self, grid: Grid, chair: Pose) -> Image:
        """Seen floor in tiles of a metre, which show the motion."""
        ground, floor = bgr(self._colours.background), bgr(self._colours.floor)
        rows, columns = (
            np.floor(origin + (np.arange(count) + 0.5) * grid.resolution_m).astype(int)
            for origin, count in zip(grid.origin[::-1], grid.cells.shape, strict=True)
        )
        seen = cv2.dilate((grid.cells == FREE).astype(np.uint8), np.ones((5, 5), np.uint8))
        palette = np.array([mix(ground, floor, 0.35), floor, mix(floor, ground, 0.14)], np.uint8)
        tiles = palette[seen * (1 + (rows[:, None] + columns) % 2)]

        x, y = (chair.xy - grid.origin) / grid.resolution_m - 0.5
        reach = (self._floor_m / grid.resolution_m).astype(np.float32)[:, None]
        angles = (chair.yaw + self._bearings).astype(np.float32)
        picture = cv2.remap(
            tiles,
            float(x) + reach * np.cos(angles),
            float(y) + reach * np.sin(angles),
            cv2.INTER_LINEAR,
            borderValue=palette[0].tolist(),
        )
        image = blank(self._width, self._height, ground)
        clear = np.repeat(
            self._clearness(self._floor_m).astype(np.float32)[:, None], self._width, 1
        )
        image[self._horizon :] = cv2.blendLinear(picture, image[self._horizon :], clear, 1 - clear)
        return image

    def with_walls(self, image: Image, grid: Grid, chair: Pose) -> Image:
        """Stands the nearest wall of each column on the floor."""
        distance_m, facing_rad = self._nearest_walls(chair.to_local(_wall_segments(grid)))
        light = 0.83 + 0.17 * np.cos(2 * (facing_rad + chair.yaw) + 0.5)
        ground = np.array(bgr(self._colours.background))
        shade = (light * self._clearness(distance_m))[:, None]
        colour = ground + (np.array(bgr(self._colours.wall)) - ground) * shade

        pixels_a_metre = (self._focal / np.maximum(distance_m, 0.05) ** self._power).astype(
            np.float32
        )
        below = np.arange(self._height, dtype=np.float32)[:, None] - self._horizon
        foot = self._eye_m * pixels_a_metre
        for top_m, paint in (
            (self._eye_m + _WALL_ABOVE_EYES_M, colour),
            (_SKIRTING_M, (colour + 2 * ground) / 3),
        ):
            cover = np.minimum(foot - below, below - (foot - top_m * pixels_a_metre) + 1).clip(0, 1)
            cover *= pixels_a_metre > 0
            wall = cv2.repeat(paint[None].astype(np.uint8), self._height, 1)
            image = cv2.blendLinear(wall, image, cover, 1 - cover).astype(np.uint8, copy=False)
        return image

    def _clearness(self, distance_m: Floats) -> Floats:
        return np.exp(-distance_m / self._haze_m)

    def _nearest_walls(self, segments: Floats) -> tuple[Floats, Floats]:
        """For each column, the distance to the nearest of (n, 2 ends, 2), and its direction."""
        if not len(segments):
            return np.full(self._width, np.inf), np.zeros(self._width)
        (x, y), (dx, dy) = segments[:, 0].T, (segments[:, 1] - segments[:, 0]).T
        cos, sin = np.cos(self._bearings)[:, None], np.sin(self._bearings)[:, None]
        with np.errstate(divide="ignore", invalid="ignore"):
            slant = cos * dy - sin * dx
            along, distance = (x * sin - y * cos) / slant, (x * dy - y * dx) / slant
        distance[~((along >= 0) & (along <= 1) & (distance > 0))] = np.inf
        return distance.min(axis=1), np.arctan2(dy, dx)[distance.argmin(axis=1)]


def _wall_segments(grid: Grid) -> Floats:
    """The outlines of the obstacles, straightened, in the shape (n, 2 ends, 2)."""
    occupied = (grid.cells == OCCUPIED).astype(np.uint8)
    # Far beams hit a wall only here and there. Growing the hits into unknown space joins them.
    size = 2 * round(_BRIDGED_M / grid.resolution_m) + 1
    grown = cv2.dilate(occupied, cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (size, size)))
    solid = occupied | (grown & (grid.cells == UNKNOWN))
    solid = cv2.morphologyEx(solid, cv2.MORPH_CLOSE, np.ones((3, 3), np.uint8))
    segments = [np.empty((0, 2, 2))]
    for contour in cv2.findContours(solid, cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)[0]:
        straight = cv2.approxPolyDP(contour, 1.8, True)
        if len(straight) < 3:  # Thinner than the tolerance; it must still be seen.
            straight = cv2.boxPoints(cv2.minAreaRect(np.vstack([contour - 1, contour + 1])))
        corners = grid.centres(straight.reshape(-1, 2)[:, ::-1].round().astype(int))
        segments.append(np.stack([corners, np.roll(corners, -1, axis=0)], axis=1))
    return np.concatenate(segments)
