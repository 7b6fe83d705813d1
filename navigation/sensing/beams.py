"""Judges each beam of a scan by what the scan before it saw."""

import math
from dataclasses import dataclass, field, replace

import numba
import numpy as np
from numpy.typing import NDArray

from navigation.sensing.losses import Mask, maybe_people, runs
from p300_core.geometry import Floats, Pose
from p300_core.robot import Footprint
from p300_core.scan import Scan

Counts = NDArray[np.int64]

_BELIEVED, _DOUBTED, _TOO_CLOSE, _STUCK = range(4)
_INSIDE_M, _HUGGING_M, _HIDING_M = 0.005, 0.005, 0.04
_STILL_SCANS = 2
"""A hit that was in the same place in so many scans before is of something that stands still."""
_SURE_REACH = 0.85
"""Near the end of its range, a laser loses things anyway."""
_LOST_RAD, _LOST_M, _NEAR_RAD = 0.085, 0.15, 0.17
"""The least width of a loss that counts: of a still thing, and of one that is near."""
_WALKING_M_S, _MOVED_M, _BRINK_M = 2.0, 0.5, 0.06
_PIERCED_SHARE, _PIERCED_RAD = 0.8, 1.5
_LEANING_M = 0.3
"""Someone so near a laser fills its view, and clears it with one step."""
_STUCK_BEAMS, _STUCK_M = 16, 0.02
_PATCHY_SHARE, _PATCHES = 0.5, 10


@dataclass(frozen=True, eq=False)
class Beams:
    """A scan, and what is believed of it."""

    raw: Scan
    laser: Pose
    """In the odometry's frame."""
    scan: Scan
    """With NaN for each beam that is not believed, or that hit the chair."""
    own: Mask
    """Whether it hit the chair or its rider."""
    states: Counts
    still: Counts
    """For how many scans each hit has been where it is."""
    read: Mask
    """Whether each beam has ever been read."""
    open: Mask
    """Whether each beam gave no return, when last there was nothing close in its way."""
    vanished: int = 0
    """How many beams should have hit something still, and gave no return."""
    patchy: bool = False
    """Whether most of those gave none, in many places at once, as through a dirty window."""
    pierced: bool = False
    """Whether most of the beams that should have hit something still went well beyond it."""
    gone: Floats = field(default_factory=lambda: np.empty((0, 2)))
    """Where someone may have stood until now, in the laser's frame."""

    @property
    def stuck(self) -> int:
        """How many beams repeat a range that the chair's motion should have changed."""
        return int(np.count_nonzero(self.states == _STUCK))


def judge(raw: Scan, laser: Pose, mount: Pose, footprint: Footprint, before: Beams | None) -> Beams:
    ranges_m, count = raw.ranges_m.copy(), len(raw.ranges_m)
    own, exits_m = _chair(footprint.box, (mount.x, mount.y, mount.yaw), *_fan(raw), ranges_m)
    nothing = np.zeros(count, np.int64)
    beams = Beams(raw, laser, raw, own, nothing, nothing, ~np.isnan(ranges_m), np.isinf(ranges_m))
    if before is not None:
        # Only where the blind range reaches out of the footprint can something hide in it.
        beams = _compared(beams, before, hides=exits_m < raw.min_range_m - _HIDING_M)
    close = (beams.states == _TOO_CLOSE) | raw.too_close
    # What is too close to measure may be anywhere in there, so it is put against the chair.
    ranges_m[close] = np.minimum(exits_m[close] + _HUGGING_M, max(raw.min_range_m, _HUGGING_M))
    ranges_m[own | (beams.states == _DOUBTED) | (beams.states == _STUCK)] = np.nan
    return replace(beams, scan=replace(raw, ranges_m=ranges_m))


def _compared(now: Beams, before: Beams, hides: Mask) -> Beams:
    raw, moved, same = now.raw, now.laser.relative(before.laser), _same_beams(before.raw, now.raw)
    ranges_m, last_m = raw.ranges_m, np.where(before.own, np.nan, before.raw.ranges_m)
    step = (moved.x, moved.y, moved.yaw)
    expected = _expect(last_m, before.still, *_fan(before.raw), step, *_fan(raw), len(ranges_m))
    expected_m, stood = expected[0], expected[1] >= _STILL_SCANS
    last_m, last_states, hit = last_m[same], before.states[same], np.isfinite(ranges_m)
    states, still = np.where(hit, _BELIEVED, last_states), _still(ranges_m, *expected)

    stride_m = _WALKING_M_S * min(max(raw.stamp_s - before.raw.stamp_s, 0.05), 0.45)
    sizes = (float(raw.step_rad), float(raw.min_range_m), float(raw.max_range_m), float(stride_m))
    misses, was_open = runs(~hit), before.open[same]
    lost, in_the_open = _judge_misses(
        states,
        (ranges_m, still),
        expected,
        (last_m, last_states == _TOO_CLOSE, was_open),
        hides,
        misses,
        sizes,
    )
    gone = (
        in_the_open & maybe_people(lost, expected_m, raw.directions)
        if in_the_open.any()
        else in_the_open
    )
    lost &= ~gone
    _doubt(states, lost, expected_m, misses, float(raw.step_rad))

    measured_m = np.where(hit & ~now.own & ~raw.too_close, ranges_m, np.nan)
    states[_stuck(measured_m, last_m, expected_m, last_states == _STUCK)] = _STUCK
    due = hit & stood & (expected_m > _LEANING_M)
    beyond = np.count_nonzero(due & (ranges_m > 1.2 * expected_m + 0.1))
    most = max(_PIERCED_SHARE * np.count_nonzero(due), _PIERCED_RAD / raw.step_rad)
    return replace(
        now,
        states=states,
        still=still,
        read=now.read | before.read[same],
        open=np.where(
            (states == _TOO_CLOSE) | (ranges_m < raw.min_range_m + stride_m),
            was_open,
            now.open & (states == _BELIEVED),
        ),
        vanished=int(np.count_nonzero(lost)),
        patchy=_patchy(stood & (expected_m < _SURE_REACH * raw.max_range_m), hit, misses),
        pierced=bool(beyond > most),
        gone=expected_m[gone, None] * raw.directions[gone],
    )


def _patchy(due: Mask, hit: Mask, misses: Counts) -> bool:
    """No gap need be wide, so returns could fade away unnoticed, a few at a time."""
    lost = due & ~hit
    if len(misses) < _PATCHES or np.count_nonzero(lost) <= _PATCHY_SHARE * np.count_nonzero(due):
        return False
    return int(np.count_nonzero(np.logical_or.reduceat(lost, misses[:, 0]))) >= _PATCHES


def would_change(scan: Scan, mount: Pose, step: Pose) -> bool:
    """Whether a step of the chair would change the scan. One along a bare corridor would not."""
    moved, ranges_m, count = step.compose(mount).relative(mount), scan.ranges_m, len(scan.ranges_m)
    still, fan = np.zeros(count, np.int64), _fan(scan)
    expected_m, _ = _expect(ranges_m, still, *fan, (moved.x, moved.y, moved.yaw), *fan, count)
    around_m, due_m = np.stack([ranges_m[:-2], ranges_m[1:-1], ranges_m[2:]]), expected_m[1:-1]
    outside = (due_m < around_m.min(axis=0) - 0.01) | (due_m > around_m.max(axis=0) + 0.01)
    return int(np.count_nonzero(outside & np.isfinite(due_m))) >= 3


def gaps_rad(ranges_m: Floats, own: Mask, read: Mask, step_rad: float, widest_rad: float) -> Floats:
    """As Field.gap_rad. A shadow of the chair's own that is wider than `widest_rad` is a gap."""
    gaps, unread = np.zeros(len(ranges_m)), np.isnan(ranges_m)
    if unread.any():
        for mask in (unread & ~own, own):
            lengths = np.diff(runs(mask))[:, 0]
            gaps[mask] = np.repeat(lengths, lengths) * step_rad
        gaps[own & (gaps <= widest_rad)] = np.nan
        gaps[own | ~read] *= -1
    return gaps


def _fan(scan: Scan) -> tuple[float, float]:
    return float(scan.first_angle_rad), float(scan.step_rad)


def _same_beams(before: Scan, now: Scan) -> Counts:
    """For each beam, the one that pointed most nearly its way. Some lasers vary their count."""
    angles_rad = now.first_angle_rad + now.step_rad * np.arange(len(now.ranges_m))
    beams = np.rint((angles_rad - before.first_angle_rad) / before.step_rad).astype(np.int64)
    return np.minimum(np.maximum(beams, 0), len(before.ranges_m) - 1)


@numba.njit(cache=True)
def _chair(
    box: tuple[float, float, float],
    mount: tuple[float, float, float],
    first_rad: float,
    step_rad: float,
    ranges_m: Floats,
) -> tuple[Mask, Floats]:
    """For each beam: whether it ends within the footprint, and how far it runs before leaving."""
    own, exits_m = np.zeros(len(ranges_m), np.bool_), np.zeros(len(ranges_m))
    x, y, yaw = mount
    within = -box[1] <= x <= box[0] and abs(y) <= box[2]
    for beam, range_m in enumerate(ranges_m):
        angle_rad = yaw + first_rad + beam * step_rad
        cos, sin = math.cos(angle_rad), math.sin(angle_rad)
        end_x, end_y = x + range_m * cos, y + range_m * sin
        own[beam] = (
            _INSIDE_M - box[1] < end_x < box[0] - _INSIDE_M and abs(end_y) < box[2] - _INSIDE_M
        )
        if within:
            along_m = (box[0] - x if cos > 0 else box[1] + x) / max(abs(cos), 1e-9)
            exits_m[beam] = min(along_m, (box[2] - y * np.sign(sin)) / max(abs(sin), 1e-9))
    return own, exits_m


@numba.njit(cache=True)
def _expect(
    last_m: Floats,
    last_still: Counts,
    last_first_rad: float,
    last_step_rad: float,
    moved: tuple[float, float, float],
    first_rad: float,
    step_rad: float,
    count: int,
) -> tuple[Floats, Counts]:
    """The ranges that the last scan's hits would give now, and how long each has been still."""
    expected_m, still = np.full(count, np.inf), np.zeros(count, np.int64)
    before, before_m = -9, np.inf
    for last, range_m in enumerate(last_m):
        if not math.isfinite(range_m):
            continue
        angle_rad = moved[2] + last_first_rad + last * last_step_rad
        x, y = moved[0] + range_m * math.cos(angle_rad), moved[1] + range_m * math.sin(angle_rad)
        beam = int(((math.atan2(y, x) - first_rad + step_rad / 2) % math.tau) / step_rad)
        range_m = math.hypot(x, y)
        joined = 1 < beam - before <= 3 and abs(range_m - before_m) < 0.1
        for each in range(before + 1 if joined else beam, min(beam + 1, count)):
            if range_m < expected_m[each]:
                expected_m[each], still[each] = range_m, last_still[last]
        before, before_m = beam, range_m
    return expected_m, still


@numba.njit(cache=True)
def _still(ranges_m: Floats, expected_m: Floats, was_still: Counts) -> Counts:
    still = np.zeros(len(ranges_m), np.int64)
    for beam, range_m in enumerate(ranges_m):
        for other in range(max(beam - 1, 0), min(beam + 2, len(ranges_m))):
            if abs(range_m - expected_m[other]) < 0.04 + 0.015 * range_m:
                still[beam] = max(still[beam], was_still[other] + 1)
    return still


@numba.njit(cache=True)
def _moved_on(ranges_m: Floats, still: Counts, step_rad: float, beam: int, was_m: float) -> bool:
    """Whether what a beam has lost may be something that is now moving nearby."""
    for other, range_m in enumerate(ranges_m):
        if not still[other] and abs(range_m - was_m) < _MOVED_M:
            cos = math.cos((other - beam) * step_rad)
            if range_m**2 + was_m**2 - 2 * range_m * was_m * cos < _MOVED_M**2:
                return True
    return False


@numba.njit(cache=True)
def _judge_misses(
    states: Counts,
    now: tuple[Floats, Counts],
    expected: tuple[Floats, Counts],
    last: tuple[Floats, Mask, Mask],
    hides: Mask,
    misses: Counts,
    sizes: tuple[float, float, float, float],
) -> tuple[Mask, Mask]:
    """In each run of `misses`, marks in `states` what has come too close. It stays until a return.

    Returns:
        The beams that lost something still, and those of them that have open ground beside them.
    """
    (ranges_m, still), (expected_m, was_still), (last_m, was_hidden, was_open) = now, expected, last
    step_rad, least_m, most_m, stride_m = sizes
    leaving = min(last_m[0], last_m[-1]) < least_m + stride_m + _MOVED_M
    lost, in_the_open = np.zeros(len(states), np.bool_), np.zeros(len(states), np.bool_)
    for run in range(len(misses)):
        beams = range(misses[run, 0], misses[run, 1])
        open_ground, hiding, near, left = False, False, 0, 0
        for beam in beams:
            open_ground |= was_open[beam]
            hiding |= states[beam] == _TOO_CLOSE
        # In the open no return will ever come, so it is let go when it is seen beside its place.
        came_out, at_brink, brink_m = False, False, least_m + _BRINK_M
        for beam in (max(beams.start - 1, 0), min(beams.stop, len(states) - 1)):
            hid = was_hidden[beam] or last_m[beam] < brink_m
            came_out |= open_ground and hid and ranges_m[beam] < brink_m + stride_m
            at_brink |= ranges_m[beam] < brink_m
        came_out &= not at_brink
        for beam in beams:
            was_m, stood = expected_m[beam], was_still[beam] >= _STILL_SCANS
            if hides[beam] and was_m < least_m + (_BRINK_M if stood else stride_m):
                # In the open, a passer-by leaves no return behind either.
                passing = open_ground and was_m >= least_m + _BRINK_M
                passing = passing and (leaving or _moved_on(ranges_m, still, step_rad, beam, was_m))
                if passing or came_out:
                    left += 1
                else:
                    near += 1
            elif stood and was_m < _SURE_REACH * most_m:
                lost[beam] = not _moved_on(ranges_m, still, step_rad, beam, was_m)
                in_the_open[beam] = lost[beam] and open_ground
        for beam in beams:
            if near * step_rad >= _NEAR_RAD or (near and hiding):
                if hides[beam] and (not open_ground or expected_m[beam] < least_m + stride_m):
                    states[beam] = _TOO_CLOSE
            elif (left or came_out) and states[beam] == _TOO_CLOSE:
                states[beam] = _BELIEVED
    return lost, in_the_open


@numba.njit(cache=True)
def _doubt(states: Counts, lost: Mask, expected_m: Floats, misses: Counts, step_rad: float) -> None:
    """Marks the runs of `misses` that lost much. They stay in doubt until they give a return."""
    for run in range(len(misses)):
        beams, lost_rad, lost_m = range(misses[run, 0], misses[run, 1]), 0.0, 0.0
        for beam in beams:
            if lost[beam]:
                lost_rad, lost_m = lost_rad + step_rad, lost_m + expected_m[beam] * step_rad
        for beam in beams:
            due = expected_m[beam] < np.inf and states[beam] == _BELIEVED
            if due and lost_rad >= _LOST_RAD and lost_m >= _LOST_M:
                states[beam] = _DOUBTED


def _stuck(ranges_m: Floats, last_m: Floats, expected_m: Floats, was_stuck: Mask) -> Mask:
    """The runs of beams that repeat their ranges, although the chair has moved.

    A coarse laser repeats many at rest, so the other beams must bear the motion out.
    """
    same = ranges_m == last_m
    stuck, spans = np.zeros(len(ranges_m), bool), runs(same)
    for first, stop in spans[spans[:, 1] - spans[:, 0] >= _STUCK_BEAMS].tolist():
        run_m, due_m = ranges_m[first:stop], expected_m[first:stop]
        others = np.count_nonzero(np.isfinite(ranges_m)) - len(run_m)
        moving = 4 * (np.count_nonzero(same) - len(run_m)) <= others
        due = moving & np.isfinite(due_m) & (np.abs(due_m - run_m) > _STUCK_M)
        suspects = np.count_nonzero(due | was_stuck[first:stop])
        stuck[first:stop] = 4 * suspects >= len(run_m) and np.ptp(run_m) > _STUCK_M
    return stuck
