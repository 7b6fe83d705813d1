"""The top line of every rider's screen."""

from bci_nodes.display.captions import remark
from bci_nodes.display.drawing import Image, bgr, blank, fitting_size, polyline, text, text_width
from bci_nodes.display.electrode_view import draw_electrodes
from bci_nodes.display.settings import Appearance, Colours
from bci_nodes.stimuli.offer import Offer, State

BAR_HEIGHT = 0.09
"""As a share of the screen's."""


def draw_top_bar(image: Image, words: str, asking: bool, offer: Offer, colours: Colours) -> None:
    """`asking` marks words that the rider is to act on. A calibration also gets its progress."""
    height, width, _ = image.shape
    row, margin = BAR_HEIGHT * height / 2, 0.035 * height
    size = fitting_size(words, 0.042 * height, (0.75 if offer.reason else 1) * width - 2 * margin)
    text(image, words, (margin, row), size, bgr(colours.pending if asking else colours.text))
    room = width - 3 * margin - text_width(words, size)
    lines, size = _fitted(remark(offer), 0.032 * height, room)
    for number, each in enumerate(lines):
        at = (width - margin, row + 1.2 * size * (number - (len(lines) - 1) / 2))
        text(image, each, at, size, bgr(colours.stop_icon), 1)
    if (offer.cue or offer.progress) and not (offer.state is State.CHECKING or offer.reason):
        line, right = 0.016 * height, width - margin
        left = right - 0.25 * width
        polyline(image, [(left, row), (right, row)], bgr(colours.floor), line)
        end = left + offer.progress * (right - left)
        polyline(image, [(left, row), (end, row)], bgr(colours.validate_icon), line)


def _fitted(words: str, size: float, room: float) -> tuple[list[str], float]:
    """On two lines, if one would run into the headline."""
    blanks = [index for index, letter in enumerate(words) if letter == " "]
    if not blanks or text_width(words, size) <= room:
        return [words], size
    cut = min(blanks, key=lambda index: abs(2 * index - len(words)))
    lines = [words[:cut], words[cut + 1 :]]
    return lines, min(fitting_size(line, 0.9 * size, room) for line in lines)


def framed(settings: Appearance, offer: Offer, words: str, asking: bool) -> tuple[Image, bool]:
    """An empty screen under its top line, and whether this offer has nothing more to show."""
    colours = settings.colours
    image = blank(settings.width_px, settings.height_px, bgr(colours.background))
    draw_top_bar(image, words, asking, offer, colours)
    if offer.state is State.CHECKING:
        draw_electrodes(image[round(BAR_HEIGHT * len(image)) :], offer.electrodes, colours)
    return image, offer.state in (State.CHECKING, State.FINISHED)
