"""The wheelchair's panel: the dashboard, with the map from above."""

import math
from collections import deque

import numpy as np

from bci_nodes.display.dashboard import VEHICLE_ROWS, Dashboard
from bci_nodes.display.drawing import Image, bgr, circle, polyline, text
from bci_nodes.display.settings import Colours
from bci_nodes.paradigms.wheelchair.captions import caption, headline
from bci_nodes.paradigms.wheelchair.plan_view import PlanView
from bci_nodes.stimuli.offer import GO_TO
from p300_core.geometry import Floats, Pose
from p300_core.grid import Grid
from p300_core.robot import Footprint

_PIXELS_A_METRE = 34.0

_COLOURS = Colours()
_FAINT, _ACCENT = bgr(_COLOURS.option), bgr(_COLOURS.pending)


class OperatorPanel(Dashboard):
    def __init__(self, footprint: Footprint) -> None:
        super().__init__(headline, caption)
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

        view = PlanView(image, Pose(chair.x, chair.y, math.pi / 2), _PIXELS_A_METRE, _COLOURS)
        pixels = view.pixels
        view.draw_map(grid)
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
        view.draw_chair(chair, self._footprint)
        view.draw_scale(13)
        text(image, "Arrow keys drive", (width - 14, height - 14), 13, _FAINT, 1)
