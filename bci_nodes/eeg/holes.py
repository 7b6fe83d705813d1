"""Which losses are too small to matter below 16 Hz, and what to put in their place.

Frames, logs and files keep every loss as a gap. It is bridged only on its way into the filter.
"""

import math
from collections import deque
from functools import cache

import numpy as np

from p300_core.geometry import Floats

LONGEST_HOLE = 2
"""In samples."""
CONTEXT = 16
"""So many samples before a hole help to fill it."""
_LONGEST_S = 1 / 60
_WATCHED_S, _MOST_SHARE = 1.0, 0.1
_MAINS_HZ = (50.0, 60.0)
_MEMORY_S, _NOISE, _HUM, _OFFSET = 0.1, 0.01, 100.0, 1e4
"""The last three are variances, as multiples of the EEG's own."""


class Holes:
    """Judges the losses of one stream, in their order."""

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._longest = min(LONGEST_HOLE, int(_LONGEST_S * rate_hz))
        self._lost_s: deque[float] = deque()
        self.latest_s = -math.inf

    def bridgeable(self, due_s: float, resumed_s: float) -> int:
        """How many samples were lost in between; 0 if it is too many, or too often."""
        lost = (resumed_s - due_s) * self._rate_hz
        if not 0.5 < lost < self._longest + 0.5:
            return 0
        self.latest_s = resumed_s
        self._lost_s += [resumed_s] * round(lost)
        while abs(resumed_s - self._lost_s[0]) > _WATCHED_S:
            self._lost_s.popleft()
        return round(lost) * (len(self._lost_s) <= _MOST_SHARE * _WATCHED_S * self._rate_hz)


def bridge(before: Floats, after: Floats, count: int, rate_hz: float) -> Floats:
    """The `count` samples between those `before`, of shape (sample, channel), and one `after`."""
    return after + _weights(len(before), count, rate_hz) @ (before - after)


@cache
def _weights(known: int, count: int, rate_hz: float) -> Floats:
    """Kriging, for EEG with hum. A straight line would cut through the hum, and leave a click."""
    lags_s = np.abs(np.subtract.outer(*[np.arange(known + count + 1) / rate_hz] * 2))
    hum = sum(np.cos(math.tau * mains_hz * lags_s) for mains_hz in _MAINS_HZ)
    covariance = np.exp(-lags_s / _MEMORY_S) + _NOISE * (lags_s == 0) + _HUM * hum + _OFFSET
    seen = covariance[[*range(known), -1]]
    return np.linalg.solve(seen[:, [*range(known), -1]], seen[:, known:-1])[:-1].T
