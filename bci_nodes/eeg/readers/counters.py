"""Finds lost samples by an amplifier's counter, which shows even one that stamps would hide."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bci_nodes.eeg.readers.capture import Integers
from p300_core.geometry import Floats

_NAME = re.compile(
    r"(sample|packet|package)[ _]?(index|counter|number|num|nr|no|id)?|(eeg\.)?counter|cnt",
    re.IGNORECASE,
)
_ONE_BYTE, _TWO_BYTES = 2**8, 2**16
_LARGEST_PACKET = 32
_GANGLION_CYCLE = 100


@dataclass(frozen=True, eq=False)
class Counted:
    positions: Integers
    """The sample that each row is, but for whole cycles that were lost."""
    cycle: int
    """The samples after which the counter repeats; 0 if it never does."""


def counter_column(names: Sequence[str]) -> int | None:
    return next((column for column, name in enumerate(names) if _NAME.fullmatch(name)), None)


def count(counts: Floats) -> Counted | None:
    """None unless the values count samples, or packets of equally many samples."""
    if len(counts) < 2 or not np.isfinite(counts).all():
        return None
    firsts = np.flatnonzero(np.diff(counts, prepend=np.nan) != 0)
    sizes = np.diff(firsts, append=len(counts))
    size = int(np.median(sizes))
    if len(firsts) < 3 or size > _LARGEST_PACKET:
        return None
    if np.mean(sizes[1:-1] != size) > (0.01 if size == 1 else 0.05):
        return None
    packets = counts[firsts]
    if size == 2 and packets.max() <= 2 * _GANGLION_CYCLE and _skips_a_cycle(packets):
        packets = np.maximum(packets - _GANGLION_CYCLE, 0)
    if (step := np.median(steps := np.diff(packets))) < 1:
        return None
    cycle = 0.0
    if np.any(steps < 0):
        cycle = np.ptp(packets) + step
        wraps = steps[steps < 0] % cycle
        if _ONE_BYTE < cycle != _TWO_BYTES or np.mean(wraps <= 3 * step) < 0.5:
            return None
        steps %= cycle
    if np.any(steps % step) or steps.sum() > 10 * step * len(steps):
        return None
    lost = np.zeros(len(counts), np.int64)
    lost[firsts[1:]] = np.maximum(steps // step - 1, 0) * size
    return Counted(np.arange(len(counts)) + np.cumsum(lost), int(cycle // step * size))


def _skips_a_cycle(packets: Floats) -> bool:
    """A Ganglion without its accelerometer numbers its packets 0, and then 101 to 200."""
    return bool(np.all((packets == 0) | (packets > _GANGLION_CYCLE)))
