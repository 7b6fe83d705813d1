"""The top line of every rider's screen."""

from bci_nodes.display.captions import remark
from bci_nodes.display.drawing import Image, bgr, polyline, text
from bci_nodes.display.settings import Colours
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
    if (offer.cue or offer.progress) and offer.state is not State.CHECKING:
        line, right = 0.016 * height, width - margin
        left = right - 0.25 * width
        polyline(image, [(left, row), (right, row)], bgr(colours.floor), line)
        end = left + offer.progress * (right - left)
        polyline(image, [(left, row), (end, row)], bgr(colours.validate_icon), line)
