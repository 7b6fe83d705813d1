"""The point of the route that ND steers for, so the plan gives the tactics and ND the motion."""

import math

import numba
import numpy as np

from navigation.mapping.model_builder import Scene
from navigation.planning.manoeuvre import Target
from navigation.planning.rectangle import can_leave, clearance_m, covered, sweeps_clear
from navigation.planning.route import Route
from p300_core.geometry import Floats, wrap
from p300_core.robot import Footprint

_ROOM_M = 0.2
"""ND steers only where the chair keeps this far from everything."""
_FEW_UNSEEN = 12
_CANDIDATES = 12


def subgoal(
    scene: Scene, route: Route, goal: Target, footprint: Footprint, near_m: float, far_m: float
) -> Floats | None:
    """A point in base_link, from `near_m` to `far_m` along the route.

    None if the way there is too tight for ND, which takes no thought for what comes next.
    """
    chair, box, swing_m = scene.chair, footprint.box, footprint.swing_m
    points, end = (
        chair.to_local(np.vstack([scene.fixed, scene.shadows])),
        chair.to_local(goal.pose.xy),
    )
    distance_m, bearing = math.hypot(*end), math.atan2(end[1], end[0])
    ends_near = route.length_m <= near_m

    def can_face(place: Floats) -> bool:
        turn = math.atan2(place[1], place[0])
        if not sweeps_clear(box, 0.0, 0.0, 0.0, 0.0, turn, _ROOM_M, points):
            return False
        return abs(turn) < 0.1 or (
            covered(box, 0.0, 0.0, turn, chair.to_local(scene.unseen)) <= _FEW_UNSEEN
        )

    def can_run_to(place: Floats) -> bool:
        heading = math.atan2(place[1], place[0])
        lane = (box[0] + math.hypot(*place), box[1], box[2])
        return clearance_m(lane, 0.0, 0.0, heading, points) >= _ROOM_M

    def can_finish() -> bool:
        if math.isnan(goal.pose.yaw):
            return can_leave(box, end[0], end[1], bearing, _ROOM_M, points)
        turn = wrap(goal.pose.yaw - chair.yaw - bearing)
        return sweeps_clear(box, end[0], end[1], bearing, 0.0, turn, _ROOM_M / 2, points)

    if distance_m <= far_m and can_run_to(end) and (not ends_near or can_finish()):
        return end if can_face(end) else None
    if ends_near:
        return None

    picks = np.searchsorted(route.along_m, np.linspace(near_m, far_m, _CANDIDATES))
    picks = np.unique(np.minimum(picks, len(route.points) - 1))
    # Averaged, or the steering would follow the steps from cell to cell.
    around = np.clip(picks[:, None] + np.arange(-2, 3), 0, len(route.points) - 1)
    places = chair.to_local(route.points[around].mean(axis=1))
    # A short cut may not give away the clearance that the planner paid for.
    paid_m = np.minimum.accumulate(route.clearance_m)[picks]
    enough_m = np.maximum(np.minimum(paid_m, swing_m) - 0.1, footprint.width_m / 2 + _ROOM_M)
    for place in places[_lines_clearance_m(places, points) >= enough_m][::-1]:
        if can_run_to(place):
            return place if can_face(place) else None
    # Round a corner in the open, ND finds its own valley.
    return places[0] if paid_m[0] >= swing_m + _ROOM_M and can_face(places[0]) else None


@numba.njit(cache=True, fastmath=True)
def _lines_clearance_m(ends: Floats, points: Floats) -> Floats:
    """From each line between the origin and an end, to the nearest point."""
    result = np.empty(len(ends))
    for line in range(len(ends)):
        x, y, least = ends[line, 0], ends[line, 1], 1e6
        scale = 1 / max(x * x + y * y, 1e-9)
        for index in range(len(points)):
            share = min(max((points[index, 0] * x + points[index, 1] * y) * scale, 0.0), 1.0)
            least = min(
                least, (points[index, 0] - share * x) ** 2 + (points[index, 1] - share * y) ** 2
            )
        result[line] = math.sqrt(least)
    return result
