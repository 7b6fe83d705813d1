"""An LSL stream as unbroken runs of samples, on this machine's clock.

When a stream is lost, liblsl discards the samples that are still queued.
"""

import socket
import time
from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
import pylsl

from bci_nodes.eeg.sample_clock import SampleClock
from bci_nodes.eeg.stream_channels import described_channels
from bci_nodes.eeg.time_base import LSL, UNIX, TimeBase
from p300_core import limits
from p300_core.errors import InputError
from p300_core.geometry import Floats

CONNECT_S, _UNPACKING_S = 5.0, 0.001
_STUDIED_S = 0.8
"""So much is heard before the clock and the unit are told."""
Run = tuple[float, Floats, bool]


def is_sampled(stream: pylsl.StreamInfo) -> bool:
    return stream.nominal_srate() > 0 and stream.channel_format() != pylsl.cf_string


class StampedInlet:
    """Any numeric stream, on this machine's LSL clock. A row that is all NaN is a lost sample.

    Raises pylsl's TimeoutError or LostError when the stream goes away.
    """

    def __init__(self, stream: pylsl.StreamInfo) -> None:
        self.name, self.uid, self.rate_hz = stream.name(), stream.uid(), stream.nominal_srate()
        self.source = source = f"LSL stream '{self.name}'"
        if not is_sampled(stream):
            raise InputError(f"{source} is not numbers at a regular rate")
        if self.rate_hz > limits.RATE_HZ or stream.channel_count() > limits.CHANNELS:
            raise InputError(
                f"{source} has {stream.channel_count()} channels at {self.rate_hz:g} Hz;"
                f" the limits are {limits.CHANNELS} channels and {limits.RATE_HZ} Hz"
            )
        self._inlet = pylsl.StreamInlet(stream, max_buflen=10, recover=False, as_numpy=True)
        self._local = stream.hostname() == socket.gethostname()
        info = self._inlet.info(CONNECT_S)
        self.channels, self.maker = (
            described_channels(info),
            info.desc().child_value("manufacturer"),
        )
        self._clock = SampleClock(self.rate_hz)
        self._blanks = self._blank_spells = 0
        self._broken = False
        self.time_base: TimeBase | None = None
        self.received = 0
        self._waiting = np.empty((0, 2 + len(self.channels)))
        """Each row has its stamp, its time of arrival, and the values."""
        self._inlet.time_correction(CONNECT_S)  # Only the first estimate takes time.
        self._inlet.open_stream(CONNECT_S)

    @property
    def gaps(self) -> int:
        return self._clock.gaps + self._blank_spells

    @property
    def lost_samples(self) -> int:
        return self._clock.lost_samples + self._blanks

    def runs(self, wait_s: float = 0.0) -> list[Run]:
        """Unbroken runs: the first sample's time, the values, and whether a gap came before."""
        values, stamps = self._pull(wait_s)
        now_s, known = pylsl.local_clock(), np.isfinite(stamps)
        if not self.received:  # Joining in mid-chunk, liblsl counts the stamps up from 0.
            known &= ~np.isclose(stamps, (1 + np.arange(len(stamps))) / self.rate_hz)
        self.received += len(stamps)
        rows = np.column_stack([stamps, np.full(len(stamps), now_s), values])[known]
        if self.time_base is None:
            self._waiting = rows = np.concatenate([self._waiting, rows])
            if not len(rows) or rows[-1, 1] - rows[0, 1] < _STUDIED_S:
                return []
            self.time_base = TimeBase(self.source, rows[:, 0], rows[:, 1], self._offsets_s())
            self._waiting = rows[:0]
        if len(rows):
            rows[:, 0] = self.time_base.local_s(rows[:, 0], rows[:, 1], self._offsets_s())
        rows = np.concatenate([self._waiting, rows])
        runs = self._clock.runs(rows[:, 0], rows[:, 1], now_s)
        self._waiting = rows[runs[-1][0].stop :] if runs else rows
        gaps = zip(runs, self._clock.after_gap, strict=True)
        return [
            part
            for (run, start_s), gap in gaps
            for part in self._parts(start_s, rows[run, 2:], gap)
        ]

    def _parts(self, start_s: float, values: Floats, after_gap: bool) -> Iterator[Run]:
        """Those between the blank rows."""
        blank, self._broken = np.asarray(np.isnan(values).all(axis=1)), self._broken or after_gap
        edges = [0, *(np.flatnonzero(np.diff(blank)) + 1).tolist(), len(values)]
        for first, end in pairwise(edges):
            if blank[first]:
                self._blanks += end - first
                self._blank_spells += not self._broken
            else:
                yield start_s + first / self.rate_hz, values[first:end], self._broken
            self._broken = bool(blank[first])

    def _pull(self, wait_s: float) -> tuple[Floats, Floats]:
        """liblsl wakes its reader at a chunk's first sample, while it still unpacks the others."""
        first = self._inlet.pull_chunk(wait_s, 1)
        if wait_s and len(first[1]):
            time.sleep(_UNPACKING_S)
        rest = self._inlet.pull_chunk(0.0, round(self.rate_hz) + 1)
        return np.concatenate([first[0], rest[0]]), np.concatenate([first[1], rest[1]])

    def _offsets_s(self) -> dict[str, float]:
        """Another machine's time of day may be off by any amount, so it counts as unknown."""
        offsets_s = {LSL: self._inlet.time_correction(CONNECT_S)}
        return offsets_s | {UNIX: -clock_offset_s(time.time)} if self._local else offsets_s


def clock_offset_s(clock: Callable[[], float]) -> float:
    """`clock` minus LSL's, from the reading least delayed by the scheduler."""
    readings = [(pylsl.local_clock(), clock(), pylsl.local_clock()) for _ in range(3)]
    before_s, other_s, after_s = min(readings, key=lambda reading: reading[2] - reading[0])
    return other_s - (before_s + after_s) / 2
