"""Finds lost packets by a board's counter, which shows what its jittery stamps cannot."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from p300_core.geometry import Floats

_LONGEST_S = 1.0
"""A longer loss, or a counter that began again, is left to the stamps."""


@dataclass(frozen=True)
class Counting:
    wrap: int
    step: int = 1
    samples: int = 1
    """In each packet. They share its number."""


class PacketCounter:
    """Without a `counting`, no loss is seen here. Neither is that of whole turns of the counter."""

    def __init__(self, counting: Counting | None, rate_hz: float) -> None:
        self._counting, self._rate_hz = counting, rate_hz
        self._last: float | None = None

    def spaced(self, numbers: Floats, arrivals_s: Floats, rows: Floats) -> tuple[Floats, Floats]:
        """Stamps and rows, with a row of NaN for each lost sample, and none for a repeated one."""
        advances = self._advances(numbers)
        new, places = advances > 0, np.cumsum(advances) - 1
        spaced = np.full((places[-1] + 1, rows.shape[1]), np.nan)
        spaced[places[new]] = rows[new]
        # A sample was taken no later than any that follows it allows.
        elapsed_s, starts_s = np.arange(len(spaced)) / self._rate_hz, np.full(len(spaced), np.inf)
        starts_s[places[new]] = arrivals_s[new] - elapsed_s[places[new]]
        return np.minimum.accumulate(starts_s[::-1])[::-1] + elapsed_s, spaced

    def _advances(self, numbers: Floats) -> NDArray[np.int64]:
        """By how many samples each row follows the one before."""
        if not (counting := self._counting):
            return np.ones(len(numbers), int)
        before = numbers[0] - counting.step if self._last is None else self._last
        self._last = numbers[-1]
        packets = (np.diff(numbers, prepend=before) % counting.wrap // counting.step).astype(int)
        lost = (packets - 1) * counting.samples
        if counting.samples > 1:
            lost = np.maximum(lost, 0)
        return 1 + np.where(lost > _LONGEST_S * self._rate_hz, 0, lost)
