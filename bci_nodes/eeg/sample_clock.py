"""Turns a stream's jittery time stamps into evenly spaced runs of samples.

Stamps come late, in bursts or out of order, but then return to the line that the amplifier's clock
draws. Only lost samples move that line for good. So a sample that is off the line waits, until the
stamps return or it is clear that they will not.
"""

from collections import deque
from typing import NamedTuple

import numpy as np

from p300_core.geometry import Floats

MAX_JITTER_S = 0.05
"""A lasting step of the stamps by more than this is a gap, however much they jitter."""
DOUBT_S = 0.3
"""How long a sample may wait."""
_LEARNING_S, _REMEMBERED_S, _SMOOTHED_S = 2.0, 10.0, 2.0
_FASTEST_SLEW = 0.03
_EARLY_PERCENT = 5


class _Heard(NamedTuple):
    """Of one run."""

    until_s: float
    late_s: float
    """The median, from a line that was never moved."""
    fall_s: float
    """The most that a stamp fell back."""
    steps_s: tuple[float, float]
    """How much later than that of the run before its last sample was stamped, and arrived."""


class SampleClock:
    """LSL's own dejittering is not used: it would close up a gap, and shift everything after it."""

    def __init__(self, rate_hz: float) -> None:
        self._period_s = 1 / rate_hz
        self._due_s = -np.inf
        self._heard_s = self._moved_s = self._jitter_s = 0.0
        self._last_s: tuple[float, float] | None = None
        self._recent: deque[_Heard] = deque()
        self._aim_s = self._aimed_s = 0.0
        self.gaps = self.lost_samples = 0
        self.after_gap: list[bool] = []
        """For each run that `runs` last gave."""

    def runs(
        self, stamps_s: Floats, arrivals_s: Floats | float = 0.0, now_s: float = np.inf
    ) -> list[tuple[slice, float]]:
        """Splits a chunk at its gaps. Gives each run's samples, and the time of its first.

        The samples after the last run are in doubt: give them again with the next chunk.
        """
        stamps_s, arrivals_s = self._spread(stamps_s), np.broadcast_to(arrivals_s, stamps_s.shape)
        runs, first, self.after_gap = [], 0, []
        while first < len(stamps_s):
            starts_s = stamps_s[first:] - np.arange(len(stamps_s) - first) * self._period_s
            count = self._on_line(starts_s)
            if gap := not count:
                if now_s - arrivals_s[first] < DOUBT_S:
                    break
                count = self._begin_again(starts_s)
            runs.append((slice(first, first + count), float(self._due_s)))
            self.after_gap.append(gap)
            first += count
            transit_s = arrivals_s[first - 1] - stamps_s[first - 1] if now_s < np.inf else None
            self._follow(starts_s[:count] - self._due_s, transit_s)
        return runs

    def _spread(self, stamps_s: Floats) -> Floats:
        """Samples with one stamp were taken a period apart, the last just before that stamp."""
        rows = np.arange(len(stamps_s))
        ends = np.flatnonzero(np.abs(np.diff(stamps_s, append=np.inf)) >= self._period_s / 4)
        last = ends[np.searchsorted(ends, rows)]
        return stamps_s[last] - (last - rows) * self._period_s

    def _tolerance_s(self) -> float:
        """A loss only makes stamps later. So how far they fall back tells their jitter."""
        jitter_s = MAX_JITTER_S if self._heard_s < _LEARNING_S else 2 * self._jitter_s
        return max(min(jitter_s, MAX_JITTER_S), 0.6 * self._period_s)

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
        self._due_s, self._last_s = start_s, None
        return self._on_line(starts_s)

    def _follow(self, late_s: Floats, transit_s: float | None) -> None:
        """Moves the line slowly if the stamps jitter, and with them if they do not."""
        duration_s, late_s = len(late_s) * self._period_s, late_s + self._moved_s
        self._heard_s += duration_s
        last_s = (float(late_s[-1]), 0.0 if transit_s is None else float(late_s[-1] + transit_s))
        fall_s = -float(np.diff(late_s, prepend=(self._last_s or late_s)[0]).min())
        before_s, self._last_s = self._last_s or last_s, last_s
        steps_s = (last_s[0] - before_s[0], last_s[1] - before_s[1])
        self._recent.append(_Heard(self._heard_s, float(np.median(late_s)), fall_s, steps_s))
        self._jitter_s = max(self._jitter_s, fall_s)
        if self._heard_s - self._aimed_s > _SMOOTHED_S / 8 or self._heard_s < _SMOOTHED_S:
            self._take_stock()
        if self._jitter_s < self._period_s / 10:
            step_s = self._recent[-1].late_s - self._moved_s
        else:
            step_s = (self._aim_s - self._moved_s) * min(2 * duration_s / _SMOOTHED_S, 1)
        step_s = min(max(step_s, -_FASTEST_SLEW * duration_s), _FASTEST_SLEW * duration_s)
        self._moved_s += step_s
        self._due_s += duration_s + step_s

    def _take_stock(self) -> None:
        """Stamps that are late when their samples are, were taken on arrival. They are never early,
        so the earliest are nearest the truth. Of other stamps, the middle ones are."""
        while self._heard_s - self._recent[0].until_s > _REMEMBERED_S:
            self._recent.popleft()
        self._aimed_s, self._jitter_s = self._heard_s, max(each.fall_s for each in self._recent)
        stamped_s, arrived_s = np.array([each.steps_s for each in self._recent]).T
        on_arrival = stamped_s @ arrived_s > stamped_s @ stamped_s / 2
        since_s = self._heard_s - 2 * _SMOOTHED_S
        late_s = [each.late_s for each in self._recent if each.until_s > since_s]
        self._aim_s = float(np.percentile(late_s, _EARLY_PERCENT if on_arrival else 50))
