"""Draws the flashes that the settings will give, and warns if they are too large."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from bci_nodes.display.drawing import Image
from bci_nodes.display.face import load_face
from bci_nodes.display.flash_area import (
    DESK,
    MOST_FLASHES_HZ,
    MOST_SHARE,
    Viewing,
    field_share,
    flashing_pixels,
)
from bci_nodes.display.maze_screen import MazeScreen
from bci_nodes.display.rider_screen import RiderScreen
from bci_nodes.display.settings import DisplaySettings
from bci_nodes.display.t9_screen import T9Screen
from bci_nodes.paradigms.offer import Offer, State
from bci_nodes.paradigms.steering import can_steer
from p300_core.geometry import Pose

Painter = Callable[[tuple[str, ...]], Image]
"""The frame in which these options are lit."""
_MOST_ROWS = 720
"""Every shape is a share of the picture, so more pixels would only take longer."""


def _wheelchair(settings: DisplaySettings, offer: Offer) -> Painter:
    screen = RiderScreen(settings, offer.options)
    still = screen.still(screen.room(None, Pose()), offer)
    return lambda lit: screen.flashed(still, lit)


def _drone(settings: DisplaySettings, offer: Offer) -> Painter:
    screen = T9Screen(settings, load_face(settings.drone.face))
    return lambda lit: screen.picture(offer, lit, None)


def _maze(settings: DisplaySettings, offer: Offer) -> Painter:
    screen = MazeScreen(settings)
    return lambda lit: screen.picture(offer, lit, 0)


PAINTERS = {"wheelchair": _wheelchair, "drone": _drone, "maze": _maze}
"""The stoplight changes only every few seconds, and the listening screens not at all."""


def worst_share(settings: DisplaySettings, offer: Offer, viewing: Viewing = DESK) -> float:
    """Of a 10° field, over all the flashes that this offer can give."""
    paint = PAINTERS[settings.paradigm](settings, offer)
    groups = {offer.lit_by(group) for group in range(len(offer.groups))} - {()}
    if settings.timing.steered and can_steer(offer):
        groups = {offer.offered}  # Steering may join any options, and all of them bound that.
    dark, shares = paint(()), [0.0]
    for lit in groups:
        flashing = flashing_pixels(dark, paint(lit))
        if settings.photodiode.patch:  # The window draws it, black and white, over the picture.
            left, top, across, down = settings.photodiode.square(*dark.shape[1::-1])
            flashing[top : top + down, left : left + across] = True
        shares.append(field_share(flashing, viewing))
    return max(shares)


class FlashCheck:
    """A thread measures while the screen waits for the other nodes, so that no frame is late."""

    def __init__(self, settings: DisplaySettings, flashes_hz: float) -> None:
        scale = min(_MOST_ROWS / settings.height_px, 1)
        size = {name: round(scale * getattr(settings, name)) for name in ("width_px", "height_px")}
        self._settings = settings.model_copy(update=size)
        self._needed = settings.paradigm in PAINTERS and flashes_hz > MOST_FLASHES_HZ
        self._worker = ThreadPoolExecutor(1)
        self._share: Future[float] | None = None
        self._most_lit = 0

    @property
    def busy(self) -> bool:
        """Whether `warning` has yet to take in a measurement."""
        return self._share is not None

    def consider(self, offer: Offer) -> None:
        """Only the protocol knows the grid. Its first offer has it, unless a ride is under way."""
        most_lit = max(map(len, offer.groups), default=0)
        if self._needed and not offer.audible and most_lit > self._most_lit:
            names = tuple(dict.fromkeys(name for group in offer.groups for name in group))
            fullest = Offer(0, State.WAITING_COMMAND, offer.options, offer.groups, names, True)
            self._most_lit = most_lit
            self._share = self._worker.submit(worst_share, self._settings, fullest)

    def warning(self) -> str:
        """Empty, except once after a measurement that is over the limit."""
        if not (self._share and self._share.done()):
            return ""
        share, self._share = self._share.result(), None
        if share <= MOST_SHARE:
            return ""
        self._needed = False
        large = self._settings.large_flashes and self._settings.paradigm != "wheelchair"
        advice = "Set the display's large_flashes to false" if large else "See docs/flashes.md"
        return (
            "these flashes exceed the WCAG 2.3.1 limit against photosensitive seizures:"
            f" filling {DESK}, they cover up to {share:.0%} of a 10-degree field,"
            f" and {MOST_SHARE:.0%} is allowed. {advice}"
        )

    def close(self) -> None:
        self._worker.shutdown(cancel_futures=True)
