"""The drone's screen: eight regions round a centre, and a face on the one that flashes."""

import math

import cv2
import numpy as np

from bci_nodes.display.captions import caption, headline
from bci_nodes.display.drawing import Bgr, Image, bgr, blank, mix, polygon, polyline, text
from bci_nodes.display.icons import draw_icon
from bci_nodes.display.top_bar import BAR_HEIGHT, framed
from bci_nodes.paradigms.drone.face import load_face
from bci_nodes.paradigms.drone.layout import LEFT, MOVES, RIGHT, first_choice
from bci_nodes.paradigms.drone.settings import WithDroneLook
from bci_nodes.stimuli.offer import DIRECTION, REPEAT, TURN, Offer, Option, State
from p300_core.drone import BACKWARD, DOWN, FORWARD, UP
from p300_core.geometry import Floats

_CENTRE = 4
_GAP = 0.018
"""Between regions, as a share of the height."""
_FACE_SIDE = 0.48
"""Of a square with the face's area, as a share of a region's height.

Any picture then stays within WCAG's area, even one that is white all over.
"""


def t9_headline(offer: Offer) -> str:
    if offer.state is State.PAUSED and not offer.pending:
        return f"Paused. {'Choose Wake, or press' if offer.flashing else 'Press'} the space bar"
    return headline(offer, "Choose a direction", t9_caption)


def t9_caption(option: Option) -> str:
    straight = option.magnitude and option.verb != TURN
    return f"{option.verb.capitalize()} {_size(option)}" if straight else caption(option)


def _size(move: Option) -> str:
    if move.verb == TURN:
        return f"{abs(math.degrees(move.magnitude)):g}°"
    return f"{move.magnitude:g} m"


class T9Screen:
    def __init__(self, settings: WithDroneLook) -> None:
        self._settings, face = settings, load_face(settings.drone.face)
        width, height = settings.width_px, settings.height_px
        self._top, gap = round(BAR_HEIGHT * height), round(_GAP * height)
        self.region_size = ((width - 4 * gap) // 3, (height - self._top - 3 * gap) // 3)
        across, down = self.region_size
        self._places = [
            np.s_[top : top + down, left : left + across]
            for top in self._top + np.arange(3) * (down + gap)
            for left in gap + np.arange(3) * (across + gap)
        ]
        self._centre = self._places.pop(_CENTRE)
        scale = min(across / face.shape[1], down / face.shape[0])
        if not settings.large_flashes:
            side_px = _FACE_SIDE * min(down, 0.5 * across)
            scale = min(scale, side_px / math.sqrt(face.shape[0] * face.shape[1]))
        size = tuple(max(round(side * scale), 1) for side in face.shape[1::-1])
        self._face = cv2.resize(face, size, interpolation=cv2.INTER_AREA)
        self._ground = bgr(settings.colours.background)
        self._tile = mix(self._ground, bgr(settings.colours.floor), 0.55)
        self._still = self._picture = blank(width, height, self._ground)
        self._shown: tuple[Offer | None, tuple[str, ...], Image | None] = (None, (), None)

    def picture(
        self,
        offer: Offer | None,
        lit: tuple[str, ...],
        elapsed_s: float,
        camera: Image | None = None,
    ) -> Image:
        """The very same array as last time, if nothing has changed."""
        before, self._shown = self._shown, (offer, lit, camera)
        if offer is None or (offer is before[0] and lit == before[1] and camera is before[2]):
            return self._picture
        if offer is not before[0]:
            self._still = self._draw(offer)
        self._picture = self._still.copy()
        if camera is not None and offer.state not in (State.CHECKING, State.FINISHED):
            self._picture[self._centre] = camera
        rows, columns, _ = self._face.shape
        top, left = (self.region_size[1] - rows) // 2, (self.region_size[0] - columns) // 2
        for option, place in zip(offer.options, self._places, strict=False):
            if option.name in lit:
                region = self._picture[place]
                if not self._settings.large_flashes:  # Or the label would stick out behind it.
                    cv2.rectangle(region, (0, 0), self.region_size, self._tile, cv2.FILLED)
                region[top : top + rows, left : left + columns] = self._face
        return self._picture

    def _draw(self, offer: Offer) -> Image:
        settings, colours, tile = self._settings, self._settings.colours, self._tile
        asking = offer.cue or (offer.pending and offer.state is not State.WAITING_COMMAND)
        image, whole = framed(settings, offer, t9_headline(offer), bool(asking))
        if whole:
            return image
        for option, place in zip(offer.options, self._places, strict=False):
            region = image[place]
            region[:] = blank(*self.region_size, tile)
            faded = 0.0 if option.name in offer.offered else 0.7
            self._label(region, option, mix(bgr(colours.option), tile, faded), tile)
            # A frame round the cue while it flashes would make its response unlike a flight's.
            if option.name == offer.cue and not offer.flashing:
                line = round(0.06 * len(region))
                cv2.rectangle(region, (0, 0), self.region_size, bgr(colours.pending), line)
        if settings.drone.centre == "feedback":
            self._feedback(image[self._centre], offer)
        return image

    def _label(self, region: Image, option: Option, ink: Bgr, ground: Bgr) -> None:
        height, width, _ = region.shape
        size = min(height, 0.6 * width)
        if option.magnitude:
            text(region, _size(option), (width / 2, height / 2), 0.3 * size, ink, 0.5)
            return
        words = caption(option)
        middle = np.array([width / 2, height / 2 - 0.13 * size * bool(words)])
        _draw_sign(region, option, middle, 0.2 * size, ink, ground)
        text(region, words, (width / 2, height / 2 + 0.27 * size), 0.16 * size, ink, 0.5)

    def _feedback(self, region: Image, offer: Offer) -> None:
        """It changes only between selections, so that it draws no eye from a flash."""
        colours, (height, width, _) = self._settings.colours, region.shape
        if offer.state is State.WAITING_MAGNITUDE:
            chosen = Option(offer.pending, DIRECTION)
            self._label(region, chosen, bgr(colours.pending), self._ground)
        elif move := MOVES.get(offer.pending):
            size, faint = min(height, 0.6 * width), mix(bgr(colours.option), self._ground, 0.3)
            words = f"{first_choice(move.name).capitalize()} {_size(move)}"
            text(
                region, "Last move", (width / 2, height / 2 - 0.14 * size), 0.11 * size, faint, 0.5
            )
            at = (width / 2, height / 2 + 0.08 * size)
            text(region, words, at, 0.18 * size, bgr(colours.validate_icon), 0.5)


def _draw_sign(
    image: Image, option: Option, centre: Floats, radius: float, ink: Bgr, ground: Bgr
) -> None:
    def placed(points: object) -> Floats:
        return centre + radius * np.asarray(points, float)

    name = option.name
    if name in (LEFT, RIGHT):
        draw_icon(image, Option(name, TURN, 1 if name == LEFT else -1), centre, radius, ink, ground)
    elif name in (UP, DOWN):
        flip = np.array([1, 1 if name == UP else -1])
        polygon(image, placed(flip * [[0, -0.95], [0.7, -0.1], [-0.7, -0.1]]), ink)
        polyline(image, placed(flip * [[0, -0.1], [0, 0.8]]), ink, 0.3 * radius)
    elif name in (FORWARD, BACKWARD):
        flip = np.array([1, 1 if name == FORWARD else -1])
        for row in (-0.65, 0.1):
            chevron = flip * [[-0.7, row + 0.55], [0, row], [0.7, row + 0.55]]
            polyline(image, placed(chevron), ink, 0.26 * radius)
    elif name == REPEAT:
        angles = np.radians(np.linspace(-10, 270, 30))
        ring = 0.68 * np.column_stack([np.cos(angles), np.sin(angles)])
        polyline(image, placed(np.add(ring, (0, 0.1))), ink, 0.24 * radius)
        polygon(image, placed([[0, -1.02], [0.62, -0.58], [0, -0.14]]), ink)
    else:
        draw_icon(image, option, centre, radius, ink, ground)
