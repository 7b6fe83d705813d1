"""Turns a stream's jittery time stamps into evenly spaced runs of samples.

Stamps come late, in bursts or out of order, but then return to the line that the amplifier's clock
draws. Only lost samples move that line for good. So a sample that is off the line waits, until the
stamps return or it is clear that they will not.
"""

from collections import deque

import numpy as np

from p300_core.geometry import Floats

MAX_JITTER_S = 0.05
"""A lasting step of the stamps by more than this is a gap, however much they jitter."""
DOUBT_S = 0.3
"""How long a sample may wait."""
_LEARNING_S = 2.0
_REMEMBERED_FALLS = 50
_SLOWEST_RISE, _FASTEST_RISE, _FALL = 0.001, 0.03, 0.02
"""In seconds a second. A stamp is more often late than early, so the line hugs the earliest."""


class SampleClock:
    """LSL's own dejittering is not used: it would close up a gap, and shift everything after it."""

    def __init__(self, rate_hz: float) -> None:
        self._period_s = 1 / rate_hz
        self._due_s = -np.inf
        self._heard_s = self._rising_s = self._last_late_s = 0.0
        self._falls: deque[tuple[float, float]] = deque(maxlen=_REMEMBERED_FALLS)
        self.gaps = self.lost_samples = 0
        self.after_gap: list[bool] = []
        """For each run that `runs` last gave."""

    def runs(
        self, stamps_s: Floats, waited_s: Floats | float = np.inf
    ) -> list[tuple[slice, float]]:
        """Splits a chunk at its gaps. Gives each run's samples, and the time of its first.

        The samples after the last run are in doubt: give them again, with how long each has waited.
        """
        stamps_s, waited_s = self._spread(stamps_s), np.broadcast_to(waited_s, stamps_s.shape)
        runs, first, self.after_gap = [], 0, []
        while first < len(stamps_s):
            starts_s = stamps_s[first:] - np.arange(len(stamps_s) - first) * self._period_s
            count = self._on_line(starts_s)
            if gap := not count:
                if waited_s[first] < DOUBT_S:
                    break
                count = self._begin_again(starts_s)
            runs.append((slice(first, first + count), float(self._due_s)))
            self.after_gap.append(gap)
            self._follow(starts_s[:count] - self._due_s)
            first += count
        return runs

    def _spread(self, stamps_s: Floats) -> Floats:
        """Samples with one stamp were taken a period apart, the last just before that stamp."""
        rows = np.arange(len(stamps_s))
        ends = np.flatnonzero(np.abs(np.diff(stamps_s, append=np.inf)) >= self._period_s / 4)
        last = ends[np.searchsorted(ends, rows)]
        return stamps_s[last] - (last - rows) * self._period_s

    def _tolerance_s(self) -> float:
        """A loss only makes stamps later. So how far they fall back tells their jitter."""
        if self._heard_s < _LEARNING_S:
            return max(MAX_JITTER_S, 0.6 * self._period_s)
        falls_s = [size for when, size in self._falls if self._heard_s - when < 5 * _LEARNING_S]
        return max(min(1.5 * max(falls_s, default=0), MAX_JITTER_S), 0.6 * self._period_s)

    def _on_line(self, starts_s: Floats) -> int:
        """How many samples there are up to the last one that came when it was due."""
        on_time = np.flatnonzero(np.abs(starts_s - self._due_s) <= self._tolerance_s())
        return int(on_time[-1]) + 1 if len(on_time) else 0

    def _begin_again(self, starts_s: Floats) -> int:
        floor_s = np.minimum.accumulate(starts_s[::-1])[::-1]
        unbroken_s = np.sort(starts_s[floor_s - floor_s[0] <= self._tolerance_s()])
        start_s = unbroken_s[len(unbroken_s) // 4]
        if np.isfinite(self._due_s):
            self.gaps += 1
            self.lost_samples += max(round((start_s - self._due_s) / self._period_s), 0)
        self._due_s, self._last_late_s = start_s, 0.0
        return self._on_line(starts_s)

    def _follow(self, late_s: Floats) -> None:
        duration_s, error_s = len(late_s) * self._period_s, float(np.median(late_s))
        self._heard_s += duration_s
        fall_s = -np.diff(late_s, prepend=self._last_late_s).min()
        if fall_s > self._period_s / 10:
            self._falls.append((self._heard_s, fall_s))
        # Stamps that stay late are those of an amplifier that is slower than it says.
        self._rising_s = self._rising_s + duration_s if error_s > 0 else 0.0
        rise = min(_SLOWEST_RISE * (1 + self._rising_s**4), _FASTEST_RISE)
        step_s = float(np.clip(error_s, -_FALL * duration_s, rise * duration_s))
        self._due_s += duration_s + step_s
        self._last_late_s = late_s[-1] - step_s
