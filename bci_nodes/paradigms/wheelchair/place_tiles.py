"""A page of named places on the rider's screen."""

import numpy as np

from bci_nodes.display.drawing import Image, bgr, circle, fitting_size, mix, polygon, text
from bci_nodes.paradigms.wheelchair.destinations import COLUMNS, ROWS, place_name
from bci_nodes.paradigms.wheelchair.settings import WheelchairLook
from bci_nodes.stimuli.offer import Offer, Option

_TYPE, _GAP, _DISC_ROW = 0.056, 0.012, 0.3
"""The first two as shares of the screen's height, and the last of a tile's."""


class PlaceTiles:
    """A disc flashes, and not the tile, which would be too large for that."""

    def __init__(self, settings: WheelchairLook, rows: slice, options: tuple[Option, ...]) -> None:
        self._settings, self._height = settings, settings.height_px
        self._places = [option for option in options if place_name(option)]
        self._size = np.array([settings.width_px / COLUMNS, (rows.stop - rows.start) / ROWS])
        self._corners = [
            self._size * divmod(number, COLUMNS)[::-1] + (0, rows.start)
            for number in range(len(self._places))
        ]
        self.centres = {
            place.name: corner + self._size * (0.5, _DISC_ROW)
            for place, corner in zip(self._places, self._corners, strict=True)
        }

    def draw_offer(self, image: Image, offer: Offer) -> None:
        colours, height, gap = self._settings.colours, self._height, _GAP * self._height
        ground = bgr(colours.background)
        card = mix(ground, bgr(colours.floor), 0.45)
        outline = gap + (self._size - 2 * gap) * [[0, 0], [1, 0], [1, 1], [0, 1]]
        for number, (place, corner) in enumerate(zip(self._places, self._corners, strict=True), 1):
            faded, centre = 0.7 * (place.name not in offer.offered), self.centres[place.name]
            polygon(image, corner + outline, card)
            radius = self._settings.icon_radius * height
            circle(image, centre, radius, mix(bgr(colours.option), card, faded))
            text(image, str(number), (centre[0], centre[1]), 1.1 * radius, ground, 0.5)
            lines, size = _wrapped(place_name(place), _TYPE * height, self._size[0] - 4 * gap)
            ink = bgr(colours.pending if place.name == offer.pending else colours.text)
            for index, line in enumerate(lines):
                row = (
                    corner[1] + 0.72 * self._size[1] + 1.25 * size * (index - (len(lines) - 1) / 2)
                )
                text(image, line, (centre[0], row), size, mix(ink, card, faded), 0.5)


def _wrapped(name: str, size: float, room: float) -> tuple[list[str], float]:
    """On one line or two, whichever gives the larger type."""
    cuts = [index for index, letter in enumerate(name) if letter == " "]
    ways = [[name], *([name[:cut], name[cut + 1 :]] for cut in cuts)]
    if not cuts and fitting_size(name, size, room) < 0.55 * size:
        ways.append([name[: len(name) // 2], name[len(name) // 2 :]])
    sized = ((lines, min(fitting_size(line, size, room) for line in lines)) for lines in ways)
    return max(sized, key=lambda way: way[1])
