"""What is lit in each frame of the screen."""

from collections import deque
from collections.abc import Iterator
from itertools import count, repeat

import numpy as np
from pydantic import Field

from bci_nodes.stimuli.offer import Belief, Flash, Offer, State
from bci_nodes.stimuli.steering import LEAST_INTERVAL_S, Steering, can_steer, has_brake
from p300_core.settings import Settings


class Timing(Settings):
    flash_s: float = Field(0.1, ge=0.01, le=2, description="How long a flash lasts.")
    gap_s: float = Field(0.08, ge=0.01, le=5, description="Darkness between two flashes.")
    sequence_gap_s: float = Field(0.0, ge=0, le=30, description="More darkness after a sequence.")
    pause_s: float = Field(
        1.5, ge=0, le=30, description="Time to read the screen before a selection's first flash."
    )
    steered: bool = Field(
        True, description="Let the evidence choose what flashes; `false` for rows and columns."
    )
    validation_pause_share: float = Field(
        0.4,
        ge=0,
        le=1,
        description="With steered flashes, the share of `pause_s` used before a validation.",
    )


def group_order(groups: int, random: np.random.Generator) -> Iterator[int]:
    """Endless sequences, each a random permutation. No group flashes twice running."""
    last = None
    while True:
        order = random.permutation(groups).tolist()
        if order[0] != last or groups == 1:
            last = order[-1]
            yield from order


class RandomSchedule:
    """Flashes the options of the current offer. Every duration is a whole number of frames.

    It shows rows and columns until it hears a belief about the trial. Only a decoder that stops
    when it is sure sends one, so calibration and fixed stopping keep their whole sequences.
    """

    def __init__(self, timing: Timing, refresh_hz: float, random: np.random.Generator) -> None:
        self._random = random
        self._may_steer = timing.steered
        self._belief: Belief | None = None
        self.flash_frames = max(round(timing.flash_s * refresh_hz), 1)
        self.gap_frames = max(round(timing.gap_s * refresh_hz), 1)
        self._slot_s = (self.flash_frames + self.gap_frames) / refresh_hz
        self._sequence_gap_frames = round(timing.sequence_gap_s * refresh_hz)
        self._pause_frames = round(timing.pause_s * refresh_hz)
        glance_s = max(timing.pause_s * timing.validation_pause_share, LEAST_INTERVAL_S)
        self._glance_frames = min(round(glance_s * refresh_hz), self._pause_frames)

    def describe(self) -> str:
        """The timing as the screen can give it."""
        frames = self.flash_frames + self.gap_frames
        frame_ms = 1000 * self._slot_s / frames
        return (
            f"flashes last {self.flash_frames * frame_ms:.1f} ms and begin every"
            f" {frames * frame_ms:.1f} ms: {self.flash_frames} and {frames} frames"
            f" at {1000 / frame_ms:.4g} Hz"
        )

    def hear(self, belief: Belief) -> None:
        self._belief = belief

    def frames(self, offer: Offer) -> Iterator[tuple[tuple[str, ...], bool]]:
        """For each frame of a trial: the options lit, and whether a flash begins with it."""
        dark: tuple[tuple[str, ...], bool] = ((), False)
        if not (offer.flashing and offer.groups):
            yield from repeat(dark)
        yield from repeat(dark, self._glance_frames)
        validating = offer.state is State.WAITING_VALIDATION and self._steered_by(offer)
        if not (validating or offer.state is State.MOVING):  # The brake cannot wait.
            yield from repeat(dark, self._pause_frames - self._glance_frames)
        turns = map(offer.lit_by, group_order(len(offer.groups), self._random))
        steering = Steering(offer, self._slot_s, self._random)
        for slot in count(1):
            if not (belief := self._steered_by(offer)):
                lit = next(turns)
            else:
                lit = (
                    steering.for_brake(belief, turns)
                    if has_brake(offer)
                    else steering.choose(belief)
                )
            steering.shown(lit)
            yield lit, True
            yield from repeat((lit, False), self.flash_frames - 1)
            yield from repeat(dark, self.gap_frames)
            if slot % len(offer.groups) == 0:
                yield from repeat(dark, self._sequence_gap_frames)
            if slot == offer.sequences * len(offer.groups):
                yield from repeat(dark)

    def _steered_by(self, offer: Offer) -> Belief | None:
        heard = self._belief is not None and self._belief.trial == offer.trial
        steered = heard and self._may_steer and (can_steer(offer) or has_brake(offer))
        return self._belief if steered else None


class FlashScript:
    """Flashes whose times a recording dictates, in place of a random schedule."""

    def __init__(self, flash_s: float) -> None:
        self._flash_s = flash_s
        self._coming: deque[Flash] = deque()
        self._shown: Flash | None = None

    def add(self, flash: Flash) -> None:
        self._coming.append(flash)

    def frame(self, trial: int, now_s: float) -> tuple[tuple[str, ...], list[Flash]]:
        """The options lit at `now_s`, and the flashes that have begun since the last frame."""
        begun = []
        while self._coming and self._coming[0].onset_s <= now_s:
            if (flash := self._coming.popleft()).trial == trial:
                begun.append(flash)
                self._shown = flash
        shown = self._shown
        if shown and shown.trial == trial and now_s - shown.onset_s < self._flash_s:
            return shown.options, begun
        return (), begun
