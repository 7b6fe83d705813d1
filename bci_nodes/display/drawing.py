"""Smooth shapes and text on an image of shape (row, column, BGR)."""

import cv2
import numpy as np
from numpy.typing import ArrayLike, NDArray

from bci_nodes.display.lettering import Ink, rendered, rendered_plain, runs

Image = NDArray[np.uint8]
Bgr = tuple[float, float, float]

_FONT = cv2.FONT_HERSHEY_SIMPLEX
_HAS_TYPEFACE = hasattr(cv2, "FontFace")
"""OpenCV 4 has only a plotter's strokes, and only for ASCII."""
_SHIFT = 4  # Coordinates carry four binary places, so shapes sit between pixels.
_LEAST_SIZE = 6
_EM = 0.95
"""The size of a system font that matches ours."""


def bgr(colour: str) -> Bgr:
    red, green, blue = bytes.fromhex(colour[1:])
    return blue, green, red


def mix(colour: Bgr, other: Bgr, share_of_other: float) -> Bgr:
    blue, green, red = (a + (b - a) * share_of_other for a, b in zip(colour, other, strict=True))
    return blue, green, red


def blank(width: int, height: int, colour: Bgr) -> Image:
    image = np.empty((height, width, 3), np.uint8)
    cv2.rectangle(image, (0, 0), (width, height), colour, cv2.FILLED)
    return image


def circle(image: Image, centre: ArrayLike, radius: float, colour: Bgr, line: float = 0) -> None:
    """Filled, unless `line` gives the width of an outline."""
    thickness = max(round(line), 1) if line else cv2.FILLED
    x, y = _fixed(centre).tolist()
    cv2.circle(image, (x, y), round(radius * 2**_SHIFT), colour, thickness, cv2.LINE_AA, _SHIFT)


def polygon(image: Image, points: ArrayLike, colour: Bgr) -> None:
    cv2.fillPoly(image, [_fixed(points)], colour, cv2.LINE_AA, _SHIFT)


def polyline(image: Image, points: ArrayLike, colour: Bgr, line: float = 1) -> None:
    cv2.polylines(image, [_fixed(points)], False, colour, max(round(line), 1), cv2.LINE_AA, _SHIFT)


def text(
    image: Image, words: str, at: tuple[float, float], size: float, colour: Bgr, align: float = 0
) -> None:
    """Writes capitals `size` high, centred on `at`'s row. `align` is 0 for left, 1 for right."""
    x, y = round(at[0] - align * text_width(words, size)), round(at[1] + size / 2)
    for number, run in enumerate(runs(words)):
        if found := _ink(run, number, size):
            ink, left, top, _ = found
            _paint(image, ink, x + left, y + top, colour)
        else:
            cv2.putText(image, run, (x, y), _FONT, _scale(size), colour, 1, cv2.LINE_AA)
        x += _width(run, number, size)


def text_width(words: str, size: float) -> int:
    return sum(_width(run, number, size) for number, run in enumerate(runs(words)))


def fitting_size(words: str, size: float, room: float) -> float:
    """`size`, or less if the words would be wider than `room`."""
    while size > _LEAST_SIZE and text_width(words, size) > room:
        size *= 0.95
    return size


def _ink(run: str, number: int, size: float) -> Ink | None:
    """None where OpenCV draws the run itself."""
    if number % 2:
        return rendered(run, round(_EM * size))
    return None if _HAS_TYPEFACE else rendered_plain(run, round(_EM * size, 1))


def _width(run: str, number: int, size: float) -> int:
    if found := _ink(run, number, size):
        return round(found[3])
    return cv2.getTextSize(run, _FONT, _scale(size), 1)[0][0] if run else 0


def _paint(image: Image, ink: NDArray[np.float64], left: int, top: int, colour: Bgr) -> None:
    ink = ink[max(-top, 0) :, max(-left, 0) :, None]
    part = image[max(top, 0) :, max(left, 0) :][: len(ink), : ink.shape[1]]
    part[:] = part + ink[: len(part), : part.shape[1]] * (np.array(colour) - part)


def _scale(size: float) -> float:
    return size / cv2.getTextSize("H", _FONT, 1.0, 1)[0][1]


def _fixed(points: ArrayLike) -> NDArray[np.int32]:
    return np.rint(np.clip(np.asarray(points), -1e5, 1e5) * 2**_SHIFT).astype(np.int32)
