"""The top line of every rider's screen."""

from bci_nodes.display.captions import remark
from bci_nodes.display.drawing import Image, bgr, blank, polyline, text
from bci_nodes.display.electrode_view import draw_electrodes
from bci_nodes.display.settings import Colours, DisplaySettings
from bci_nodes.paradigms.offer import Offer, State

BAR_HEIGHT = 0.09
"""As a share of the screen's."""


def draw_top_bar(image: Image, words: str, asking: bool, offer: Offer, colours: Colours) -> None:
    """`asking` marks words that the rider is to act on. A calibration also gets its progress."""
    height, width, _ = image.shape
    row, margin = BAR_HEIGHT * height / 2, 0.035 * height
    text(
        image,
        words,
        (margin, row),
        0.042 * height,
        bgr(colours.pending if asking else colours.text),
    )
    text(image, remark(offer), (width - margin, row), 0.032 * height, bgr(colours.stop_icon), 1)
    if (offer.cue or offer.progress) and not (offer.state is State.CHECKING or offer.reason):
        line, right = 0.016 * height, width - margin
        left = right - 0.25 * width
        polyline(image, [(left, row), (right, row)], bgr(colours.floor), line)
        end = left + offer.progress * (right - left)
        polyline(image, [(left, row), (end, row)], bgr(colours.validate_icon), line)


def framed(settings: DisplaySettings, offer: Offer, words: str, asking: bool) -> tuple[Image, bool]:
    """An empty screen under its top line, and whether this offer has nothing more to show."""
    colours = settings.colours
    image = blank(settings.width_px, settings.height_px, bgr(colours.background))
    draw_top_bar(image, words, asking, offer, colours)
    if offer.state is State.CHECKING:
        draw_electrodes(image[round(BAR_HEIGHT * len(image)) :], offer.electrodes, colours)
    return image, offer.state in (State.CHECKING, State.FINISHED)
