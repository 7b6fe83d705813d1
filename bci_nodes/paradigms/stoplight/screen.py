"""The stoplight's screen: the road from the driver's seat. x runs along it, and y to the left."""

import math

import cv2
import numpy as np

from bci_nodes.display.captions import headline
from bci_nodes.display.drawing import Bgr, Image, bgr, mix, polygon, text
from bci_nodes.display.perspective import Eye
from bci_nodes.display.top_bar import BAR_HEIGHT, framed
from bci_nodes.paradigms.stoplight.road import GO, HALT, SLOW, SPACING_M, RoadScene
from bci_nodes.paradigms.stoplight.settings import WithRoadLook
from bci_nodes.stimuli.offer import Offer, State

_LAMPS = {"red": bgr("#ff3b30"), "yellow": bgr("#ffd60a"), "green": bgr("#30e070")}
"""From the top."""
MEANINGS = {
    "usual": {HALT: "red", SLOW: "yellow", GO: "green"},
    "swapped": {HALT: "yellow", SLOW: "green", GO: "red"},
}
_SKY, _HAZE, _GRASS, _ASPHALT = map(bgr, ("#22364f", "#3b536e", "#24422f", "#2b2f36"))
_PAINT, _DARK, _TREE = bgr("#d8dce2"), bgr("#0c0f14"), bgr("#1c5236")
_SIGHT_M, _DASH_M, _TREE_M = 160.0, 9.0, 25.0
_DISC = np.exp(1j * np.linspace(0, math.tau, 28, endpoint=False))


def road_headline(offer: Offer, colours: str = "") -> str:
    """The operator's panel does not know the `colours`."""
    if offer.scene and offer.state in (State.MOVING, State.CALIBRATING):
        if colours:
            return f"Stop at {MEANINGS[colours][HALT]} lights"
        return f"The light says {offer.pending}" if offer.pending else "Driving"
    if offer.state is State.FINISHED and not offer.electrodes:
        return "The drive is over. Thank you"
    return headline(offer)


class RoadScreen:
    def __init__(self, settings: WithRoadLook) -> None:
        self._settings = settings
        self._offer: Offer | None = None
        self._scene: RoadScene | None = None
        self._still = np.empty(0, np.uint8)

    def picture(self, offer: Offer, lit: tuple[str, ...], elapsed_s: float) -> Image:
        """A light changes with its offer, and so in the frame that is stamped as its flash."""
        settings = self._settings
        if offer is not self._offer:
            words = road_headline(offer, settings.stoplight.colours)
            self._still, whole = framed(settings, offer, words, False)
            driving = offer.scene and not whole and offer.state is not State.HALTED
            self._offer, self._scene = offer, RoadScene.from_text(offer.scene) if driving else None
        if self._scene is None:
            return self._still
        image = self._still.copy()
        self._draw(image[round(BAR_HEIGHT * len(image)) :], self._scene, elapsed_s)
        return image

    def _draw(self, image: Image, scene: RoadScene, elapsed_s: float) -> None:
        car, (height, width, _) = scene.car.after(elapsed_s), image.shape
        here, far = car.position_m, car.position_m + _SIGHT_M
        eye = Eye(image, (here, 0, 1.3), 0.0, 50, 0.56)
        cv2.rectangle(image, (0, 0), (width, eye.horizon_row), _SKY, cv2.FILLED)
        cv2.rectangle(image, (0, eye.horizon_row), (width, height), _GRASS, cv2.FILLED)

        def paint(start: float, end: float, right: float, left: float, colour: Bgr) -> None:
            eye.fill([(start, right, 0), (end, right, 0), (end, left, 0), (start, left, 0)], colour)

        paint(here + 2, here + 2000, -2.2, 5.8, _ASPHALT)
        for edge in (-2.0, 5.5):
            paint(here + 2, far, edge, edge + 0.12, _PAINT)
        for at in np.arange(here // _DASH_M * _DASH_M, here + 100, _DASH_M):
            paint(at, at + 3, 1.74, 1.86, _PAINT)
        paint(scene.line_m, scene.line_m + 0.6, -2.0, 1.8, _PAINT)
        for at in np.arange(far // _TREE_M * _TREE_M, here + 3, -_TREE_M):
            for side in (-8.0, 12.0):
                colour = mix(_TREE, _SKY, (at - here) / _SIGHT_M)
                eye.fill([(at, side - 2, 0), (at, side + 2, 0), (at, side, 7)], colour)
        self._draw_light(eye, scene.line_m + SPACING_M, "")
        self._draw_light(eye, scene.line_m, scene.light)

        bonnet = np.array([[0, 1], [0.14, 0.93], [0.86, 0.93], [1, 1]]) * (width, height)
        polygon(image, bonnet, _DARK)
        words = f"{3.6 * car.speed_m_s:.0f} km/h"
        text(image, words, (width / 2, 0.966 * height), 0.04 * height, _PAINT, 0.5)
        if car.acceleration_m_s2 < 0:
            text(image, "Braking", (0.7 * width, 0.966 * height), 0.04 * height, _LAMPS["red"], 0.5)

    def _draw_light(self, eye: Eye, line_m: float, meaning: str) -> None:
        """It is larger than life, and beyond the line, so that it is plain from 70 m and from 2."""
        x = line_m + 18
        colour = mix(_DARK, _HAZE, min((x - eye.position_m[0]) / (2 * _SIGHT_M), 1))
        for right, left, low, high in (
            (-3.2, -3, 0, 6.2),
            (-3, 0, 6, 6.2),
            (-0.65, 0.65, 2.6, 6.2),
        ):
            eye.fill([(x, right, low), (x, left, low), (x, left, high), (x, right, high)], colour)
        on = MEANINGS[self._settings.stoplight.colours].get(meaning)
        for number, (name, lamp) in enumerate(_LAMPS.items()):
            disc = 0.48 * _DISC + 1j * (5.55 - 1.15 * number)
            corners = np.column_stack([np.full(len(disc), x), disc.real, disc.imag])
            eye.fill(corners, lamp if name == on else mix(lamp, colour, 0.88))
