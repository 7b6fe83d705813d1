"""Whether a laser has swapped left and right. Going straight, the odometry would agree with it."""

import math

import numpy as np

from p300_core.geometry import Floats, Pose
from p300_core.scan import Scan

_APART_M, _CHANGED, _BETTER = 0.3, 0.3, 2.5
_NEAR_M = 0.9
"""Someone who crosses nearer than this can mirror much of the view in one step."""
_STEP_M, _STEP_RAD = 0.2, 0.03
"""A turn across a room's axis mirrors the view as well, so the chair must have kept its heading."""
_RESTART_S = 1.5


class Flips:
    def __init__(self) -> None:
        self._ranges_m, self._chair, self._heard_s = np.empty(0), Pose(), -math.inf
        self._flipped = False

    def flipped(self, scan: Scan, chair: Pose, now_s: float) -> bool:
        """It holds until the view flips back, or the driver is started again."""
        ranges_m, before_m = np.minimum(scan.ranges_m, scan.max_range_m), self._ranges_m
        if abs(now_s - self._heard_s) > _RESTART_S:
            self._flipped = False
        elif ranges_m.shape == before_m.shape and chair.near(self._chair, _STEP_M, _STEP_RAD):
            near = np.minimum(ranges_m, before_m) < _NEAR_M
            changed = _changed(np.where(near, before_m, ranges_m), before_m)
            if changed > _CHANGED and _BETTER * _changed(ranges_m[::-1], before_m) < changed:
                self._flipped = not self._flipped
        self._ranges_m, self._chair, self._heard_s = ranges_m, chair, now_s
        return self._flipped


def _changed(one_m: Floats, other_m: Floats) -> float:
    """The share of the beams that both have read; NaN if those are few."""
    apart_m = np.abs(one_m - other_m)
    read = np.count_nonzero(~np.isnan(apart_m))
    return np.count_nonzero(apart_m > _APART_M) / read if 2 * read > len(apart_m) else math.nan
