"""Hybrid A* (Dolgov et al., 2008) for a rectangle that drives forwards and turns on the spot.

It works in the chair's frame, so it starts at the origin. Costs are in metres of open floor.
"""

import heapq
import math
from typing import NamedTuple

import numba
import numpy as np

from p300_core.geometry import Floats

Box = tuple[float, float, float]
"""As Footprint.box."""
Place = tuple[float, float, float]
"""x, y and yaw."""

COMFORT_M = 0.25
"""Nearer than this to an obstacle, the way costs more."""
TOUCHING_M = 0.002
_HEADINGS = 72
_HEADING_RAD = math.tau / _HEADINGS
_FORWARD = (1, 1, 1, 1, 1, 0, 0)
_TURNS = (0, 1, -1, 3, -3, 2, -2)
_TIGHT, _TURNING, _STEERING, _STOPPING = 5.0, 0.4, 0.02, 0.3
_SNUG_M, _SCRAPING = 0.09, 400.0  # So that it goes through the very middle of a door.
_SHADOW_BERTH_M = 0.045
_TRAPPED = 4.0
_MORE_TRIES = 2500  # Expansions spent on a better ending, once there is one.
_TILE_M = 0.25
_X, _Y, _YAW, _CLEAR, _COST, _PARENT, _MOVE, _UNSEEN, _WAITED = range(9)
_KIN, _KIN_HEADINGS, _WAIT = (
    3,
    4,
    1.0,
)  # Bins that are much alike, and the delay for each one tried.


class Problem(NamedTuple):
    box: Box
    margin_m: float
    bin_m: float
    """Poses within one such square and heading count as the same."""
    most_expansions: int
    greed: float
    """The weight of the heuristic."""
    points: Floats
    """Obstacles, of shape (n, 2)."""
    shadows: Floats
    """Places that the chair may drive at, since it will see them first, but not swing into."""
    unseen: Floats
    """Places beside and behind the chair that the laser has never seen, of shape (n, 2)."""
    blind_m: float
    """What it costs to sweep one of those."""
    guide: Floats
    """Shape (2, rows, columns): each cell's weight, and its cost to go for a disc."""
    guide_pose: tuple[float, float, float]
    """The chair in the guide's cells."""
    cell_m: float
    target: tuple[float, float, float]
    """x, y, and the heading to turn to there; NaN for any."""
    within_m: float
    ends_there: bool
    """Whether the chair will stop at the target, and so must be able to leave it."""


@numba.vectorize(cache=True)
def tightness(clearance_m: float) -> float:
    """What a metre costs extra with so little room."""
    return _TIGHT * (1 - min(max(clearance_m / COMFORT_M, 0.0), 1.0)) ** 2


@numba.njit(cache=True, fastmath=True)
def clearance_m(box: Box, x: float, y: float, yaw: float, points: Floats) -> float:
    """From the rectangle to the nearest of the points; 0 if one is inside, COMFORT_M at most."""
    cos, sin, least = math.cos(yaw), math.sin(yaw), COMFORT_M**2
    middle, half_length = (box[0] - box[1]) / 2, (box[0] + box[1]) / 2
    x, y = x + cos * middle, y + sin * middle
    for index in range(len(points)):
        dx, dy = points[index, 0] - x, points[index, 1] - y
        along = max(abs(cos * dx + sin * dy) - half_length, 0.0)
        across = max(abs(cos * dy - sin * dx) - box[2], 0.0)
        least = min(least, along * along + across * across)
    return math.sqrt(least)


@numba.njit(cache=True)
def clearances_m(box: Box, poses: Floats, points: Floats) -> Floats:
    """`clearance_m` for each row of (x, y, yaw)."""
    result = np.empty(len(poses))
    for index in range(len(poses)):
        result[index] = clearance_m(box, poses[index, 0], poses[index, 1], poses[index, 2], points)
    return result


@numba.njit(cache=True, fastmath=True)
def covered(box: Box, x: float, y: float, yaw: float, points: Floats) -> int:
    """How many of the points lie under the rectangle, or close beside it."""
    cos, sin, count, side_m = math.cos(yaw), math.sin(yaw), 0, box[2] + _SHADOW_BERTH_M
    for index in range(len(points)):
        dx, dy = points[index, 0] - x, points[index, 1] - y
        along = cos * dx + sin * dy
        count += (along > -box[1]) & (along < box[0]) & (abs(cos * dy - sin * dx) < side_m)
    return count


@numba.njit(cache=True, fastmath=True)
def swings_into(box: Box, before: Place, after: Place, points: Floats) -> bool:
    """Whether a step takes the rectangle's side to a point that the laser had not had in view."""
    cos, sin = math.cos(after[2]), math.sin(after[2])
    old_cos, old_sin = math.cos(before[2]), math.sin(before[2])
    # Longer by as much as a corner could slip past a point between the two poses.
    front_m = box[0] + _SHADOW_BERTH_M + box[2] * abs(after[2] - before[2])
    for index in range(len(points)):
        x, y = points[index, 0] - after[0], points[index, 1] - after[1]
        aside_m = abs(cos * y - sin * x)
        if -box[1] < cos * x + sin * y < front_m and aside_m < box[2] + _SHADOW_BERTH_M:
            x, y = points[index, 0] - before[0], points[index, 1] - before[1]
            was_aside_m = abs(old_cos * y - old_sin * x)
            if old_cos * x + old_sin * y < box[0] and was_aside_m > max(box[2], aside_m + 1e-3):
                return True
    return False


@numba.njit(cache=True)
def any_swings_into(box: Box, poses: Floats, points: Floats) -> bool:
    """`swings_into` for the steps between rows of (x, y, yaw)."""
    for index in range(1, len(poses)):
        before = (poses[index - 1, 0], poses[index - 1, 1], poses[index - 1, 2])
        if swings_into(box, before, (poses[index, 0], poses[index, 1], poses[index, 2]), points):
            return True
    return False


@numba.njit(cache=True)
def _arc(
    x: float, y: float, yaw: float, length_m: float, turn: float
) -> tuple[float, float, float]:
    middle = yaw + turn / 2
    return x + length_m * math.cos(middle), y + length_m * math.sin(middle), yaw + turn


@numba.njit(cache=True)
def sweeps_clear(
    box: Box,
    x: float,
    y: float,
    yaw: float,
    length_m: float,
    turn: float,
    least_m: float,
    points: Floats,
) -> bool:
    """Advances along an arc as far as each clearance proves safe, so no corner slips through."""
    sweep_m = length_m + abs(turn) * math.hypot(max(box[0], box[1]), box[2])
    done_m = 0.0
    while done_m < sweep_m:
        share = done_m / sweep_m
        now_x, now_y, now_yaw = _arc(x, y, yaw, length_m * share, turn * share)
        spare_m = clearance_m(box, now_x, now_y, now_yaw, points) - least_m
        if spare_m < 0:
            return False
        done_m += max(spare_m, 0.02)
    return True


@numba.njit(cache=True)
def can_leave(box: Box, x: float, y: float, yaw: float, least_m: float, points: Floats) -> bool:
    """Whether there is room to turn aside or to drive on."""
    for length_m, turn in ((0.0, math.pi / 2), (0.0, -math.pi / 2), (box[0] + box[1], 0.0)):
        if sweeps_clear(box, x, y, yaw, length_m, turn, least_m, points):
            return True
    return False


@numba.njit(cache=True)
def _guidance(guide: Floats, column: float, row: float) -> tuple[float, float]:
    """Weight and cost to go, blended from the open cells round a place."""
    left, low = math.floor(column - 0.5), math.floor(row - 0.5)
    if not (0 <= left < guide.shape[2] - 1 and 0 <= low < guide.shape[1] - 1):
        return math.inf, math.inf
    total = weight = to_go = 0.0
    for r in range(low, low + 2):
        for c in range(left, left + 2):
            if guide[1, r, c] < math.inf:
                share = (1 - abs(row - 0.5 - r)) * (1 - abs(column - 0.5 - c)) + 1e-9
                total += share
                weight, to_go = weight + share * guide[0, r, c], to_go + share * guide[1, r, c]
    return (weight / total, to_go / total) if total else (math.inf, math.inf)


@numba.njit(cache=True)
def _within(points: Floats, x: float, y: float, radius_m: float) -> Floats:
    found, count = np.empty_like(points), 0
    for index in range(len(points)):
        if (points[index, 0] - x) ** 2 + (points[index, 1] - y) ** 2 < radius_m * radius_m:
            found[count, 0], found[count, 1] = points[index, 0], points[index, 1]
            count += 1
    return found[:count].copy()


@numba.njit(cache=True)
def _wrapped(angle: float) -> float:
    return (angle + math.pi) % math.tau - math.pi


@numba.njit(cache=True)
def search(problem: Problem) -> tuple[Floats, bool]:
    """Rows of (x, y, yaw, clearance), and whether they reach the target or only come nearest."""
    box, guide, unseen, bin_m = problem.box, problem.guide, problem.unseen, problem.bin_m
    target_x, target_y, target_yaw = problem.target
    guide_x, guide_y, guide_yaw = problem.guide_pose
    cos, sin = math.cos(guide_yaw) / problem.cell_m, math.sin(guide_yaw) / problem.cell_m
    swing_m, step_m = math.hypot(max(box[0], box[1]), box[2]), 1.45 * bin_m
    nose_m = max(box[0] - box[2], 0.6 * swing_m)
    reach_m = guide.shape[1] * problem.cell_m / 2

    bins, tiles = int(2 * reach_m / bin_m) + 1, int(2 * reach_m / _TILE_M) + 1
    cheapest = np.zeros((bins, bins, _HEADINGS), np.float32)  # 0 until reached; -1 once expanded.
    visits = np.zeros((bins // _KIN + 1, bins // _KIN + 1, _HEADINGS // _KIN_HEADINGS), np.uint8)
    tile_numbers = np.zeros((tiles, tiles), np.int32)
    near_tile = [problem.points]
    nodes = np.empty((len(_TURNS) * problem.most_expansions + 1, 9))
    nodes[0] = 0
    nodes[0, _CLEAR], nodes[0, _PARENT] = clearance_m(box, 0.0, 0.0, 0.0, problem.points), -1
    queue, count, tries = [(0.0, 0)], 1, problem.most_expansions
    best, best_cost, nearest, nearest_to_go = -1, math.inf, 0, math.inf

    while queue and tries > 0:
        estimate, node = heapq.heappop(queue)
        if estimate >= best_cost:
            break
        x, y, yaw, clear_m = (
            nodes[node, _X],
            nodes[node, _Y],
            nodes[node, _YAW],
            nodes[node, _CLEAR],
        )
        heading = round(yaw / _HEADING_RAD)
        place = (int((x + reach_m) / bin_m), int((y + reach_m) / bin_m), heading % _HEADINGS)
        if cheapest[place] < 0:
            continue
        # Poses much like one that was tried wait their turn, or a room would be filled with them.
        kin = (place[0] // _KIN, place[1] // _KIN, place[2] // _KIN_HEADINGS)
        if visits[kin] > nodes[node, _WAITED]:
            estimate += _WAIT * (visits[kin] - nodes[node, _WAITED])
            nodes[node, _WAITED] = visits[kin]
            heapq.heappush(queue, (estimate, node))
            continue
        cheapest[place], visits[kin], tries = -1, visits[kin] + 1, tries - 1

        tile_x, tile_y = int((x + reach_m) / _TILE_M), int((y + reach_m) / _TILE_M)
        if not tile_numbers[tile_x, tile_y]:
            tile_numbers[tile_x, tile_y] = len(near_tile)
            middle_x, middle_y = (
                (tile_x + 0.5) * _TILE_M - reach_m,
                (tile_y + 0.5) * _TILE_M - reach_m,
            )
            radius_m = swing_m + step_m + COMFORT_M + 0.71 * _TILE_M
            near_tile.append(_within(problem.points, middle_x, middle_y, radius_m))
        points = near_tile[tile_numbers[tile_x, tile_y]]
        # A chair that stands within the margin may leave, if it gets no nearer.
        least_m = min(problem.margin_m, max(min(clear_m, nodes[0, _CLEAR] - 0.005), TOUCHING_M))

        short_m = math.hypot(x - target_x, y - target_y)
        if short_m <= problem.within_m:
            cost = nodes[node, _COST] + 2 * short_m
            if problem.ends_there and math.isnan(target_yaw):
                cost += _TRAPPED * (not can_leave(box, x, y, yaw, 2 * least_m, problem.points))
            elif problem.ends_there:
                turn = _wrapped(target_yaw - yaw)
                cost += _TRAPPED * (not sweeps_clear(box, x, y, yaw, 0.0, turn, least_m, points))
            if cost < best_cost:
                best, best_cost, tries = node, cost, min(tries, _MORE_TRIES)
            if not problem.ends_there:
                break

        before = int(nodes[node, _MOVE])
        for move in range(len(_TURNS)):
            notches = _TURNS[move] if _FORWARD[move] or clear_m > _SNUG_M else _TURNS[move] // 2
            length_m, turn = _FORWARD[move] * step_m, notches * _HEADING_RAD
            new_x, new_y, new_yaw = _arc(x, y, yaw, length_m, turn)
            if max(abs(new_x), abs(new_y)) >= reach_m:
                continue
            turned = (heading + notches) % _HEADINGS
            place = (int((new_x + reach_m) / bin_m), int((new_y + reach_m) / bin_m), turned)
            if cheapest[place] < 0:
                continue
            column, row = guide_x + cos * new_x - sin * new_y, guide_y + sin * new_x + cos * new_y
            weight, to_go = _guidance(guide, column, row)
            cost = nodes[node, _COST] + weight * length_m + _TURNING * swing_m * abs(turn)
            if node:
                cost += _STEERING * abs(_TURNS[move] - _TURNS[before])
                cost += _STOPPING * (_FORWARD[before] > _FORWARD[move])
            if to_go == math.inf or 0 < cheapest[place] <= cost:
                continue

            new_clear_m = clearance_m(box, new_x, new_y, new_yaw, points)
            sweep_m = length_m + swing_m * abs(turn)
            doubtful = turn != 0 and clear_m + new_clear_m - sweep_m < 2 * least_m
            if new_clear_m < least_m or (
                doubtful and not sweeps_clear(box, x, y, yaw, length_m, turn, least_m, points)
            ):
                continue
            if turn and swings_into(box, (x, y, yaw), (new_x, new_y, new_yaw), problem.shadows):
                continue
            blind = covered(box, new_x, new_y, new_yaw, unseen)
            cost += sweep_m * (tightness(new_clear_m) + _SCRAPING * max(_SNUG_M - new_clear_m, 0))
            cost += problem.blind_m * max(blind - nodes[node, _UNSEEN], 0)
            if 0 < cheapest[place] <= cost:
                continue

            cheapest[place] = cost
            nodes[count, _X], nodes[count, _Y], nodes[count, _YAW] = new_x, new_y, new_yaw
            nodes[count, _CLEAR], nodes[count, _COST] = new_clear_m, cost
            nodes[count, _PARENT], nodes[count, _MOVE], nodes[count, _UNSEEN] = node, move, blind
            related = (place[0] // _KIN, place[1] // _KIN, place[2] // _KIN_HEADINGS) == kin
            nodes[count, _WAITED] = nodes[node, _WAITED] + 1 if related else 0
            if to_go < nearest_to_go:
                nearest, nearest_to_go = count, to_go
            # The nose has to get there too, which favours the poses that face a door.
            lead_m = min(nose_m, math.hypot(new_x - target_x, new_y - target_y))
            lead, facing = lead_m / problem.cell_m, guide_yaw + new_yaw
            _, nose_to_go = _guidance(
                guide, column + lead * math.cos(facing), row + lead * math.sin(facing)
            )
            nose_to_go = min(nose_to_go, to_go + 2 * lead_m) + lead_m
            heapq.heappush(queue, (cost + problem.greed * (to_go + nose_to_go) / 2, count))
            count += 1

    chain = [best if best >= 0 else nearest]
    while chain[-1]:
        chain.append(int(nodes[chain[-1], _PARENT]))
    poses = np.empty((len(chain), 4))
    for index, node in enumerate(chain):
        for part in range(4):
            poses[len(chain) - 1 - index, part] = nodes[node, part]
    return poses, best >= 0
