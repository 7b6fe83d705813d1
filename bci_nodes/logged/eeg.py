"""A log's EEG on one even grid of samples, with room for those that never arrived."""

import logging
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from p300_core import limits
from p300_core.errors import InputError
from p300_core.geometry import Floats
from p300_core.logs.reader import Log, stamp_s

_log = logging.getLogger(__name__)

TOPIC = "eeg/frames"
_GAP_S = 0.02
_LONGEST_GAP_S = 600.0  # Longer ones are shortened to this, to bound the memory they take.
_MOST_MISSING = 2_000_000


@dataclass(frozen=True, eq=False)
class LoggedEeg:
    labels: tuple[str, ...]
    rate_hz: float
    values_uv: NDArray[np.float32]
    """Shape (row, channel): the samples that arrived."""
    starts_s: Floats
    firsts: NDArray[np.int64]
    counts: NDArray[np.int64]
    """Of each frame: its stamp, its first sample on the grid, and its length."""

    @property
    def positions(self) -> NDArray[np.int64]:
        """The sample that each row is."""
        rows = np.cumsum(self.counts) - self.counts
        return np.arange(len(self.values_uv)) + np.repeat(self.firsts - rows, self.counts)

    @property
    def length(self) -> int:
        return int(self.firsts[-1] + self.counts[-1])

    def gaps(self) -> list[tuple[int, int]]:
        """The first missing sample of each, and how many are missing."""
        ends = (self.firsts + self.counts)[:-1]
        return [(int(e), int(n)) for e, n in zip(ends, self.firsts[1:] - ends, strict=True) if n]

    def locate(self, times_s: ArrayLike) -> NDArray[np.int64]:
        """The nearest sample. It is beyond the ends for a time outside the EEG."""
        known_s = np.maximum.accumulate(self.starts_s)
        frames = np.maximum(np.searchsorted(known_s, times_s, "right") - 1, 0)
        samples = self.firsts[frames] + np.round((times_s - known_s[frames]) * self.rate_hz)
        return np.minimum(samples, np.append(self.firsts[1:], np.inf)[frames]).astype(np.int64)


def logged_eeg(log: Log) -> LoggedEeg:
    frames = [(entry.decode(entry.content), entry.content) for entry in log.entries[TOPIC]]
    if not (frames := [(frame, content) for frame, content in frames if frame.values]):
        raise InputError(f"{log.path}: there is no EEG in it")
    labels, rate_hz = frames[0][0].labels, frames[0][0].rate_hz
    if not (0 < rate_hz <= limits.RATE_HZ and labels):
        raise InputError(f"{log.path}: its EEG has no channels, or an impossible rate")
    alike = [each for each in frames if (each[0].labels, each[0].rate_hz) == (labels, rate_hz)]
    if len(alike) < len(frames):
        _log.warning(
            "%s: the stream came back with other channels; that part is left out", log.path
        )

    parts = [np.frombuffer(c, "<f4", offset=len(c) - 4 * frame.values) for frame, c in alike]
    parts = [part.reshape(-1, len(labels)) for part in parts]
    starts_s = np.array([stamp_s(frame) for frame, _ in alike])
    counts = np.array([len(part) for part in parts])
    between_s = np.diff(starts_s) - counts[:-1] / rate_hz
    broken = np.array([frame.after_gap for frame, _ in alike[1:]], bool) | (abs(between_s) > _GAP_S)
    lost = broken * np.maximum(np.round(np.minimum(between_s, _LONGEST_GAP_S) * rate_hz), 1)
    if lost.sum() > _MOST_MISSING + 10 * counts.sum():
        raise InputError(f"{log.path}: by its time stamps, nearly all of its samples are missing")
    firsts = np.concatenate([[0], np.cumsum(counts[:-1] + lost)]).astype(np.int64)
    return LoggedEeg(tuple(labels), rate_hz, np.concatenate(parts), starts_s, firsts, counts)
