"""Every pose at which the chair's rectangle fits: its configuration space, as one word a cell.

Bit h of a cell's word is set if the chair, standing there at heading h, comes too near an obstacle.
Each obstacle point leaves the same pattern round itself, so the space is made by stamping.
It lies in the chair's frame, with the chair at the middle of a cell.
"""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from navigation.planning.rectangle import Box, gap
from p300_core.geometry import Floats
from p300_core.robot import Footprint

Words = NDArray[np.uint64]

HEADINGS = 64
HEADING_RAD = math.tau / HEADINGS
GOOD_M, ENOUGH_M, LEAST_M = 0.042, 0.026, 0.02
"""What a plan keeps clear, by preference and at need. An offer needs ENOUGH_M, so that a mission
has something to fall back on."""
BLOCKED, TIGHT, SNUG, ROOMY, OPEN = range(-1, 4)
"""How much room a pose has. In the open, the chair can turn all round."""
_SNUG_M, _ROOMY_M = 0.075, 0.17
_PHASES = 4
"""A point's place within its cell is kept to this part of it."""
_WORDS_A_UNIT = 500
"""Stamping so many takes about as long as a search takes for one pose."""
_BATCH = 400


class PoseSpace(NamedTuple):
    cell_m: float
    """Of `tight` and `between`. `snug` and `unseen` have twice that, and `roomy` four times."""
    tight: Words
    between: Words
    """As `tight`, half a heading further to the left, so that no corner slips through a turn."""
    snug: Words
    roomy: Words
    unseen: Words

    @classmethod
    def empty(cls, footprint: Footprint, reach_m: float) -> "PoseSpace":
        cell_m = max(0.025, footprint.swing_m / 40)
        half = math.ceil(reach_m / (4 * cell_m))
        sides = (8 * half // scale + 1 for scale in (1, 1, 2, 4, 2))
        return cls(cell_m, *(np.zeros((side, side), np.uint64) for side in sides))

    def fill(self, box: Box, margin_m: float, points: Floats, unseen: Floats) -> Iterator[int]:
        """Stamps the points, which are in the chair's frame. Yields the work done, bit by bit."""
        planes = (self.tight, self.between, self.snug, self.roomy, self.unseen)
        points = _eased(box, np.ascontiguousarray(points), margin_m + self.cell_m / _PHASES)
        patterns = patterns_for(box, margin_m, self.cell_m)
        for words, (cell_m, pattern) in zip(planes, patterns, strict=True):
            places = (unseen if words is self.unseen else points) / cell_m + len(words) / 2
            for first in range(0, len(places), _BATCH):
                yield _stamp(words, pattern, places[first : first + _BATCH]) // _WORDS_A_UNIT


def prepare(footprint: Footprint) -> None:
    """Makes the patterns now, so that no cycle has to."""
    for margin_m in (GOOD_M, ENOUGH_M, LEAST_M):
        patterns_for(footprint.box, margin_m, PoseSpace.empty(footprint, 0).cell_m)


@cache
def patterns_for(box: Box, margin_m: float, cell_m: float) -> list[tuple[float, Words]]:
    """For each plane of a PoseSpace, its cell and what a point stamps on it."""
    planes = ((1, margin_m, 0.0), (1, margin_m, 0.5), (2, _SNUG_M, 0.0), (4, _ROOMY_M, 0.0))
    return [
        (scale * cell_m, _pattern(box, berth_m, scale * cell_m, turn))
        for scale, berth_m, turn in (*planes, (2, 0.0, 0.0))
    ]


@numba.njit(cache=True, inline="always")
def word_at(words: Words, cell_m: float, x: float, y: float) -> np.uint64:
    middle = words.shape[0] / 2
    return words[int(y / cell_m + middle), int(x / cell_m + middle)]


@numba.njit(cache=True, inline="always")
def bit(heading: int) -> np.uint64:
    return np.uint64(1) << np.uint64(heading & (HEADINGS - 1))


@numba.njit(cache=True)
def room_to_turn(word: np.uint64, heading: int) -> int:
    """By how many headings the chair can turn on the spot, to its better side."""
    left = right = 0
    while left < HEADINGS and not word & bit(heading + left + 1):
        left += 1
    while right < HEADINGS and not word & bit(heading - right - 1):
        right += 1
    return max(left, right)


@numba.njit(cache=True)
def _eased(box: Box, points: Floats, margin_m: float) -> Floats:
    """Moves out what is already within the margin, so that the chair can leave."""
    result = points.copy()
    for index in range(len(points)):
        gap_m, out_x, out_y = gap(box, points[index, 0], points[index, 1])
        if gap_m < margin_m:
            result[index, 0] += (margin_m - gap_m) * out_x
            result[index, 1] += (margin_m - gap_m) * out_y
    return result


@numba.njit(cache=True)
def _pattern(box: Box, margin_m: float, cell_m: float, turn: float) -> Words:
    """Of shape (phase in y, phase in x, row, column)."""
    reach = math.ceil((math.hypot(max(box[0], box[1]), box[2]) + margin_m) / cell_m)
    words = np.zeros((_PHASES, _PHASES, 2 * reach + 1, 2 * reach + 1), np.uint64)
    for heading in range(HEADINGS):
        cos, sin = (
            math.cos((heading + turn) * HEADING_RAD),
            math.sin((heading + turn) * HEADING_RAD),
        )
        for phase_y, phase_x, row, column in np.ndindex(words.shape):
            x = ((phase_x + 0.5) / _PHASES - 0.5 + reach - column) * cell_m
            y = ((phase_y + 0.5) / _PHASES - 0.5 + reach - row) * cell_m
            if gap(box, cos * x + sin * y, cos * y - sin * x)[0] < margin_m:
                words[phase_y, phase_x, row, column] |= bit(heading)
    return words


@numba.njit(cache=True)
def _stamp(words: Words, pattern: Words, places: Floats) -> int:
    side, size, count = len(words), pattern.shape[2], 0
    for index in range(len(places)):
        column, phase_x = divmod(math.floor(places[index, 0] * _PHASES), _PHASES)
        row, phase_y = divmod(math.floor(places[index, 1] * _PHASES), _PHASES)
        left, top = column - size // 2, row - size // 2
        first, stop = max(left, 0), min(left + size, side)
        for r in range(max(top, 0), min(top + size, side) if first < stop else 0):
            line, stamp = words[r, first:stop], pattern[phase_y, phase_x, r - top, first - left :]
            for c in range(len(line)):
                line[c] |= stamp[c]
            count += len(line)
    return count
