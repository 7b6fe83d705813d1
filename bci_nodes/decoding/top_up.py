"""A short calibration within a ride, for a model that no longer fits. Nothing is saved."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.model import Model
from bci_nodes.eeg.channels import find_channels
from bci_nodes.eeg.frame import Frame
from bci_nodes.eeg.holes import LONGEST_HOLE, Holes
from bci_nodes.eeg.recording import Block, Recording
from bci_nodes.stimuli.offer import Flash, Offer, State
from p300_core.errors import InputError

_GOOD_AUC = 0.8


class TopUp:
    """Gathers the cued flashes and their EEG."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._frames: list[Frame] = []
        self._cues: dict[int, str] = {}
        self._flashes: dict[int, list[Flash]] = defaultdict(list)

    def offer(self, offer: Offer) -> bool:
        """Whether a target's last response has just ended."""
        if offer.flashing:
            self._cues[offer.trial] = offer.cue
        return offer.state is State.CALIBRATING and offer.trial - 2 in self._cues

    def add_flash(self, flash: Flash) -> None:
        self._flashes[flash.trial].append(flash)

    def add_frame(self, frame: Frame) -> None:
        columns = find_channels(self._model.labels, frame.labels, "the EEG stream")
        self._frames.append(replace(frame, samples_uv=frame.samples_uv[:, columns]))

    def recording(self) -> Recording:
        rate_hz, parts = self._model.rate_hz, []
        holes, due_s = Holes(rate_hz), -np.inf
        for frame in self._frames:
            # Any other gap gets more blank rows than are ever bridged, so no epoch spans it.
            blank = frame.after_gap and (holes.bridgeable(due_s, frame.start_s) or LONGEST_HOLE + 1)
            times_s = frame.start_s + np.arange(-blank, len(frame.samples_uv)) / rate_hz
            samples = np.pad(frame.samples_uv, ((int(blank), 0), (0, 0)), constant_values=np.nan)
            parts.append(np.column_stack([times_s, samples]))
            due_s = frame.end_s
        rows, blocks = np.vstack(parts), []
        samples = rows[:, 1:]
        for trial, cue in self._cues.items():
            if flashes := self._flashes[trial]:
                onsets = np.searchsorted(rows[:, 0], [f.onset_s - 0.5 / rate_hz for f in flashes])
                targets = np.array([cue in flash.options for flash in flashes])
                blocks.append(Block(samples, onsets, np.zeros_like(onsets), targets))
        return Recording("the top-up", self._model.labels, rate_hz, tuple(blocks))

    def trained(self, recording: Recording) -> Model | None:
        """None until it is good. It takes a second or two, and may run on another thread."""
        try:
            result = calibrate(recording, self._model.decoder) if recording.blocks else None
        except InputError:
            return None
        if not (result and result.is_surely(_GOOD_AUC)):
            return None
        return replace(result.model, paradigm=self._model.paradigm)
