"""A rider before the screen, heard by the decoder: the nodes' own cores, with no middleware."""

from collections.abc import Iterator

import numpy as np

from bci_nodes.decoding.online import OnlineDecoder
from bci_nodes.decoding.selector import Decision
from bci_nodes.eeg.frame import Frame
from bci_nodes.stimuli.offer import Flash, Offer
from bci_nodes.stimuli.schedule import RandomSchedule, Timing
from p300_sim.riders.recorded import RecordedBrain
from p300_sim.riders.synthetic import SyntheticBrain

_REFRESH_HZ = 60
_LATENCY_S = 0.05
"""From the last sample of an epoch to its effect on screen and protocol."""
_BATCH = 10
"""Epochs that are handed over together while none of them can decide, which is cheaper."""
_RECORDED_STEP_S = 2 * _LATENCY_S


class Seat:
    """Its clock starts at 0, as the brain's must, and runs only during `select`."""

    def __init__(
        self,
        brain: SyntheticBrain | RecordedBrain,
        decoder: OnlineDecoder,
        timing: Timing,
        seed: int,
    ) -> None:
        self._brain, self._decoder = brain, decoder
        self._schedule = RandomSchedule(timing, _REFRESH_HZ, np.random.default_rng([seed, 4]))
        self._frames: Iterator[tuple[tuple[str, ...], bool]] = iter(())
        self._shown = 0
        self.now_s = 0.0

    @property
    def reused_sequences(self) -> int:
        return self._brain.reused_sequences if isinstance(self._brain, RecordedBrain) else 0

    def select(self, offer: Offer, wanted: str | None, longest_s: float) -> Decision | None:
        """Attends to `wanted` until the decoder decides. A trial that has not ended goes on."""
        brain, deadline_s = self._brain, self.now_s + longest_s
        if offer.trial != self._decoder.trial:
            self._decoder.offer(offer)
            self._frames = self._schedule.frames(offer)
            self._shown = 0
            self._steer()
            if isinstance(brain, RecordedBrain):
                brain.attend(offer, wanted)
        if isinstance(brain, SyntheticBrain) and not (offer.single_trial or offer.audible):
            brain.want(offer.trial, wanted, self.now_s)
        while self.now_s < deadline_s:
            if isinstance(brain, RecordedBrain):
                self._play(brain)
            else:
                self._flash(brain, offer, wanted, deadline_s)
            start_s, samples = brain.until(self.now_s)
            frame = Frame(start_s, brain.rate_hz, brain.labels, samples)
            if decision := self._decoder.add_frame(frame, self.now_s):
                return decision
            self._steer()
        return None

    def _steer(self) -> None:
        if belief := self._decoder.belief:
            self._schedule.hear(belief)

    def _play(self, brain: RecordedBrain) -> None:
        self.now_s += _RECORDED_STEP_S
        for flash in brain.flashes(self.now_s):
            self._decoder.add_flash(flash)

    def _flash(
        self, brain: SyntheticBrain, offer: Offer, wanted: str | None, deadline_s: float
    ) -> None:
        """Shows frames until the next epoch that could decide has reached the decoder."""
        undecided = self._decoder.sequences_in_full * len(offer.groups)
        while self.now_s < deadline_s:
            self.now_s += 1 / _REFRESH_HZ
            lit, begins = next(self._frames)
            if begins:
                brain.see(flash := Flash(offer.trial, self.now_s, lit), wanted, offer.audible)
                self._decoder.add_flash(flash)
                self._shown += 1
            if self._shown < undecided:
                if begins and self._shown % _BATCH == 0:
                    return
            elif self.now_s > self._decoder.due_s + _LATENCY_S - 0.5 / _REFRESH_HZ:
                return
