"""The decoder of a ride: frames, flashes and offers in, decisions out."""

import math

import numpy as np
from pydantic import Field

from bci_nodes.decoding.model import Model
from bci_nodes.decoding.selector import Decision, Selector, Stopping
from bci_nodes.eeg.channels import find_channels
from bci_nodes.eeg.epochs import EpochCutter
from bci_nodes.eeg.frame import Frame
from bci_nodes.paradigms.offer import PAUSE, REPEAT, VALIDATE, WAKE, Belief, Flash, Offer
from p300_core.errors import InputError
from p300_core.settings import Settings

MAX_AGE_S = 1.0
_RATE_TOLERANCE = 0.005
_WEIGHTY = (VALIDATE, PAUSE, WAKE, REPEAT)
"""Each acts at once, with no second selection to bear it out."""


class DecoderSettings(Settings):
    model: str = Field("", description="The rider's model file.")
    stopping: Stopping = Stopping()
    allow_unusable: bool = Field(
        False, description="Accept a model that is near chance. For simulated controls only."
    )


def require_fitting_stopping(model: Model, stopping: Stopping, source: str) -> None:
    if model.repetitions and stopping.rule != "fixed":
        raise InputError(
            f"{source}: it was made by calibrate --preset paper, and needs that preset's fixed"
            " stopping"
        )


class OnlineDecoder:
    """Decides at most once in each trial, and never from stale EEG."""

    def __init__(self, model: Model, stopping: Stopping) -> None:
        self._model = model
        self._stopping = stopping
        self._cutter: EpochCutter[Flash] = EpochCutter(model.preprocessing, model.rate_hz)
        self._labels: tuple[str, ...] = ()
        self._columns: list[int] = []
        self._end_s = -math.inf
        self._last_onset_s = -math.inf
        self._open = False
        self._not_finite = ""
        self.trial = -1
        self.selector: Selector | None = None

    @property
    def dropped(self) -> int:
        return self._cutter.dropped

    @property
    def complaint(self) -> str:
        """Why the latest flash added no evidence; empty if it did."""
        return self._not_finite or (self.selector.complaint if self.selector else "")

    @property
    def epoch_s(self) -> float:
        return self._model.preprocessing.epoch_s

    @property
    def sequences_in_full(self) -> int:
        """So many are always shown whole before a decision."""
        return self._stopping.sequences - 1 if self._stopping.rule == "fixed" else 0

    @property
    def belief(self) -> Belief | None:
        """For the screen to steer by. Fixed stopping needs whole sequences, and gives none."""
        if self.selector is None or self._stopping.rule == "fixed":
            return None
        evidence = self.selector.evidence
        each = zip(evidence.offered, evidence.posterior()[:-1].tolist(), strict=True)
        return Belief(self.trial, dict(each))

    def offer(self, offer: Offer) -> None:
        if offer.trial == self.trial:
            return
        self.trial, self._open = offer.trial, offer.flashing and bool(offer.offered)
        weighty = [option.name for option in offer.options if option.verb in _WEIGHTY]
        self.selector = (
            Selector(self._model, self._stopping, offer.offered, offer.groups, weighty)
            if self._open
            else None
        )
        self._cutter.forget_flashes()
        self._last_onset_s = -math.inf

    def add_flash(self, flash: Flash) -> None:
        """A flash that is reported twice counts once."""
        if self._open and flash.trial == self.trial and flash.onset_s > self._last_onset_s:
            self._last_onset_s = flash.onset_s
            self._cutter.add_flash(flash.onset_s, flash)

    def add_frame(self, frame: Frame, now_s: float) -> Decision | None:
        if not math.isclose(frame.rate_hz, self._model.rate_hz, rel_tol=_RATE_TOLERANCE):
            raise InputError(
                f"the EEG stream runs at {frame.rate_hz:g} Hz,"
                f" but the model was trained at {self._model.rate_hz:g} Hz"
            )
        if frame.labels != self._labels:
            self._columns = find_channels(self._model.labels, frame.labels, "the EEG stream")
            self._labels = frame.labels
        self._end_s = frame.end_s
        samples = frame.samples_uv[:, self._columns]
        bad = np.flatnonzero(~np.isfinite(samples).all(axis=0))
        self._not_finite = (
            f"electrode {self._model.labels[bad[0]]} is not a number" if len(bad) else ""
        )
        self._cutter.add_samples(frame.start_s, samples)

        for flash, epoch in self._cutter.epochs():
            if not (self._open and self.selector):
                break
            if decision := self.selector.add(flash.options, None if self.fault(now_s) else epoch):
                self._open = False
                return decision
        return None

    def fault(self, now_s: float) -> str:
        """Why the rider cannot be heard; empty if they can."""
        if math.isinf(self._end_s):
            return "no EEG has arrived"
        if now_s - self._end_s > MAX_AGE_S:
            return "the EEG has stopped, or its clock is behind"
        if self._end_s - now_s > MAX_AGE_S:
            return "the EEG's clock is ahead"
        return ""
