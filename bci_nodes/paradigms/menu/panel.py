"""The open menu, as a list in the operator's window."""

from bci_nodes.display.drawing import Image, bgr, fitting_size, text
from bci_nodes.display.settings import Colours
from bci_nodes.paradigms.menu.layout import caption_of, entries
from bci_nodes.paradigms.menu.request import MOST_OPTIONS
from bci_nodes.stimuli.offer import Offer

_COLOURS, _SIZE, _LEFT = Colours(), 16, 48


def draw_list(image: Image, offer: Offer) -> None:
    height, width, _ = image.shape
    for number, option in enumerate(entries(offer.options), 1):
        marked = option.name == (offer.pending or offer.cue)
        colour = bgr(_COLOURS.pending if marked else _COLOURS.text)
        row, words = number * height / (MOST_OPTIONS + 1), caption_of(option.name)
        text(image, str(number), (_LEFT - 14, row), _SIZE, colour, 1)
        text(image, words, (_LEFT, row), fitting_size(words, _SIZE, width - _LEFT - 14), colour)
