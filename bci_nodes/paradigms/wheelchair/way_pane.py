"""The right of the rider's screen: the room from above, and a button for each numbered way."""

import numpy as np

from bci_nodes.display.drawing import Bgr, Image, bgr, circle, mix, polygon, polyline, text
from bci_nodes.display.icons import draw_icon
from bci_nodes.paradigms.wheelchair.home_options import DOORWAY, GO_BACK, way_number
from bci_nodes.paradigms.wheelchair.layout import on_grid
from bci_nodes.paradigms.wheelchair.plan_view import PlanView
from bci_nodes.paradigms.wheelchair.settings import WheelchairLook
from bci_nodes.stimuli.offer import NOTHING, TURN, Offer, Option, State
from p300_core.geometry import Floats, Pose
from p300_core.grid import Grid
from p300_core.robot import load_robot

PANE_WIDTH = 0.36
"""As a share of the screen's."""
_BUTTONS_HEIGHT = 0.115
_LEAST_SHOWN_M, _MOVING_M = 2.0, 3.5


class WayPane:
    """The buttons flash, and not the marks on the plan, which move and may lie close together."""

    def __init__(self, settings: WheelchairLook, rows: slice, options: tuple[Option, ...]) -> None:
        self._settings, self._options, self._height = settings, options, settings.height_px
        self._footprint = load_robot(settings.robot).footprint
        self.left = round((1 - PANE_WIDTH) * settings.width_px)
        width, bottom = settings.width_px - self.left, rows.stop - _BUTTONS_HEIGHT * self._height
        self._plan = np.s_[rows.start : round(bottom), self.left :]
        self._ways = [option for option in options if way_number(option)]
        self.centres = {
            way.name: np.array([self.left + width * share, (bottom + rows.stop) / 2])
            for way in self._ways
            for share in [(way_number(way) - 0.5) / len(self._ways)]
        }
        ends = np.array([way.end_pose(Pose()).xy for way in self._ways])
        low = np.minimum(ends.min(axis=0), -_LEAST_SHOWN_M)
        high = np.maximum(ends.max(axis=0), _LEAST_SHOWN_M)
        if any(option.name.startswith(NOTHING) for option in options):  # It moves, and may turn.
            low, high = np.full(2, -_MOVING_M), np.full(2, _MOVING_M)
        room_px = np.array([bottom - rows.start, width]) - 0.12 * self._height
        self._pixels_a_metre = float((room_px / (high - low)).min())
        self._middle = Pose(*(low + high) / 2)

    def draw_room(self, image: Image, grid: Grid, chair: Pose) -> None:
        middle = chair.compose(self._middle)
        view = PlanView(image[self._plan], middle, self._pixels_a_metre, self._settings.colours)
        view.draw_map(grid)
        view.draw_chair(chair, self._footprint)
        view.draw_scale(0.019 * self._height)

    def draw_offer(self, image: Image, offer: Offer) -> None:
        colours, height, plan = self._settings.colours, self._height, image[self._plan]
        ground, line = bgr(colours.background), bgr(colours.floor)
        bottom = self._plan[0].stop
        polyline(image, [(self.left, self._plan[0].start), (self.left, bottom)], line)
        view = PlanView(plan, self._middle, self._pixels_a_metre, colours)
        for option in self._options:
            pending = option.name == offer.pending and offer.state is not State.MOVING
            colour = bgr(colours.pending if pending else colours.option)
            at = view.pixels(option.end_pose(Pose()).xy)
            if option in self._ways:
                faded = 0.85 * (option.name not in offer.offered)
                shade, radius = mix(bgr(colours.option), ground, faded), 0.029 * height
                self._badge(image, option, self.centres[option.name], radius, shade)
                if option.name in offer.offered:
                    self._badge(plan, option, at, 0.019 * height, colour)
            elif option.name == GO_BACK and option.name in offer.offered:
                draw_icon(plan, option, at, 0.018 * height, colour, ground)
            elif pending and option.verb != TURN and option.magnitude:
                circle(plan, at, 0.011 * height, colour)
            elif on_grid(option) and option.name in offer.offered:
                circle(plan, at, 0.0035 * height, colour)

    def _badge(self, image: Image, way: Option, at: Floats, radius: float, colour: Bgr) -> None:
        """A doorway's is an arch, and a place's a disc."""
        circle(image, at, radius, colour)
        if way.name.startswith(DOORWAY):
            polygon(image, at + radius * np.array([[-1, 0], [1, 0], [1, 1], [-1, 1]]), colour)
        ground = bgr(self._settings.colours.background)
        text(image, str(way_number(way)), (at[0], at[1]), 1.25 * radius, ground, 0.5)
