"""What a paradigm draws for its rider."""

from collections.abc import Callable
from functools import lru_cache
from typing import Protocol

from bci_nodes.display.drawing import Image
from bci_nodes.stimuli.offer import Offer


class Screen(Protocol):
    def picture(self, offer: Offer, lit: tuple[str, ...], elapsed_s: float) -> Image:
        """Within a frame. `elapsed_s` is the offer's age, and `lit` the options that flash now.

        It is the very same array as last time, if nothing has changed.
        """


class Still:
    """A screen on which nothing moves, and so needs drawing only when the offer or flash does."""

    def __init__(self, draw: Callable[[Offer, tuple[str, ...]], Image]) -> None:
        self._draw = lru_cache(2)(draw)

    def picture(self, offer: Offer, lit: tuple[str, ...], elapsed_s: float) -> Image:
        return self._draw(offer, lit)
