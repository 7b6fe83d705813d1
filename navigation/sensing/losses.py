"""What to make of still things that a laser has suddenly ceased to see.

A wall or a box does not leave, so the beams that lost it are in doubt. Someone who stood in the
open may have, so those beams are believed, and only the place is avoided for a while.
"""

import numba
import numpy as np
from numpy.typing import NDArray

from p300_core.geometry import Floats

Mask = NDArray[np.bool_]

_APART_M, _THIN_M, _CROWD = 0.3, 0.22, 4
_STRAIGHT_M, _STRAIGHT_BEAMS, _ROUGH_M = 0.4, 5, 0.03


@numba.njit(cache=True)
def runs(mask: Mask) -> NDArray[np.int64]:
    """Rows of (first, stop)."""
    found, count = np.empty((len(mask) // 2 + 1, 2), np.int64), 0
    for index in range(len(mask)):
        if mask[index]:
            if not (index and mask[index - 1]):
                found[count, 0], count = index, count + 1
            found[count - 1, 1] = index + 1
    return found[:count]


def maybe_people(lost: Mask, expected_m: Floats, directions: Floats) -> Mask:
    """Which of the lost hits had neither a flat face nor the girth of a post."""
    beams = np.flatnonzero(lost)
    ends = expected_m[beams, None] * directions[beams]
    cuts = np.flatnonzero(np.hypot(*np.diff(ends, axis=0).T) > _APART_M) + 1
    people, things = np.zeros(len(lost), bool), 0
    for own, points in zip(np.split(beams, cuts), np.split(ends, cuts), strict=True):
        around_m = expected_m.take([own[0] - 2, own[-1] + 2], mode="clip")
        whole = len(own) >= 3 and np.all(around_m > expected_m[own].max() + _APART_M)
        post = whole and np.hypot(*(points[-1] - points[0])) < _THIN_M
        people[own], things = not (post or _has_flat_face(points)), things + (len(own) >= 3)
    return people & (things <= _CROWD)


def _has_flat_face(points: Floats) -> bool:
    for first in range(len(points) - _STRAIGHT_BEAMS + 1):
        offsets = points[first:] - points[first]
        lengths_m = np.hypot(*offsets.T)
        last = max(int(np.argmax(lengths_m >= _STRAIGHT_M)), _STRAIGHT_BEAMS - 1)
        if lengths_m[last] >= _STRAIGHT_M:
            x, y = offsets[last] / lengths_m[last]
            if np.abs(offsets[:last] @ (y, -x)).max() < _ROUGH_M:
                return True
    return False
