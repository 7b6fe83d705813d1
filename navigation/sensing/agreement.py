"""Whether the walls move past a laser as the odometry says that they should.

Out of doors small things may all be people, so without a wall it has nothing to say there.
"""

import math
from collections import deque
from dataclasses import dataclass
from functools import cached_property

import numba
import numpy as np

from navigation.mapping import surfaces
from p300_core.geometry import Floats, Pose
from p300_core.scan import Scan

_EVERY_S, _KEPT_S, _INSISTING_S = 0.15, 4.0, 10.0
_BASELINE_M, _BASELINE_RAD = 0.3, 0.3
"""A scan is held against one from so far back, since a small error hides in a small step."""
_FARTHEST_M, _FARTHEST_RAD = 1.5, 1.0
_SLACK, _SLIP, _COUPLING = 0.07, 0.25, (0.1, 0.2)
"""The odometry may err by this (m or rad), plus a share of that motion, plus one of the other."""
_WALL_M, _GAP_M, _MOST_POINTS, _MOST_WEIGHT_M = 1.0, 0.15, 120, 4.0
_LEAST_WALL_M, _LEAST_THINGS_M, _LEAST_LEAD_M, _OPEN_SHARE = 3.0, 1.5, 0.8, 0.1
_GOOD, _FAIR, _POOR, _HOPELESS, _LEAD, _PIERCED = 0.93, 0.7, 0.35, 0.08, 0.1, 0.25
"""Shares of the walls that fit."""
_STIRRED, _STEP, _UNCHANGED, _UNEXPLAINED_M = (0.15, 0.1), 0.03, 0.98, 0.5
"""After such a motion (m, rad), a view so like the last is wrong if so much should differ."""
_GATES_M = (0.5, 0.35, 0.25, 0.15, 0.1, 0.08, 0.06, 0.05)
_DAMPING = 0.05 * np.eye(3)
"""Along a bare corridor the walls say nothing, and the pose stays where it was put."""


@dataclass(frozen=True, eq=False)
class _Key:
    scan: Scan
    chair: Pose

    @cached_property
    def surfaces(self) -> tuple[Floats, Floats]:
        """Of all things, and of walls alone: rows of (x, y, the normal's x and y, angle, length).

        A row stands for that angle of the scan, and lies on a surface of that length.
        """
        scan = self.scan
        ends = scan.ends(Pose())
        normals = surfaces.normals(ends, scan.ranges_m, scan.step_rad)
        rows = _surfaces(ends, normals, scan.step_rad)
        return rows, rows[rows[:, 5] >= _WALL_M]

    def apart_from(self, chair: Pose) -> bool:
        return not self.chair.near(chair, _BASELINE_M, _BASELINE_RAD)

    @cached_property
    def indoors(self) -> bool:
        return bool(np.isinf(self.scan.ranges_m).mean() < _OPEN_SHARE)


class Agreement:
    def __init__(self, mount: Pose) -> None:
        self._mount = mount
        self._keys: deque[_Key] = deque()
        self._checked_s = -math.inf
        self.strikes = 0
        """How many checks in a row have failed."""

    def forget(self) -> None:
        self._keys.clear()
        self.strikes = 0

    def check(self, scan: Scan, chair: Pose, pierced: bool) -> None:
        """A scan that disagrees is no measure of the next, unless the change proves lasting.

        Args:
            pierced: Whether it sees through most of what stood still, be that walls or not.
        """
        keys, now_s = self._keys, scan.stamp_s
        if 0 <= now_s - self._checked_s < _EVERY_S and not pierced:
            return
        self._checked_s = now_s
        if keys and not 0 <= now_s - keys[-1].scan.stamp_s <= _INSISTING_S:
            self.forget()
        self.strikes = self.strikes + 1 if keys and (pierced or self._disagrees(scan, chair)) else 0
        if not self.strikes:
            keys.append(_Key(scan, chair))
            while now_s - keys[0].scan.stamp_s > _KEPT_S:
                keys.popleft()

    def _disagrees(self, scan: Scan, chair: Pose) -> bool:
        """With two earlier scans, since one may have struck the floor as the chair pitched."""
        keys, left = list(self._keys), self._left_behind(chair)
        if left and _unmoved(left.surfaces[0], _fan(scan), self._claim(left, chair)):
            return True
        apart = (n for n in reversed(range(len(keys))) if keys[n].apart_from(chair))
        first = max(next(apart, 0) - 1, 0)
        return all(self._refuted_by(key, scan, chair) for key in keys[first : first + 2][::-1])

    def _left_behind(self, chair: Pose) -> _Key | None:
        """The last that the chair has stirred from, unless by one leap, as a pose is corrected."""
        halfway = None
        for key in reversed(self._keys):
            if not key.chair.near(chair, *_STIRRED):
                return key if halfway and not halfway.near(key.chair, _STEP, _STEP) else None
            halfway = halfway or (None if key.chair.near(chair, _STEP, _STEP) else key.chair)
        return None

    def _claim(self, key: _Key, chair: Pose) -> Floats:
        """Where the odometry says that the laser was then, as seen from where it is."""
        then = chair.compose(self._mount).relative(key.chair.compose(self._mount))
        return np.array([then.x, then.y, then.yaw])

    def _refuted_by(self, key: _Key, scan: Scan, chair: Pose) -> bool:
        step = key.chair.relative(chair)
        moved_m, turned_rad = math.hypot(step.x, step.y), abs(step.yaw)
        if moved_m > _FARTHEST_M or turned_rad > _FARTHEST_RAD:
            return False
        slack_rad = _SLACK + _SLIP * turned_rad + _COUPLING[1] * moved_m
        slack_m = _SLACK + _SLIP * moved_m + _COUPLING[0] * turned_rad
        fan, claim = _fan(scan), self._claim(key, chair)
        slack, (things, walls) = np.array([slack_m, slack_m, slack_rad]), key.surfaces
        if _refuted(walls, fan, claim, slack, _LEAST_WALL_M):
            return True
        # A furnished room may show no wall. At rest, though, it could be a full lift.
        furnished = key.apart_from(chair) and key.indoors
        return furnished and _refuted(things, fan, claim, slack, _LEAST_THINGS_M)


@numba.njit(cache=True)
def _surfaces(ends: Floats, normals: Floats, step_rad: float) -> Floats:
    walls, count, first = np.empty((len(ends), 6)), 0, 0
    stride = len(ends) // _MOST_POINTS + 1
    while first < len(ends):
        last, length_m = first, 0.0
        for beam in range(first + 1, len(ends)):
            if math.isnan(ends[beam, 0]) and beam - last < 5:
                continue
            gap_m = math.hypot(ends[beam, 0] - ends[last, 0], ends[beam, 1] - ends[last, 1])
            if not gap_m < _GAP_M + 2 * step_rad * math.hypot(ends[beam, 0], ends[beam, 1]):
                break
            reach_m = math.hypot(ends[beam, 0] - ends[first, 0], ends[beam, 1] - ends[first, 1])
            last, length_m = beam, max(length_m, reach_m)
        for beam in range(first, last + 1):
            size = math.hypot(normals[beam, 0], normals[beam, 1])
            if size > 0.5 and beam % stride == 0:
                for axis in range(2):
                    walls[count, axis] = ends[beam, axis]
                    walls[count, 2 + axis] = normals[beam, axis] / size
                walls[count, 4], walls[count, 5], count = stride * step_rad, length_m, count + 1
        first = last + 1
    return walls[:count].copy()


Fan = tuple[Floats, float, float]
"""A scan's ranges, first angle and step."""


def _fan(scan: Scan) -> Fan:
    return scan.ranges_m, float(scan.first_angle_rad), float(scan.step_rad)


@numba.njit(cache=True)
def _measure(
    walls: Floats, fan: Fan, pose: Floats, gate_m: float
) -> tuple[float, float, float, Floats]:
    """With the earlier laser at `pose`: the metres of wall that fit, that are in view and that are
    seen through; and the normal equations for a change of that pose, with the right side last."""
    ranges_m, first_rad, step_rad = fan
    cos, sin, fit_m, seen_m = math.cos(pose[2]), math.sin(pose[2]), 0.0, 0.0
    pierced_m, equations = 0.0, np.zeros((3, 4))
    for row in range(len(walls)):
        arm_x = cos * walls[row, 0] - sin * walls[row, 1]
        arm_y = sin * walls[row, 0] + cos * walls[row, 1]
        x, y = pose[0] + arm_x, pose[1] + arm_y
        beam = int(((math.atan2(y, x) - first_rad + step_rad / 2) % math.tau) / step_rad)
        if beam >= len(ranges_m) or not math.isfinite(ranges_m[beam]):
            continue
        nx, ny = (
            cos * walls[row, 2] - sin * walls[row, 3],
            sin * walls[row, 2] + cos * walls[row, 3],
        )
        range_m, angle_rad = ranges_m[beam], first_rad + beam * step_rad
        error_m = nx * (x - range_m * math.cos(angle_rad)) + ny * (
            y - range_m * math.sin(angle_rad)
        )
        # By the nearer of the two, so that a person or a door close by weighs only its width.
        weight_m = walls[row, 4] * min(range_m, math.hypot(x, y), _MOST_WEIGHT_M)
        seen_m += weight_m
        pierced_m += weight_m * (range_m > 1.05 * math.hypot(x, y) + gate_m)
        if abs(error_m) < gate_m + 0.005 * range_m:
            fit_m += weight_m
            slopes = (nx, ny, ny * arm_x - nx * arm_y, -error_m)
            for one in range(3):
                for two in range(4):
                    equations[one, two] += weight_m * slopes[one] * slopes[two]
    return fit_m, seen_m, pierced_m, equations


def _pull(walls: Floats, fan: Fan, pose: Floats, gate_m: float) -> Floats:
    equations = _measure(walls, fan, pose, gate_m)[3]
    return np.linalg.solve(equations[:, :3] + _DAMPING, equations[:, 3])


def _fit(walls: Floats, fan: Fan, start: Floats, low: Floats, high: Floats) -> tuple[float, float]:
    """The best share of the walls that fits near `start`, between two poses; and of how much."""
    pose, best, best_of_m = start.copy(), 0.0, 0.0
    for gate_m in _GATES_M:
        fit_m, seen_m, _, _ = _measure(walls, fan, pose, _GATES_M[-1])
        if fit_m >= best * seen_m and seen_m > 0:
            best, best_of_m = fit_m / seen_m, seen_m
        pose = np.minimum(np.maximum(pose + _pull(walls, fan, pose, gate_m), low), high)
    return best, best_of_m


def _unmoved(things: Floats, fan: Fan, claim: Floats) -> bool:
    """Whether the whole view has stayed as it was, which no slip of the odometry explains."""
    same_m, all_m, _, _ = _measure(things, fan, np.zeros(3), _GATES_M[-1])
    fit_m, seen_m, _, _ = _measure(things, fan, claim, _GATES_M[-1])
    unchanged = all_m >= _LEAST_THINGS_M and same_m >= _UNCHANGED * all_m
    return unchanged and seen_m - fit_m > _UNEXPLAINED_M + all_m - same_m


def _refuted(walls: Floats, fan: Fan, claim: Floats, slack: Floats, least_m: float) -> bool:
    """Whether no motion near the odometry's fits the walls, or one far from it fits much better."""
    fit_m, seen_m, pierced_m, _ = _measure(walls, fan, claim, _GATES_M[-1])
    if seen_m < least_m or fit_m >= _GOOD * seen_m:
        return False
    # Mostly the rest is only hidden, and does not pull the pose away.
    if fit_m >= _FAIR * seen_m and np.all(abs(_pull(walls, fan, claim, _GATES_M[0])) < slack / 3):
        return False
    near = 0.0
    for turn in (0.0, -0.6, 0.6):
        start = claim + turn * slack * np.array([0.0, 0.0, 1.0])
        near = max(near, _fit(walls, fan, start, claim - slack, claim + slack)[0])
        if near >= _GOOD:
            return False
    # A doorway hides much of the room that was left, but nothing can be seen through.
    if near < _HOPELESS or (near < _POOR and pierced_m > _PIERCED * seen_m):
        return True
    for start in (claim, np.zeros(3)):
        far, of_m = _fit(walls, fan, start, start - 1, start + 1)
        if far >= _FAIR and far - near >= max(_LEAD, _LEAST_LEAD_M / of_m):
            return True
    return False
