"""The wheelchair's panel: the dashboard, with the map from above."""

from collections import deque

import cv2
import numpy as np

from bci_nodes.display.captions import headline
from bci_nodes.display.dashboard import VEHICLE_ROWS, Dashboard
from bci_nodes.display.drawing import Image, bgr, blank, circle, polygon, polyline, text
from bci_nodes.display.settings import Colours
from bci_nodes.paradigms.offer import GO_TO
from p300_core.geometry import Floats, Pose
from p300_core.grid import FREE, OCCUPIED, Grid
from p300_core.robot import Footprint

_PIXELS_A_METRE = 34.0

_COLOURS = Colours()
_GROUND, _FLOOR = bgr(_COLOURS.background), bgr(_COLOURS.floor)
_INK, _FAINT = bgr(_COLOURS.text), bgr(_COLOURS.option)
_ACCENT, _GOOD = bgr(_COLOURS.pending), bgr(_COLOURS.validate_icon)


class OperatorPanel(Dashboard):
    def __init__(self, footprint: Footprint) -> None:
        super().__init__(headline)
        self._footprint = footprint
        self._trail: deque[Floats] = deque(maxlen=2000)
        self.plan: Floats = np.empty((0, 2))

    def draw(self, grid: Grid | None, chair: Pose, now_s: float) -> Image:
        image = self.without_vehicle(now_s)
        if grid:
            self._draw_map(image[VEHICLE_ROWS], grid, chair)
        return image

    def _draw_map(self, image: Image, grid: Grid, chair: Pose) -> None:
        height, width, _ = image.shape

        def pixels(points: Floats) -> Floats:
            return (points - chair.xy) * (1, -1) * _PIXELS_A_METRE + (width / 2, height / 2)

        cells = blank(grid.cells.shape[1], grid.cells.shape[0], _GROUND)
        cells[grid.cells == FREE], cells[grid.cells == OCCUPIED] = _FLOOR, _INK
        scale, (x, y) = _PIXELS_A_METRE * grid.resolution_m, pixels(grid.centres(np.zeros(2, int)))
        placement = np.array([[scale, 0, x], [0, -scale, y]])
        image[:] = cv2.warpAffine(cells, placement, (width, height), borderValue=_GROUND)

        if not self._trail or np.linalg.norm(self._trail[-1] - chair.xy) > 0.05:
            self._trail.append(chair.xy)
        polyline(image, pixels(np.array(self._trail)), bgr(_COLOURS.wall), 2)
        if len(self.plan):
            polyline(image, pixels(self.plan), _ACCENT, 2)
            circle(image, pixels(self.plan[-1]), 5, _ACCENT)
        for option in self.offer.options if self.offer else ():
            if self.offer and option.verb == GO_TO and option.name in self.offer.offered:
                colour = _ACCENT if option.name == self.offer.pending else _FAINT
                circle(image, pixels(option.end_pose(chair).xy), 4, colour)
        polygon(image, pixels(chair.to_outer(self._footprint.corners)), _GOOD)
        nose = np.array([[0.4, 0.25], [0.8, 0], [0.4, -0.25]]) * self._footprint.front_m
        polyline(image, pixels(chair.to_outer(nose)), _GROUND, 2)
        polyline(image, [(14, height - 14), (14 + _PIXELS_A_METRE, height - 14)], _INK, 2)
        text(image, "1 m", (22 + _PIXELS_A_METRE, height - 14), 13, _INK)
        text(image, "Arrow keys drive", (width - 14, height - 14), 13, _FAINT, 1)
