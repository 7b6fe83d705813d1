"""Draws the flashes that the settings will give, and warns if they are too large."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from bci_nodes.display.flash_area import (
    DESK,
    MOST_FLASHES_HZ,
    MOST_SHARE,
    Viewing,
    field_share,
    flashing_pixels,
)
from bci_nodes.display.screen import Screen
from bci_nodes.display.settings import Appearance
from bci_nodes.stimuli.offer import Offer, State
from bci_nodes.stimuli.steering import can_steer

_MOST_ROWS = 720
"""Every shape is a share of the picture, so more pixels would only take longer."""


def worst_share(
    screen: Screen, settings: Appearance, offer: Offer, viewing: Viewing = DESK
) -> float:
    """Of a 10° field, over all the flashes that this offer can give."""
    groups = {offer.lit_by(group) for group in range(len(offer.groups))} - {()}
    if settings.timing.steered and can_steer(offer):
        groups = {offer.offered}  # Steering may join any options, and all of them bound that.
    dark, shares = screen.picture(offer, (), 0), [0.0]
    for lit in groups:
        flashing = flashing_pixels(dark, screen.picture(offer, lit, 0))
        if settings.photodiode.patch:  # The window draws it, black and white, over the picture.
            left, top, across, down = settings.photodiode.square(*dark.shape[1::-1])
            flashing[top : top + down, left : left + across] = True
        shares.append(field_share(flashing, viewing))
    return max(shares)


class FlashCheck:
    """A thread measures while the screen waits for the other nodes, so that no frame is late."""

    def __init__(
        self, screen: Callable[[Any], Screen], settings: Appearance, flashes_hz: float
    ) -> None:
        scale = min(_MOST_ROWS / settings.height_px, 1)
        size = {name: round(scale * getattr(settings, name)) for name in ("width_px", "height_px")}
        self._screen, self._settings = screen, settings.model_copy(update=size)
        self._needed = flashes_hz > MOST_FLASHES_HZ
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
        if self._needed and not (offer.audible or offer.single_trial) and most_lit > self._most_lit:
            names = tuple(dict.fromkeys(name for group in offer.groups for name in group))
            fullest = Offer(0, State.WAITING_COMMAND, offer.options, offer.groups, names, True)
            self._most_lit = most_lit
            self._share = self._worker.submit(
                lambda: worst_share(self._screen(self._settings), self._settings, fullest)
            )

    def warning(self) -> str:
        """Empty, except once after a measurement that is over the limit."""
        if not (self._share and self._share.done()):
            return ""
        share, self._share = self._share.result(), None
        if share <= MOST_SHARE:
            return ""
        self._needed = False
        advice = "Set the display's large_flashes to false. " * self._settings.large_flashes
        return (
            "these flashes exceed the WCAG 2.3.1 limit against photosensitive seizures:"
            f" filling {DESK}, they cover up to {share:.0%} of a 10-degree field,"
            f" and {MOST_SHARE:.0%} is allowed. {advice}See docs/flashes.md"
        )

    def close(self) -> None:
        self._worker.shutdown(cancel_futures=True)
