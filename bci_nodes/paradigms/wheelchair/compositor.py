"""Keeps a picture ready for every frame."""

from concurrent.futures import Future, ThreadPoolExecutor

from bci_nodes.display.drawing import Image, bgr, blank
from bci_nodes.paradigms.wheelchair.screen import RiderScreen
from bci_nodes.paradigms.wheelchair.settings import WheelchairLook
from bci_nodes.stimuli.offer import Offer
from p300_core.geometry import Pose
from p300_core.grid import Grid


class Compositor:
    """The room takes longer than a frame to draw, so a thread draws it while the flashes go on."""

    def __init__(self, settings: WheelchairLook) -> None:
        self._settings = settings
        self._worker = ThreadPoolExecutor(1)
        self._screen: RiderScreen | None = None
        self._drawing: Future[Image] | None = None
        self._drawn_from: tuple[Grid | None, Pose] | None = None
        self._shown: tuple[Offer | None, tuple[str, ...]] = (None, ())
        empty = blank(settings.width_px, settings.height_px, bgr(settings.colours.background))
        self._room = self._still = self._picture = empty

    def picture(
        self, offer: Offer | None, lit: tuple[str, ...], grid: Grid | None, chair: Pose
    ) -> Image:
        """The very same array as last time, if nothing has changed."""
        if offer is None:
            return self._picture
        if self._screen is None or self._screen.options != offer.options:
            self._screen, self._drawn_from = RiderScreen(self._settings, offer.options), None

        redraw = offer is not self._shown[0]
        if self._drawing and self._drawing.done():
            self._room, self._drawing, redraw = self._drawing.result(), None, True
        if self._drawing is None and self._drawn_from != (grid, chair):
            self._drawn_from = (grid, chair)
            self._drawing = self._worker.submit(self._screen.room, grid, chair)
        if redraw:
            self._still = self._screen.still(self._room, offer)
        if redraw or lit != self._shown[1]:
            self._picture = self._screen.flashed(self._still, lit) if lit else self._still
        self._shown = (offer, lit)
        return self._picture

    def close(self) -> None:
        self._worker.shutdown()
