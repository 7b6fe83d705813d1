"""Whether a laser has swapped left and right, or changed its unit, from one scan to the next.

Such a view is as steady as a true one, so the odometry refutes it only once the chair has moved.
"""

import math

import numpy as np

from p300_core.geometry import Floats, Pose, wrap
from p300_core.scan import Scan

_APART_M, _CHANGED, _BETTER = 0.3, 0.3, 2.5
_NEAR_M = 0.9
"""Someone who crosses nearer than this can mirror much of the view in one step."""
_ASIDE_M, _FAR_BETTER = 0.3, 6.0
"""What is near but so far aside, as a wall may be, counts if the mirror fits it so much better."""
_STEP_M, _STEP_RAD = 0.2, 0.03
"""A turn across a room's axis mirrors the view as well, so the chair must have kept its heading."""
_LEAST_FACTOR, _ALIKE, _MOST, _WIDE_RAD = 1.4, 0.06, 0.8, 0.7
"""A unit differs by that factor, and within 6% it is the same in most of a wide view."""
_RESTART_S = 1.5


class Relabelling:
    def __init__(self) -> None:
        self._ranges_m, self._chair, self._heard_s = np.empty(0), Pose(), -math.inf
        self._flipped = False
        self._unit = 1.0

    def check(self, scan: Scan, chair: Pose, now_s: float) -> str:
        """What has changed. It holds until that is undone, or the driver is started again."""
        ranges_m, before_m = scan.ranges_m, self._ranges_m
        if abs(now_s - self._heard_s) > _RESTART_S:
            self._flipped, self._unit = False, 1.0
        elif ranges_m.shape == before_m.shape and (
            (step_m := chair.distance_to(self._chair)) <= _STEP_M
        ):
            turn_rad = wrap(chair.yaw - self._chair.yaw)
            self._flipped ^= abs(turn_rad) <= _STEP_RAD and _mirrors(scan, before_m)
            self._unit *= _factor(scan, np.roll(before_m, -round(turn_rad / scan.step_rad)), step_m)
            if 1 / _LEAST_FACTOR < self._unit < _LEAST_FACTOR:
                self._unit = 1.0
        self._ranges_m, self._chair, self._heard_s = ranges_m, chair, now_s
        if self._unit != 1:
            return f"its ranges have changed by a factor of {float(f'{self._unit:.2g}'):g}"
        return "left and right have swapped" if self._flipped else ""


def _mirrors(scan: Scan, before_m: Floats) -> bool:
    ranges_m, before_m = np.minimum([scan.ranges_m, before_m], scan.max_range_m)
    nearer_m, unexplained = np.minimum(ranges_m, before_m), _changed(ranges_m[::-1], before_m)
    if not unexplained < 1 / _BETTER:
        return False
    aside_m = nearer_m * np.abs(np.sin(np.linspace(-0.5, 0.5, len(nearer_m)) * scan.field_rad))
    near = nearer_m < _NEAR_M
    return any(
        _changed(np.where(excused, before_m, ranges_m), before_m) > max(_CHANGED, by * unexplained)
        for excused, by in ((near, _BETTER), (near & (aside_m < _ASIDE_M), _FAR_BETTER))
    )


def _changed(one_m: Floats, other_m: Floats) -> float:
    """The share of the beams that both have read; NaN if those are few."""
    apart_m = np.abs(one_m - other_m)
    read = int(np.count_nonzero(~np.isnan(apart_m)))
    return int(np.count_nonzero(apart_m > _APART_M)) / read if 2 * read > len(apart_m) else math.nan


def _factor(scan: Scan, before_m: Floats, step_m: float) -> float:
    """By how much the whole view has grown, or 1."""
    both = np.isfinite(scan.ranges_m + before_m) & (np.minimum(scan.ranges_m, before_m) > 0)
    now_m, before_m = scan.ranges_m[both], before_m[both]
    if len(now_m) * scan.step_rad < _WIDE_RAD:
        return 1.0
    factor = float(np.sort(now_m / before_m)[len(now_m) // 2])
    if 1 / _LEAST_FACTOR < factor < _LEAST_FACTOR:
        return 1.0
    alike = np.abs(now_m / factor - before_m) < _ALIKE * before_m + step_m
    # Not if a step, a door or someone who leans over the laser could have done it.
    far = np.maximum(now_m, before_m) > _NEAR_M
    deep = np.ptp(before_m[alike]) > _APART_M if alike.any() else False
    return factor if deep and alike.mean() >= _MOST and far.mean() > _CHANGED else 1.0
