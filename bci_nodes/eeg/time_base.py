"""Finds which clock a stream's stamps are on, and brings them to this machine's LSL clock."""

import math
from collections.abc import Mapping

import numpy as np

from p300_core.errors import InputError
from p300_core.geometry import Floats

MOST_SKEW_S = 30.0
"""Stamps so near a known clock are on it. If they are behind, the EEG is stale, and stays so."""
LSL, UNIX = "LSL", "Unix"
_TICKS = {1.0: "seconds", 1e-3: "milliseconds", 1e-6: "microseconds", 1e-9: "nanoseconds"}
_MOST_DRIFT = 3e-4
"""Of an unknown clock. A backlog grows faster than this, and so is not taken for drift."""
_SLEW, _MOST_STEP_S, _RESET_S = 1e-3, 2e-4, 0.1
"""On a busy machine LSL's estimate of an offset jumps by milliseconds, like a gap."""


class TimeBase:
    """Made from a stream's first samples. `offsets_s` lead from each known clock to the local one.

    An unknown clock is aligned by the samples that took the least time to arrive.
    """

    def __init__(
        self, source: str, stamps: Floats, arrivals_s: Floats, offsets_s: Mapping[str, float]
    ) -> None:
        known = (
            (clock, tick_s)
            for clock, offset_s in offsets_s.items()
            for tick_s in _TICKS
            if abs(np.median(stamps * tick_s + offset_s - arrivals_s)) < MOST_SKEW_S
        )
        self._clock, self._tick_s = next(known, ("", 0.0))
        if not self._clock:
            if not (span := stamps[-1] - stamps[0]) > 0:
                raise InputError(f"{source}: its time stamps do not advance")
            tick_s = max(arrivals_s[-1] - arrivals_s[0], 0.1) / span
            self._tick_s = min(_TICKS, key=lambda tick: abs(math.log(tick / tick_s)))
        self._offset_s = self._aim_s = math.inf
        self._aligned_s = float(arrivals_s[0])

    @property
    def by_arrival(self) -> bool:
        return not self._clock

    def __str__(self) -> str:
        return f"{_TICKS[self._tick_s]} of {self._clock or 'unknown'} time"

    def local_s(self, stamps: Floats, arrivals_s: Floats, offsets_s: Mapping[str, float]) -> Floats:
        stamps_s, passed_s = stamps * self._tick_s, arrivals_s[-1] - self._aligned_s
        if self._clock:
            self._aim_s = offsets_s[self._clock]
        else:
            soonest_s = float(np.min(arrivals_s - stamps_s))
            self._aim_s = min(self._aim_s + _MOST_DRIFT * passed_s, soonest_s)
        step_s, most_s = self._aim_s - self._offset_s, min(_SLEW * passed_s, _MOST_STEP_S)
        if abs(step_s) < _RESET_S:
            self._offset_s += min(max(step_s, -most_s), most_s)
        else:
            self._offset_s = self._aim_s
        self._aligned_s = arrivals_s[-1]
        return stamps_s + self._offset_s
