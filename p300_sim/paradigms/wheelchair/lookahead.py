"""Chooses a move by thinking several missions ahead, for a short path in few missions.

It is a beam search over the screen's moves. The rider sees what is on offer now, and can only
guess from the room what will be later, so later moves that would barely fit count as risks.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from bci_nodes.stimuli.offer import GO_TO, TURN, Option
from p300_core.geometry import Floats, Pose
from p300_sim.paradigms.wheelchair.route import Route

_MISSION_M = 1.0
"""The rider would go this much farther to save one mission."""
_DEPTH, _BEAM = 7, 300
_SHORT_M, _ROLL_M = 0.09, 0.05
"""The rider knows the chair: it stops a little short, and rolls on a little as it turns."""
_PAST_M = 0.1
"""A plan counts as finishing only if it ends this far behind the line."""
_ROOM_M, _SIGHT_M = 0.12, 0.08
"""Beside the chair on arrival, and beside the line of sight: the least that the screen accepts."""
_DOUBT_M, _DOUBT = 0.1, 0.01
"""How far from its plan a later move may lie: at least, and for each metre of the move."""
_RISK_M = 3.0
"""What it costs to find that a planned move is not on offer."""
_BERTH_M, _SWERVE = 0.25, 100.0
"""The chair swerves to keep this much room, and after a short move may then face another way.
That costs this much, times the room that is lacking over the square of the move's length."""
_UNPLANNED = 3.0
"""The cost of a metre beyond the plan's end. Were it less, turning would put off every risk."""
_LINE_POINTS, _BODY_POINTS = 32, 4


def best_move(
    route: Route, chair: Pose, screen: Sequence[Option], offered: Sequence[Option], first: bool
) -> Option:
    """The one of `offered` that begins the best plan. `screen` holds all the moves there are.

    Before its `first` mission the chair has not seen the floor beside it, and will not swing
    across that. It would reach a place to one side by a hook, and face who knows where.
    """
    longest_m = max((move.magnitude for move in screen if move.verb == GO_TO), default=np.inf)
    poses, spent_m = np.array([[chair.x, chair.y, chair.yaw]]), np.zeros(1)
    firsts = np.arange(len(offered))
    best_m, best = np.inf, -1
    fallback_m, fallback = np.inf, 0
    for depth in range(_DEPTH):
        moves = screen if depth else offered
        poses, costs_m = _expand(route, poses, moves, guessed=depth > 0)
        if first and not depth:
            costs_m += [_RISK_M * bool(move.bearing_rad) for move in moves]
        spent_m = np.repeat(spent_m, len(moves)) + costs_m
        firsts = np.repeat(firsts, len(moves)) if depth else firsts
        finished_m = np.where(_finished(route, poses), spent_m, np.inf)
        if finished_m.min() < best_m:
            best_m, best = finished_m.min(), firsts[finished_m.argmin()]

        to_go_m = route.to_go_m(poses[:, :2])
        unfinished_m = spent_m + _UNPLANNED * to_go_m
        if unfinished_m.min() < fallback_m:
            fallback_m, fallback = unfinished_m.min(), firsts[unfinished_m.argmin()]
        hoped_m = spent_m + to_go_m + _MISSION_M * np.maximum(to_go_m / longest_m, 1)
        kept = np.argsort(hoped_m, kind="stable")[:_BEAM]
        kept = kept[hoped_m[kept] < best_m]
        if not len(kept):
            break
        poses, spent_m, firsts = poses[kept], spent_m[kept], firsts[kept]
    return offered[best if best >= 0 else fallback]


def _expand(
    route: Route, poses: Floats, moves: Sequence[Option], guessed: bool
) -> tuple[Floats, Floats]:
    """Where each move from each (x, y, yaw) ends, and its cost; infinite if it cannot be made."""
    steps = np.array([_step(move) for move in moves])
    starts = np.repeat(poses, len(moves), axis=0)
    length_m, turn_rad = np.tile(steps, (len(poses), 1)).T
    yaws = starts[:, 2] + turn_rad
    ends = starts[:, :2] + length_m[:, None] * _unit(yaws)
    per_metre = 1 / np.where(length_m > 0, length_m, np.inf)
    overturn_rad = _ROLL_M * np.sin(turn_rad) * per_metre

    half_width_m, swing_m = route.footprint.width_m / 2, route.footprint.swing_m
    goals = ends + _SHORT_M * _unit(yaws)
    noses = goals + (swing_m - half_width_m + _ROOM_M) * _unit(yaws)
    line_m = _least_clearance_m(route, starts[:, :2], ends, _LINE_POINTS)
    nose_m = _least_clearance_m(route, goals, noses, _BODY_POINTS)
    lacking_m = np.maximum(half_width_m + _BERTH_M - np.minimum(line_m, nose_m), 0)
    costs_m = length_m + np.minimum(_SWERVE * lacking_m * per_metre**2, _RISK_M) + _MISSION_M
    costs_m += _RISK_M * ((line_m < half_width_m) & (length_m > 0))  # The way round is longer.
    if guessed:
        body_m = nose_m - half_width_m - _ROOM_M
        spare_m = np.where(length_m > 0, np.minimum(body_m, line_m - _SIGHT_M), line_m - swing_m)
        risk = np.maximum(1 - spare_m / (_DOUBT_M + _DOUBT * length_m), 0)
        costs_m += np.where(spare_m < 0, np.inf, _RISK_M * risk)
    return np.column_stack([ends, yaws + overturn_rad]), costs_m


def _step(move: Option) -> tuple[float, float]:
    """How far it drives, and how far it turns first."""
    if move.verb != TURN:
        return move.magnitude - _SHORT_M, move.bearing_rad
    return 0, move.magnitude


def _finished(route: Route, poses: Floats) -> NDArray[np.bool_]:
    short = poses[:, :2] - _PAST_M * _unit(poses[:, 2])
    return route.world.past_finish(poses[:, :2]) & route.world.past_finish(short)


def _least_clearance_m(route: Route, starts: Floats, ends: Floats, points: int) -> Floats:
    return route.clearance_m(np.linspace(starts, ends, points)).min(axis=0)


def _unit(yaws: Floats) -> Floats:
    return np.column_stack([np.cos(yaws), np.sin(yaws)])
