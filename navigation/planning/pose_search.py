"""Hybrid A* (Dolgov et al., 2008) for a rectangle that drives arcs, reverses and turns on the spot.

It is the one test of what can be driven: with a target it plans a manoeuvre, and without one it
finds every place that the rider can be offered. Its steps and bins shrink as the room does.
It starts at the origin of a PoseSpace. Costs are in metres of open floor.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from navigation.planning.pose_space import (
    BLOCKED,
    HEADING_RAD,
    HEADINGS,
    OPEN,
    ROOMY,
    SNUG,
    TIGHT,
    PoseSpace,
    Words,
    bit,
    room_to_turn,
    word_at,
)
from p300_core.geometry import Floats
from p300_core.robot import Footprint

NODE = np.dtype(
    [
        *((name, np.float32) for name in ("x", "y", "cost", "way_m", "play_m")),
        *((name, np.int32) for name in ("parent", "next")),
        *(
            (name, np.int8)
            for name in ("heading", "room", "grain", "gear", "drive", "turn", "ends")
        ),
    ],
    align=True,
)
"""`grain` sets its bin and its next step. `drive` and `turn` are the signs of the step to it,
and `gear` the last `drive` but zero."""

_DRIVES, _TURNS = (0, 0, 1, 1, 1, -1, -1, -1), (1, -1, 1, -1, 0, 1, -1, 0)
_STEP_CELLS, _NOTCHES, _CRAMPED = (1.6, 3.0, 6.0, 12.0), (1, 1, 2, 4), (9.0, 2.5, 0.4, 0.0)
"""From TIGHT to OPEN: the length of a step, its turn in headings, and a metre's extra cost."""
_TURNING, _STEERING, _STOPPING = 0.4, 0.02, 0.3
_BACKWARDS, _SHIFTING = 3.0, 1.5
_BLIND, _TRAPPED, _WARY = 10.0, 4.0, 3.0
"""A chair that cannot back out of a tight place is so much more wary of it."""
_GREED, _BESIDE = 1.7, 3.0
_PLAY, _MOST_PLAY_M, _NUDGE_M = 0.06, 0.025, 0.01
"""A door may lie between two headings. So each metre earns a little play, to be spent sideways."""
_BUCKET_M, _BUCKETS = 0.02, 2**16
_MOST_NODES, _BATCH = 3_000_000, 4_000
_COS, _SIN = (f(np.arange(2 * HEADINGS) * HEADING_RAD / 2) for f in (np.cos, np.sin))
_COUNT, _LOWEST, _FOUND, _NEAREST = range(4)


class Aim(NamedTuple):
    guide: NDArray[np.float32]
    """Shape (rows, columns, 2), as the space's `roomy`: a disc's cost of a metre, and to go."""
    x: float
    y: float
    heading: int
    """Negative for any."""
    within_m: float
    must_leave: bool
    """Whether an end that the chair could leave only backwards is worth a detour to avoid."""


HERE_M = 0.1
_NOWHERE = Aim(np.empty((0, 0, 2), np.float32), 0.0, 0.0, HEADINGS, HERE_M, False)
"""No such heading exists, so the search goes everywhere, and is at its finest round the start."""


class PoseSearch:
    """Exhaust `run`, and then read the result.

    Args:
        gear: -1 if the chair is reversing now, or else 1.
    """

    def __init__(
        self,
        space: PoseSpace,
        footprint: Footprint,
        reverses: bool,
        aim: Aim = _NOWHERE,
        gear: int = 1,
    ) -> None:
        self._space, self._aim, self._footprint = space, aim, footprint
        self._moves = len(_DRIVES) if reverses else _DRIVES.index(-1)
        self._nodes = np.empty(_MOST_NODES, NODE)
        self._nodes[0] = (0, 0, 0, 0, _MOST_PLAY_M, -1, -1, 0, TIGHT, TIGHT, gear, 0, 0, 0)
        self._buckets = np.full(_BUCKETS, -1, np.int32)
        self._buckets[0] = 0
        self._closed = tuple(
            np.zeros(((len(space.tight) >> room) + 1,) * 2, np.uint64) for room in range(OPEN + 1)
        )
        self._state = np.array([1, 0, -1, 0])

    def run(self) -> Iterator[int]:
        """Yields how many poses it has tried since it last did."""
        front_m, swing_m = self._footprint.front_m, self._footprint.swing_m
        shape = (swing_m, max(front_m - self._footprint.width_m / 2, 0.6 * swing_m))
        work = (self._nodes, self._buckets, self._closed, self._state)
        while tried := _expand(self._space, self._aim, shape, self._moves, *work):
            yield tried

    @property
    def found(self) -> bool:
        return bool(self._state[_FOUND] >= 0)

    @property
    def nodes(self) -> NDArray[np.void]:
        """All that were reached, each after its parent."""
        return self._nodes[: self._state[_COUNT]]

    def path(self) -> Floats:
        """Rows of (x, y, yaw, gear) to the target, or else to where the chair gets nearest it."""
        chain = [self._state[_FOUND if self.found else _NEAREST]]
        while chain[-1]:
            chain.append(self._nodes["parent"][chain[-1]])
        nodes = self._nodes[chain[::-1]]
        yaws = np.unwrap(nodes["heading"] * HEADING_RAD)
        return np.column_stack([nodes["x"], nodes["y"], yaws, nodes["gear"]])


@numba.njit(cache=True, inline="always")
def _room(space: PoseSpace, x: float, y: float, heading: int) -> int:
    roomy = word_at(space.roomy, 4 * space.cell_m, x, y)
    if not roomy & bit(heading):
        return ROOMY if roomy else OPEN
    if word_at(space.tight, space.cell_m, x, y) & bit(heading):
        return BLOCKED
    return TIGHT if word_at(space.snug, 2 * space.cell_m, x, y) & bit(heading) else SNUG


@numba.njit(cache=True, inline="always")
def _has_room_beside(space: PoseSpace, x: float, y: float, heading: int, room: int) -> int:
    """1 if the pose is merely near a wall, and not in a gap. Most of those need not be tried."""
    if room > SNUG:
        return 0
    words, cell_m = (space.roomy, 4 * space.cell_m) if room else (space.snug, 2 * space.cell_m)
    dx, dy = -_BESIDE * cell_m * _SIN[2 * heading], _BESIDE * cell_m * _COS[2 * heading]
    both = word_at(words, cell_m, x + dx, y + dy) & word_at(words, cell_m, x - dx, y - dy)
    return 0 if both & bit(heading) else 1


@numba.njit(cache=True, inline="always")
def _nudged(space: PoseSpace, x: float, y: float, heading: int) -> tuple[float, float, int]:
    left_x, left_y = -_NUDGE_M * _SIN[2 * heading], _NUDGE_M * _COS[2 * heading]
    room = _room(space, x + left_x, y + left_y, heading)
    if room != BLOCKED:
        return x + left_x, y + left_y, room
    return x - left_x, y - left_y, _room(space, x - left_x, y - left_y, heading)


@numba.njit(cache=True, inline="always")
def _guided(guide: NDArray[np.float32], cell_m: float, x: float, y: float) -> tuple[float, float]:
    row, column = int(y / cell_m + len(guide) / 2), int(x / cell_m + len(guide) / 2)
    if 0 <= row < len(guide) and 0 <= column < len(guide):
        return float(guide[row, column, 0]), float(guide[row, column, 1])
    return 1.0, math.inf


@numba.njit(cache=True)
def _can_leave(space: PoseSpace, x: float, y: float, heading: int, ahead_m: float) -> bool:
    if room_to_turn(word_at(space.snug, 2 * space.cell_m, x, y), heading) >= HEADINGS // 4:
        return True
    x, y = x + ahead_m * _COS[2 * heading], y + ahead_m * _SIN[2 * heading]
    inside = max(abs(x), abs(y)) < (len(space.tight) // 2 - 2) * space.cell_m
    return inside and _room(space, x, y, heading) >= SNUG


@numba.njit(cache=True)
def _expand(
    space: PoseSpace,
    aim: Aim,
    shape: tuple[float, float],
    moves: int,
    nodes: NDArray[np.void],
    buckets: NDArray[np.int32],
    closed: tuple[Words, ...],
    state: NDArray[np.int64],
) -> int:
    """Tries a batch of poses, cheapest first, and says how many."""
    (swing_m, nose_m), cell_m, guide = shape, space.cell_m, aim.guide
    middle, aimed = len(space.tight) / 2, len(guide) > 0
    wary = 1.0 if moves == len(_DRIVES) else _WARY
    edge_m = (middle - 4 * _BESIDE - 2) * cell_m
    count, lowest, tried = state[_COUNT], state[_LOWEST], 0
    nearest = nodes[state[_NEAREST]]
    least_to_go = _guided(guide, 4 * cell_m, nearest.x, nearest.y)[1]

    while tried < _BATCH and state[_FOUND] < 0 and count + moves + 1 < len(nodes):
        while lowest < _BUCKETS and buckets[lowest] < 0:
            lowest += 1
        if lowest == _BUCKETS:
            break
        index = buckets[lowest]
        node = nodes[index]
        buckets[lowest] = node.next
        if node.ends:
            state[_FOUND] = node.parent
            break
        if aimed:  # Without an aim any way to a pose will do, so it was closed when first reached.
            row, column = int(node.y / cell_m + middle), int(node.x / cell_m + middle)
            mark = bit(node.heading // _NOTCHES[node.grain])
            if closed[node.grain][row >> node.grain, column >> node.grain] & mark:
                continue
            closed[node.grain][row >> node.grain, column >> node.grain] |= mark
        tried += 1

        short_m = math.sqrt((node.x - aim.x) ** 2 + (node.y - aim.y) ** 2)
        if short_m <= aim.within_m and (aim.heading < 0 or aim.heading == node.heading):
            trapped = aim.must_leave and not _can_leave(
                space, node.x, node.y, node.heading, swing_m
            )
            bucket = min(int((node.cost + _TRAPPED * trapped) / _BUCKET_M), _BUCKETS - 1)
            nodes[count].parent, nodes[count].ends = index, 1
            nodes[count].next, buckets[bucket] = buckets[bucket], count
            count, lowest = count + 1, min(lowest, bucket)

        for move in range(moves):
            drive, turn = _DRIVES[move], _TURNS[move]
            length_m, notches = (
                drive * _STEP_CELLS[node.grain] * cell_m,
                turn * _NOTCHES[node.grain],
            )
            halfway = (2 * node.heading + notches) & (2 * HEADINGS - 1)
            x, y = node.x + length_m * _COS[halfway], node.y + length_m * _SIN[halfway]
            heading = (node.heading + notches) & (HEADINGS - 1)
            if max(abs(x), abs(y)) >= edge_m:
                continue
            room = _room(space, x, y, heading)
            play_m = min(node.play_m + _PLAY * abs(length_m), _MOST_PLAY_M)
            if room == BLOCKED and not turn and play_m >= _NUDGE_M:
                x, y, room = _nudged(space, x, y, heading)
                play_m -= _NUDGE_M
            if room == BLOCKED or (node.room == OPEN and room < SNUG):
                continue
            if turn and min(room, node.room) <= SNUG:
                between = word_at(space.between, cell_m, (x + node.x) / 2, (y + node.y) / 2)
                if between & bit(halfway // 2):
                    continue
            grain = room if aimed else room + _has_room_beside(space, x, y, heading, room)
            short_m = math.sqrt((x - aim.x) ** 2 + (y - aim.y) ** 2)
            if short_m < aim.within_m + _STEP_CELLS[grain] * cell_m:  # Or it could step over it.
                grain = min(room, SNUG)
            row, column = int(y / cell_m + middle) >> grain, int(x / cell_m + middle) >> grain
            mark = bit(heading // _NOTCHES[grain])
            if closed[grain][row, column] & mark:
                continue

            weight, to_go = _guided(guide, 4 * cell_m, x, y)
            swept_m = swing_m * abs(notches) * HEADING_RAD
            blind = word_at(space.unseen, 2 * cell_m, x, y) & bit(heading) != 0
            cost = node.cost + abs(length_m) * (weight + _BACKWARDS * (drive < 0))
            cost += _TURNING * swept_m + (abs(length_m) + swept_m) * (
                wary * _CRAMPED[room] + _BLIND * blind
            )
            cost += _SHIFTING * (drive == -node.gear) + _STOPPING * (node.drive != 0 and drive == 0)
            estimate = cost = cost + _STEERING * abs(turn - node.turn)
            if not aimed:
                closed[grain][row, column] |= mark
            elif to_go == math.inf:
                continue
            else:
                if to_go < least_to_go:
                    state[_NEAREST], least_to_go = count, to_go
                # The nose has to get there too, which favours the poses that face a door.
                lead_m = min(nose_m, short_m)
                nose_x, nose_y = x + lead_m * _COS[2 * heading], y + lead_m * _SIN[2 * heading]
                nose_to_go = min(_guided(guide, 4 * cell_m, nose_x, nose_y)[1], to_go + 2 * lead_m)
                estimate += _GREED * (to_go + nose_to_go + lead_m) / 2

            new, bucket = nodes[count], min(int(estimate / _BUCKET_M), _BUCKETS - 1)
            new.x, new.y, new.heading, new.room, new.grain = x, y, heading, room, grain
            new.play_m = play_m
            new.cost, new.way_m, new.parent, new.ends = cost, node.way_m + abs(length_m), index, 0
            new.drive, new.turn, new.gear = drive, turn, drive if drive else node.gear
            new.next, buckets[bucket] = buckets[bucket], count
            count, lowest = count + 1, min(lowest, bucket)
    state[_COUNT], state[_LOWEST] = count, lowest
    return tried
