"""Plays a recording into the decoder of a ride, as its amplifier, screen and protocol would."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from bci_nodes.decoding.decision import Decision
from bci_nodes.decoding.model import Model
from bci_nodes.decoding.online import LOOK_S, OnlineDecoder
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.channels import find_channels
from bci_nodes.eeg.frame import Frame
from bci_nodes.eeg.recording import Block, Recording
from bci_nodes.stimuli.offer import Flash, Offer, State

_BETWEEN_RUNS_S = 60.0


@dataclass(frozen=True)
class Screen:
    """What the flash codes of a recording mean."""

    names: dict[frozenset[int], str]
    groups: dict[int, tuple[str, ...]]
    """The options that each code lights."""


@dataclass(frozen=True)
class Outcome:
    """Of one block. Options are named by their flash codes, such as `3+8`."""

    wanted: str | None
    """None in an idle block."""
    decisions: tuple[Decision, ...]
    """An idle block is replayed to its end, and can have more than one."""
    duration_s: float
    decided_s: float = math.nan
    """From its first flash to its first decision."""
    halt: str = ""
    """Why the ride would have halted. Nothing is decided from then on."""

    @property
    def decision(self) -> Decision | None:
        return self.decisions[0] if self.decisions else None


class Player:
    """A recording has no validations, so every selection is taken as validated."""

    def __init__(self, model: Model, stopping: Stopping, recording: Recording) -> None:
        self.decoder, self._recording = OnlineDecoder(model, stopping), recording
        self._columns = find_channels(model.labels, recording.labels, recording.source)
        self._labels, self._scale = model.labels, model.microvolts_per_unit
        self._samples, self._start_s, self._played = np.empty((0, 0)), 0.0, 0

    def outcomes(self, screen: Screen | None) -> Iterator[Outcome]:
        """None without a screen, although the decoder still hears the EEG."""
        for samples, blocks in self._recording.runs():
            self._start_s = self._time_s(self._played) + _BETWEEN_RUNS_S
            self._samples, self._played = samples, 0
            for block in blocks:
                while self._played < min(block.onsets[0], len(samples)):
                    self._play(self._time_s(block.onsets[0]))
                wanted = screen.names.get(block.target_codes) if screen else None
                idle = screen and set(block.codes) == set(screen.groups) and not block.targets.any()
                if screen and (wanted or idle):
                    yield self._outcome(screen, block, wanted)

    def _outcome(self, screen: Screen, block: Block, wanted: str | None) -> Outcome:
        decoder, first_s = self.decoder, self._time_s(block.onsets[0])
        count = len(block.onsets)
        flashing_s = (self._time_s(block.onsets[-1]) - first_s) * count / max(count - 1, 1)
        outcome, first = Outcome(wanted, (), flashing_s), 0
        self._begin(screen, block, first)
        while decoder.due_s < math.inf and self._played < len(self._samples):
            decision = self._play(decoder.due_s)
            if halt := decoder.fault(now_s := self._time_s(self._played)):
                outcome = replace(outcome, halt=halt)
                break
            if decision:
                decoder.bear_out()
                outcome = (
                    outcome if outcome.decisions else replace(outcome, decided_s=now_s - first_s)
                )
                outcome = replace(outcome, decisions=(*outcome.decisions, decision))
                if wanted:
                    break
                self._begin(screen, block, first := first + decision.flashes)
        decoder.offer(Offer(decoder.trial + 1, State.HALTED, (), ()))
        return outcome

    def _begin(self, screen: Screen, block: Block, first: int) -> None:
        trial, groups = self.decoder.trial + 1, tuple(screen.groups.values())
        offered = tuple(screen.names.values())
        self.decoder.offer(Offer(trial, State.WAITING_COMMAND, (), groups, offered, True))
        for onset, code in zip(block.onsets[first:], block.codes[first:], strict=True):
            self.decoder.add_flash(Flash(trial, self._time_s(onset), screen.groups[code]))

    def _play(self, until_s: float) -> Decision | None:
        rate_hz, first = self._recording.rate_hz, self._played
        until_s = min(until_s, self._time_s(first) + LOOK_S)
        end = max(math.ceil((until_s - self._start_s) * rate_hz - 1e-3), first + 1)
        samples = self._samples[first:end, self._columns] * self._scale
        frame = Frame(self._time_s(first), rate_hz, self._labels, samples)
        self._played += len(samples)
        return self.decoder.add_frame(frame, frame.end_s)

    def _time_s(self, sample: int) -> float:
        return float(self._start_s + sample / self._recording.rate_hz)
