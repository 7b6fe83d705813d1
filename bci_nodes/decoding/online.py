"""The decoder of a ride: frames, flashes and offers in, decisions out."""

import math
from collections import deque

import numpy as np

from bci_nodes.decoding.brake import Brake
from bci_nodes.decoding.model import Model
from bci_nodes.decoding.selector import Decision, Selector
from bci_nodes.decoding.single_trial import judge
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.channels import find_channels
from bci_nodes.eeg.epochs import Epoch, EpochCutter
from bci_nodes.eeg.frame import Frame
from bci_nodes.stimuli.offer import (
    NOTHING,
    PAUSE,
    REPEAT,
    VALIDATE,
    WAKE,
    Belief,
    Flash,
    Offer,
    State,
)
from p300_core.errors import InputError

MAX_AGE_S = 1.0
_RATE_TOLERANCE = 0.005
_SAME_FLASH_S, _FARTHEST_FLASH_S = 0.008, 10.0
_WEIGHTY = (VALIDATE, PAUSE, WAKE, REPEAT)
"""Each acts at once, with no second selection to bear it out."""


def require_fitting_stopping(model: Model, stopping: Stopping, source: str) -> None:
    if model.repetitions and stopping.rule != "fixed":
        raise InputError(
            f"{source}: it was made by calibrate --preset paper, and needs that preset's fixed"
            " stopping"
        )


class OnlineDecoder:
    """Decides at most once in each trial, or once for each single trial; never from stale EEG."""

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
        self._early: deque[Flash] = deque(maxlen=4)
        self._judged: deque[Decision] = deque()
        self._single_trials = 0
        self.stray_flashes = 0
        """Those that were reported twice or out of order, or lie outside the EEG."""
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
        if not self._open or offer.single_trial:
            self.selector = None
        elif offer.state is State.MOVING:
            self.selector = Brake(self._model, self._stopping, offer.groups)
        else:
            each = {o.name: o.prior for o in offer.options if o.verb not in _WEIGHTY}
            priors = [each.get(name, 1.0) for name in offer.offered]
            self.selector = Selector(
                self._model, self._stopping, offer.offered, offer.groups, weighty, priors
            )
        self._cutter.forget_flashes()
        self._judged.clear()
        self._last_onset_s, self._single_trials = -math.inf, 0
        for flash in [flash for flash in self._early if flash.trial == self.trial]:
            self.add_flash(flash)

    def add_flash(self, flash: Flash, now_s: float | None = None) -> None:
        """A flash that is reported twice counts once. One may overtake its offer."""
        if now_s is not None and not abs(flash.onset_s - now_s) < _FARTHEST_FLASH_S:
            self.stray_flashes += 1
        elif flash.trial > self.trial:
            self._early.append(flash)
        elif not (self._open and flash.trial == self.trial):
            return
        elif flash.onset_s - self._last_onset_s < _SAME_FLASH_S:
            self.stray_flashes += 1
        else:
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
        samples = frame.samples_uv[:, self._columns] / self._model.microvolts_per_unit
        bad = np.flatnonzero(~np.isfinite(samples).all(axis=0))
        self._not_finite = (
            f"electrode {self._model.labels[bad[0]]} is not a number" if len(bad) else ""
        )
        self._cutter.add_samples(frame.start_s, samples, frame.after_gap)

        for flash, epoch in self._cutter.epochs():
            if not self._open:
                break
            fresh = None if self.fault(now_s) else epoch
            if self.selector is None:
                self._judged.append(self._judge(flash, fresh))
            elif decision := self.selector.add(flash.options, fresh):
                self._open = False
                return decision
        return self._judged.popleft() if self._judged else None

    def _judge(self, flash: Flash, epoch: Epoch | None) -> Decision:
        """What the flash lit only names the result."""
        self._single_trials += 1
        (target, chance), stimulus = judge(self._model, epoch), next(iter(flash.options), "")
        option, probability = (stimulus, chance) if target else (NOTHING, 1 - chance)
        return Decision(option, probability, self._single_trials, stimulus)

    def fault(self, now_s: float) -> str:
        """Why the rider cannot be heard; empty if they can."""
        if math.isinf(self._end_s):
            return "no EEG has arrived"
        if now_s - self._end_s > MAX_AGE_S:
            return "the EEG has stopped, or its clock is behind"
        if self._end_s - now_s > MAX_AGE_S:
            return "the EEG's clock is ahead"
        return ""
