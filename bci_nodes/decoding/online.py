"""The decoder of a ride: frames, flashes and offers in, decisions out."""

import math
from collections import deque
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bci_nodes.decoding.brake import Brake
from bci_nodes.decoding.fit_check import MISFIT, FitCheck
from bci_nodes.decoding.linear import binned
from bci_nodes.decoding.lost_electrodes import LostElectrodes
from bci_nodes.decoding.model import Model
from bci_nodes.decoding.neighbours import Neighbours
from bci_nodes.decoding.responses import Listener
from bci_nodes.decoding.selector import Decision, Selector
from bci_nodes.decoding.single_trial import judge
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.channels import find_channels
from bci_nodes.eeg.epochs import Epoch, EpochCutter
from bci_nodes.eeg.frame import Frame
from bci_nodes.eeg.signal_watch import SignalWatch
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
from p300_core.geometry import Floats

MAX_AGE_S, LOOK_S = 1.0, 0.4
_RATE_TOLERANCE = 0.005
_MISTIMED_S = 300.0
"""Nothing but flashes can show that it is mended, so after this long it is tried again."""
_SAME_FLASH_S, _FARTHEST_FLASH_S = 0.008, 10.0
_WEIGHTY = (VALIDATE, PAUSE, WAKE, REPEAT)
"""Each acts at once, with no second selection to bear it out."""


def require_fitting_stopping(model: Model, stopping: Stopping, source: str) -> None:
    if model.repetitions and stopping.rule != "fixed":
        raise InputError(
            f"{source}: it was made by calibrate --preset paper, and needs that preset's fixed"
            " stopping"
        )


class _Heard(NamedTuple):
    flash: Flash
    number: int
    stage: int


class OnlineDecoder:
    """Decides at most once in each trial, or once for each single trial; never from stale EEG."""

    def __init__(self, model: Model, stopping: Stopping) -> None:
        self._model = model
        self._stopping = stopping
        self._cutter: EpochCutter[_Heard] = EpochCutter(model.preprocessing, model.rate_hz)
        self._listener = Listener(model) if model.stages else None
        self._staged = False
        """Whether this trial's flashes are weighed in stages."""
        self._watch, self._looked_s, self._signal_fault = SignalWatch(), -math.inf, ""
        self.electrodes = LostElectrodes(model)
        self._fit = (
            None if model.covariance is None else FitCheck(model.gate.labels, model.covariance)
        )
        self._choices: list[tuple[str, Floats]] = []
        """Those since the last validation, each with its evidence at every latency."""
        self._pending, self._validations = "", list[str]()
        self._labels: tuple[str, ...] = ()
        self._columns: list[int] = []
        self._end_s = -math.inf
        self._last_onset_s = -math.inf
        self._open = False
        self._not_finite = ""
        self._early: deque[Flash] = deque(maxlen=4)
        self._judged: deque[Decision] = deque()
        self._lit: list[tuple[str, ...]] = []
        self._neighbours: Neighbours | None = None
        self._mistimed_s, self.dropped = math.inf, 0
        self.stray_flashes = 0
        """Those that were reported twice or out of order, or lie outside the EEG."""
        self.trial = -1
        self.selector: Selector | None = None

    @property
    def complaint(self) -> str:
        """Why the latest flash added no evidence; empty if it did."""
        return self._not_finite or (self.selector.complaint if self.selector else "")

    @property
    def due_s(self) -> float:
        """When the next EEG ends that could change the evidence."""
        return self._cutter.next_end_s if self._open else math.inf

    @property
    def misfit(self) -> str:
        if abs(self._end_s - self._mistimed_s) < _MISTIMED_S:
            return f"{MISFIT}: the responses come over 0.1 s late or early"
        return self._fit.fault if self._fit else ""

    @property
    def latency_s(self) -> float:
        """By how much the responses have been found to come later than in calibration."""
        return self._listener.latency.mean_s if self._listener else 0.0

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

    def require(self, stopping: Stopping) -> None:
        """Its confidences hold from now on, in the trial under way too. The brake keeps its own."""
        self._stopping = stopping
        if self.selector and not isinstance(self.selector, Brake):
            self.selector.require(stopping)

    def offer(self, offer: Offer) -> None:
        if offer.trial == self.trial:
            return
        self.trial, self._open = offer.trial, offer.flashing and bool(offer.offered)
        weighty = [option.name for option in offer.options if option.verb in _WEIGHTY]
        moving, listener = offer.state is State.MOVING, self._listener
        dynamic = (moving or self._stopping.rule == "dynamic") and not offer.single_trial
        latencies = listener.latency.weights if listener and dynamic else None
        self._staged, self._pending = latencies is not None, offer.pending
        self._validations = [option.name for option in offer.options if option.verb == VALIDATE]
        if not self._open or offer.single_trial:
            self.selector = None
        elif moving:
            self.selector = Brake(self._model, self._stopping, offer.groups, latencies)
        else:
            each = {o.name: o.prior for o in offer.options if o.verb not in _WEIGHTY}
            priors = [each.get(name, 1.0) for name in offer.offered]
            self.selector = Selector(
                self._model, self._stopping, offer.offered, offer.groups, weighty, priors, latencies
            )
        choosing = self.selector if self._staged and not moving else None
        self._neighbours = Neighbours(choosing) if choosing else None
        self._cutter.forget_flashes()
        self._judged.clear()
        self._last_onset_s, self._lit = -math.inf, []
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
            self._lit.append(flash.options)
            listener = self._listener if self._staged else None
            from_s = flash.onset_s - (listener.before_s if listener else 0)
            for stage, length in enumerate(listener.lengths() if listener else [0]):
                self._cutter.add_flash(from_s, _Heard(flash, len(self._lit), stage), length)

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
        self._watch.add(replace(frame, labels=self._model.labels, samples_uv=samples))
        if lost := list(self.electrodes.lost):
            samples, blank = samples.copy(), np.isnan(samples).all(axis=1)
            samples[:, lost] = np.nan_to_num(samples[:, lost], posinf=0, neginf=0)
            samples[blank] = np.nan
        bad = np.flatnonzero(~np.isfinite(samples).all(axis=0))
        self._not_finite = (
            f"electrode {self._model.labels[bad[0]]} is not a number" if len(bad) else ""
        )
        self._cutter.add_samples(frame.start_s, samples, frame.after_gap)
        if abs(frame.end_s - self._looked_s) >= LOOK_S - 1 / frame.rate_hz:
            self._looked_s = frame.end_s
            self._look()

        for heard, epoch in self._cutter.epochs():
            if not self._open:
                break
            self.dropped += not (epoch or heard.stage)
            fresh = None if self._staleness(now_s) else self.electrodes.mended(epoch)
            if self.selector is None:
                self._judged.append(self._judge(heard, fresh))
            elif (decision := self._weigh(self.selector, heard, fresh)) and self._fits:
                self._open = False
                self._note(self.selector, decision)
                return decision
        return self._judged.popleft() if self._judged else None

    def bear_out(self) -> None:
        """Learns from the last selection, and from the one that it validated if any."""
        for _, log_ratios in self._choices:
            assert self._listener
            self._listener.latency.learn(log_ratios)
        self._choices.clear()

    def fault(self, now_s: float) -> str:
        """Why the rider cannot be heard, and so has no brake; empty if they can."""
        return self._staleness(now_s) or self._signal_fault or self.misfit

    @property
    def _fits(self) -> bool:
        timely = not self._neighbours or self._neighbours.negligible
        return timely and not self.misfit and (self._fit is None or self._fit.sure)

    def _look(self) -> None:
        """At the EEG itself, whether or not anything flashes."""
        model, quality, before = self._model, self._watch.quality(), self.electrodes.lost
        dead = [n for n, label in enumerate(model.gate.labels) if label in quality.dead]
        epoch = self._cutter.latest() if self._fit else None
        self.electrodes.look(dead, epoch)
        lost = self.electrodes.lost
        self._signal_fault = quality.fault(set(model.gate.labels) - set(self.electrodes.labels))
        if self.selector and set(dead).intersection(lost).difference(before):
            self.selector.forget()  # Its last epochs were scored as if it worked.
            self._neighbours = self._neighbours and Neighbours(self.selector)
        epoch = self.electrodes.mended(epoch)
        if self._fit and epoch and not model.gate.complaint(epoch.sizes):
            self._fit.look(binned(epoch.samples, model.stages[-1].bins), lost)

    def _weigh(self, selector: Selector, heard: _Heard, epoch: Epoch | None) -> Decision | None:
        lit = heard.flash.options
        if not (self._staged and self._listener):
            return selector.add(lit, epoch)
        response = self._listener.hear(heard.stage, epoch, self.electrodes.lost, bool(lit))
        decision = selector.weigh(heard.number, lit, response)
        if self._neighbours:
            self._neighbours.add(self._lit, heard.number, response)
            if not response.stages_left and self._neighbours.to_blame:
                self._mistimed_s = self._end_s
        return decision

    def _note(self, selector: Selector, decision: Decision) -> None:
        validates, evidence = decision.option in self._validations, selector.evidence
        self._choices = [each for each in self._choices if validates and each[0] == self._pending]
        if self._staged:
            log_ratios = evidence.log_ratios[:, evidence.offered.index(decision.option)]
            self._choices.append((decision.option, log_ratios))
        if validates:
            self.bear_out()

    def _judge(self, heard: _Heard, epoch: Epoch | None) -> Decision:
        """What the flash lit only names the result."""
        target, chance = judge(self._model, None if self.misfit else epoch)
        stimulus = next(iter(heard.flash.options), "")
        option, probability = (stimulus, chance) if target else (NOTHING, 1 - chance)
        return Decision(option, probability, heard.number, stimulus)

    def _staleness(self, now_s: float) -> str:
        if math.isinf(self._end_s):
            return "no EEG has arrived"
        if now_s - self._end_s > MAX_AGE_S:
            return "the EEG has stopped, or its clock is behind"
        if self._end_s - now_s > MAX_AGE_S:
            return "the EEG's clock is ahead"
        return ""
