"""The wheelchair's panel: the dashboard, with the map from above."""

import math
from collections import deque

import numpy as np
from numpy.typing import ArrayLike

from bci_nodes.display.dashboard import VEHICLE_ROWS, WIDTH, Dashboard
from bci_nodes.display.drawing import Image, bgr, circle, fitting_size, polygon, polyline, text
from bci_nodes.display.settings import Colours
from bci_nodes.paradigms.wheelchair.captions import caption, headline
from bci_nodes.paradigms.wheelchair.destinations import place_name
from bci_nodes.paradigms.wheelchair.place_editor import PlaceEditor
from bci_nodes.paradigms.wheelchair.plan_view import PlanView
from bci_nodes.stimuli.offer import GO_TO
from p300_core.geometry import Floats, Pose
from p300_core.grid import Grid
from p300_core.robot import Footprint

_PIXELS_A_METRE = 34.0
_BAR_PX, _BUTTON_PX = 28, 190
"""Of the strip for places, at the top of the map."""

_COLOURS = Colours()
_FAINT, _ACCENT = bgr(_COLOURS.option), bgr(_COLOURS.pending)


class OperatorPanel(Dashboard):
    def __init__(self, footprint: Footprint, editor: PlaceEditor | None = None) -> None:
        super().__init__(headline, caption)
        self.editor = editor
        self._view: PlanView | None = None
        self._footprint = footprint
        self._trail: deque[Floats] = deque(maxlen=2000)
        self.plan: Floats = np.empty((0, 2))
        self.arrows_drive = True

    def draw(self, grid: Grid | None, chair: Pose, now_s: float) -> Image:
        image = self.without_vehicle(now_s)
        if grid:
            self._draw_map(image[VEHICLE_ROWS], grid, chair)
        return image

    def drag(self, down: ArrayLike, up: ArrayLike, grid: Grid, chair: Pose | None) -> None:
        """In the panel's pixels. `chair` is None while its pose is unsure."""
        ends = np.array([down, up], float) - (0, VEHICLE_ROWS.start)
        (x, y), editor = ends[0], self.editor
        if not (editor and self._view and 0 <= y < VEHICLE_ROWS.stop - VEHICLE_ROWS.start):
            return
        if y > _BAR_PX:
            first, last = self._view.points(ends)
            editor.point(first, last, chair, grid)
        elif x < _BUTTON_PX and not editor.pose:
            editor.begin(chair)

    def _draw_places(self, image: Image, view: PlanView, editor: PlaceEditor) -> None:
        ink, named = bgr(_COLOURS.text), [(p.name, p.pose) for p in editor.book.places]
        for name, pose in named + ([("", editor.pose)] if editor.pose else []):
            arrow = view.pixels(pose.to_outer(np.array([[0.3, 0], [-0.1, 0.14], [-0.1, -0.14]])))
            polygon(image, arrow, ink if name else _ACCENT)
            text(image, name, (arrow[:, 0].mean(), arrow[:, 1].max() + 9), 13, ink, 0.5)
        image[:_BAR_PX], row = bgr(_COLOURS.background), _BAR_PX / 2
        if editor.pose:
            text(image, f"Name: {editor.name}_", (14, row), 15, _ACCENT)
            text(image, "Enter saves", (WIDTH - 14, row), 13, _FAINT, 1)
            return
        image[3 : _BAR_PX - 3, 14:_BUTTON_PX] = bgr(_COLOURS.floor)
        text(image, "Save this place (Enter)", (7 + _BUTTON_PX / 2, row), 14, ink, 0.5)
        words = editor.outcome or "or drag on the map, the way to face"
        size = fitting_size(words, 13, WIDTH - _BUTTON_PX - 28)
        text(image, words, (_BUTTON_PX + 14, row), size, _ACCENT if editor.outcome else _FAINT)

    def _draw_map(self, image: Image, grid: Grid, chair: Pose) -> None:
        height, width, _ = image.shape

        middle = Pose(chair.x, chair.y, math.pi / 2)
        self._view = view = PlanView(image, middle, _PIXELS_A_METRE, _COLOURS)
        pixels = view.pixels
        view.draw_map(grid)
        if self._trail and np.linalg.norm(self._trail[-1] - chair.xy) > 1:  # It has found itself.
            self._trail.clear()
        if not self._trail or np.linalg.norm(self._trail[-1] - chair.xy) > 0.05:
            self._trail.append(chair.xy)
        polyline(image, pixels(np.array(self._trail)), bgr(_COLOURS.wall), 2)
        if len(self.plan):
            polyline(image, pixels(self.plan), _ACCENT, 2)
            circle(image, pixels(self.plan[-1]), 5, _ACCENT)
        for option in self.offer.options if self.offer else ():
            nameless = option.verb == GO_TO and not place_name(option)
            if self.offer and nameless and option.name in self.offer.offered:
                colour = _ACCENT if option.name == self.offer.pending else _FAINT
                circle(image, pixels(option.end_pose(chair).xy), 4, colour)
        view.draw_chair(chair, self._footprint)
        view.draw_scale(13)
        if self.editor:
            self._draw_places(image, view, self.editor)
        if self.arrows_drive:
            text(image, "Arrow keys drive", (width - 14, height - 14), 13, _FAINT, 1)
