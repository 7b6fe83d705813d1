"""The map from above."""

import math

import cv2
import numpy as np

from bci_nodes.display.drawing import Image, bgr, blank, polygon, polyline, text
from bci_nodes.display.settings import Colours
from p300_core.geometry import Floats, Pose
from p300_core.grid import FREE, OCCUPIED, Grid
from p300_core.robot import Footprint


class PlanView:
    """
    Args:
        middle: What is at the middle of `image`. Its heading points up.
    """

    def __init__(self, image: Image, middle: Pose, pixels_a_metre: float, colours: Colours) -> None:
        self._image, self._middle, self._scale = image, middle, pixels_a_metre
        self._colours = colours

    def pixels(self, points: Floats) -> Floats:
        height, width, _ = self._image.shape
        return (width / 2, height / 2) - self._scale * self._middle.to_local(points)[..., ::-1]

    def points(self, pixels: Floats) -> Floats:
        height, width, _ = self._image.shape
        return self._middle.to_outer(((width / 2, height / 2) - pixels)[..., ::-1] / self._scale)

    def draw_map(self, grid: Grid) -> None:
        colours, ground = self._colours, bgr(self._colours.background)
        cells, block = (
            blank(grid.cells.shape[1], len(grid.cells), ground),
            np.ones((3, 3), np.uint8),
        )
        cells[cv2.dilate((grid.cells == FREE).view(np.uint8), block) > 0] = bgr(colours.floor)
        walls = (grid.cells == OCCUPIED).view(np.uint8)
        cells[cv2.morphologyEx(walls, cv2.MORPH_CLOSE, block) > 0] = bgr(colours.wall)
        origin, right, up = self.pixels(grid.centres(np.array([[0, 0], [0, 1], [1, 0]])))
        placement, size = np.column_stack([right - origin, up - origin, origin]), self._image.shape
        self._image[:] = cv2.warpAffine(cells, placement, size[1::-1], borderValue=ground)

    def draw_chair(self, chair: Pose, footprint: Footprint) -> None:
        body = self.pixels(chair.to_outer(footprint.corners))
        polygon(self._image, body, bgr(self._colours.validate_icon))
        nose = np.array([[0.4, 0.25], [0.8, 0], [0.4, -0.25]]) * footprint.front_m
        polyline(self._image, self.pixels(chair.to_outer(nose)), bgr(self._colours.background), 2)

    def draw_scale(self, size: float) -> None:
        row, ink = len(self._image) - math.ceil(size), bgr(self._colours.text)
        polyline(self._image, [(size, row), (size + self._scale, row)], ink, 2)
        text(self._image, "1 m", (1.6 * size + self._scale, row), size, ink)
