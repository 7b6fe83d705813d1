"""Filters EEG causally, and cuts the epoch after each flash by its time stamp."""

import heapq
import itertools
from collections import deque
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import numpy as np
from scipy import signal

from bci_nodes.eeg.holes import CONTEXT, LONGEST_HOLE, Holes, bridge
from p300_core.errors import InputError
from p300_core.geometry import Floats

Tag = TypeVar("Tag")

_KEPT_S = 10.0
_SETTLING_S = 0.5
_GAP_S = 0.02
_LOSSY_S = 5.0
"""One blank row is also how a file's reader marks a cut. It passes for a lost sample only so soon
after another."""
_MOST_STRETCH = 1.03
_NOTCH_HZ = 2.0
_MUSCLE_HZ = (22.0, 38.0)
"""Above the response and below the mains."""


@dataclass(frozen=True)
class Preprocessing:
    low_hz: float
    high_hz: float
    epoch_s: float
    notch_hz: float = 0.0
    """The mains frequency to stop; 0 for none."""
    order: int = 4
    """Of each edge of the Butterworth band-pass."""

    def at(self, rate_hz: float) -> "Preprocessing":
        """With an upper edge that this rate allows."""
        return replace(self, high_hz=min(self.high_hz, 0.45 * rate_hz))

    def samples(self, rate_hz: float) -> int:
        return round(self.epoch_s * rate_hz)

    def sections(self, rate_hz: float) -> Floats:
        if rate_hz <= 2 * self.high_hz:
            raise InputError(
                f"{rate_hz:g} Hz is too low a rate for a filter up to {self.high_hz:g} Hz"
            )
        band = _butterworth(self.order, (self.low_hz, self.high_hz), "bandpass", rate_hz)
        if not _NOTCH_HZ < self.notch_hz < rate_hz / 2 - _NOTCH_HZ:
            return band
        stop = (self.notch_hz - _NOTCH_HZ, self.notch_hz + _NOTCH_HZ)
        return np.vstack([band, _butterworth(2, stop, "bandstop", rate_hz)])


def _butterworth(order: int, band_hz: tuple[float, float], kind: str, rate_hz: float) -> Floats:
    return signal.butter(order, band_hz, kind, fs=rate_hz, output="sos")


@dataclass(frozen=True, eq=False)
class Epoch:
    samples: Floats
    """Filtered, of shape (channel, sample)."""
    sizes: Floats
    """Shape (3, channel): the root mean square, the peak, and that of the muscle band."""


class EpochCutter(Generic[Tag]):
    """Serves rides, calibration and evaluation alike. Flashes and EEG may arrive in any order.

    A flash has no epoch if that would touch a gap, a sample that is not finite, or the filter's
    settling time after either. A gap of a sample or two is bridged, unless such gaps are dense.
    """

    def __init__(self, preprocessing: Preprocessing, rate_hz: float) -> None:
        self._filters = [preprocessing.sections(rate_hz)] * 2
        if rate_hz > 2 * _MUSCLE_HZ[1]:
            self._filters[1] = _butterworth(4, _MUSCLE_HZ, "bandpass", rate_hz)
        self._rate_hz = rate_hz
        self._length = preprocessing.samples(rate_hz)
        self._states: list[Floats] = []
        self._due_s = self._settled_s = self._filtered_s = -np.inf
        self._holes, self._tail = Holes(rate_hz), np.empty((0, 0))
        self._chunks: deque[tuple[Floats, Floats]] = deque()
        self._waiting: list[tuple[float, int, float, int, Tag]] = []
        """A heap of the end, a serial number, the onset, the length and the tag."""
        self._serial = itertools.count()

    @property
    def next_end_s(self) -> float:
        return self._waiting[0][0] if self._waiting else np.inf

    def add_flash(self, onset_s: float, tag: Tag, length: int = 0) -> None:
        """`length` is in samples. One that is longer than usual has the sizes of its middle."""
        length = length or self._length
        end_s = onset_s + length / self._rate_hz
        heapq.heappush(self._waiting, (end_s, next(self._serial), onset_s, length, tag))

    def forget_flashes(self) -> None:
        self._waiting.clear()

    def add_samples(self, start_s: float, samples: Floats, after_gap: bool = False) -> None:
        """Takes consecutive samples of shape (sample, channel)."""
        if start_s < self._due_s - _GAP_S:  # The clock stepped back: the past is ambiguous.
            self._chunks.clear()
        finite, last = np.isfinite(samples), 0
        edges = np.flatnonzero(np.diff(finite.all(axis=1), prepend=False, append=False))
        for first, end in edges.reshape(-1, 2):
            run_s, run = start_s + first / self._rate_hz, samples[first:end]
            if finite[last:first].any():  # An electrode failed, and not the link.
                self._states = []
            if first or after_gap or self._due_s > self._filtered_s:
                run_s, run = self._bridged(run_s, run, after_gap and not first)
            self._filter(run_s, run)
            last = end
        if last < len(samples):
            self._states = [] if finite[last:].any() else self._states
            self._due_s = start_s + len(samples) / self._rate_hz
        elif after_gap and not last:
            self._states = []
        while self._chunks and self._chunks[0][0][-1] < start_s - _KEPT_S:
            self._chunks.popleft()

    def epochs(self) -> list[tuple[Tag, Epoch | None]]:
        """The flashes whose epochs have ended since the last call."""
        done = []
        bridgeable = self._due_s - self._filtered_s < (LONGEST_HOLE + 0.5) / self._rate_hz
        heard_s = self._filtered_s if self._states and bridgeable else self._due_s
        while self.next_end_s < heard_s + 0.5 / self._rate_hz:
            _, _, onset_s, length, tag = heapq.heappop(self._waiting)
            done.append((tag, self._cut(onset_s, length)))
        return done

    def latest(self) -> Epoch | None:
        """The EEG that has just arrived, as if it had a flash."""
        return self._cut(self._due_s - (self._length + 2) / self._rate_hz, self._length)

    def _bridged(self, start_s: float, samples: Floats, told: bool) -> tuple[float, Floats]:
        """With the samples that were lost before these. Failing that, the filter begins again."""
        lossy = told or abs(start_s - self._holes.latest_s) < _LOSSY_S
        lost = self._holes.bridgeable(self._filtered_s, start_s)
        if not (self._states and lost and (lossy or lost > 1)):
            self._states = []
            return start_s, samples
        filled = bridge(self._tail, samples[0], lost, self._rate_hz)
        return start_s - lost / self._rate_hz, np.concatenate([filled, samples])

    def _filter(self, start_s: float, samples: Floats) -> None:
        if not self._states or abs(start_s - self._filtered_s) > _GAP_S:
            # Start as if the first sample had always been there, so that an offset does not ring.
            self._states = [signal.sosfilt_zi(f)[:, :, None] * samples[0] for f in self._filters]
            self._settled_s, self._tail = start_s + _SETTLING_S, samples[:0]
        self._tail = np.concatenate([self._tail, samples[-CONTEXT:]])[-CONTEXT:]
        bands = np.empty((len(samples), 2, samples.shape[1]))
        for band, sections in enumerate(self._filters):
            bands[:, band], self._states[band] = signal.sosfilt(
                sections, samples, axis=0, zi=self._states[band]
            )
        times_s = start_s + np.arange(len(samples)) / self._rate_hz
        bands[times_s < self._settled_s] = np.nan
        self._chunks.append((times_s, bands))
        self._due_s = self._filtered_s = start_s + len(samples) / self._rate_hz

    def _cut(self, onset_s: float, length: int) -> Epoch | None:
        from_s = onset_s - 0.5 / self._rate_hz
        later = itertools.takewhile(lambda chunk: chunk[0][-1] >= from_s, reversed(self._chunks))
        chunks = list(later)[::-1]
        if not chunks:
            return None
        times_s = np.concatenate([times for times, _ in chunks])
        first = int(np.argmax(times_s >= from_s))
        bands = np.concatenate([samples for _, samples in chunks])[first : first + length]
        whole = len(bands) == length and times_s[first] - onset_s < 1 / self._rate_hz + _GAP_S
        if not (whole and np.isfinite(bands).all()):
            return None
        longest_s = _MOST_STRETCH * (length + 1) / self._rate_hz + _GAP_S
        if times_s[first + length - 1] - onset_s > longest_s:  # Many small gaps.
            return None
        middle = bands[max(length - self._length, 0) // 2 :][: self._length]
        size, muscle = np.sqrt(np.mean(middle**2, axis=0))
        peak = np.abs(middle[:, 0]).max(axis=0)
        return Epoch(bands[:, 0].T.copy(), np.array([size, peak, muscle]))
