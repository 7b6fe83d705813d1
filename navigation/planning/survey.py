"""Finds the chair's Reach, by the search that plans its manoeuvres, over floor that it has seen."""

import math
from collections.abc import Generator

import cv2
import numba
import numpy as np
from numpy.typing import NDArray

from navigation.mapping.frontier import frontier
from navigation.mapping.model_builder import Scene
from navigation.planning.landmarks import landmarks
from navigation.planning.pose_search import HERE_M, PoseSearch
from navigation.planning.pose_space import (
    ENOUGH_M,
    HEADING_RAD,
    HEADINGS,
    OPEN,
    SNUG,
    PoseSpace,
    bit,
    room_to_turn,
    word_at,
)
from p300_core.geometry import Floats, Pose, wrap
from p300_core.grid import Grid
from p300_core.reach import DEAD_END, DIRECT, REACHABLE, Reach
from p300_core.robot import Footprint

_DETOUR, _DETOUR_M = 1.5, 3.0
_LANDMARKS_WORK = 40_000
_SHUNTING_M = 4.0
_BACK_M = (0.3, 0.7, 4.0)
"""The least that is worth an offer, how far it backs where there is room, and the most."""


def survey(scene: Scene, footprint: Footprint, reach_m: float) -> Generator[int, None, Reach]:
    """Yields the work done, bit by bit."""
    chair, space = scene.chair, PoseSpace.empty(footprint, reach_m)
    points = chair.to_local(
        np.vstack([scene.fixed, scene.shadows, frontier(scene.grid, chair, footprint)])
    )
    yield from space.fill(footprint.box, ENOUGH_M, points, np.empty((0, 2)))
    search = PoseSearch(space, footprint, scene.sees_behind)
    yield from search.run()

    nodes, side, cell_m = search.nodes, len(space.roomy), 4 * space.cell_m
    way_m, free, turns = _summary(space, nodes)
    yield len(nodes) // 10 + _LANDMARKS_WORK
    places = Grid(np.zeros((side, side), np.int8), cell_m, (-side * cell_m / 2,) * 2)
    apart_m = np.hypot(*(np.indices((side, side)) - side // 2)) * cell_m
    trapped = (cv2.dilate(free, np.ones((5, 5), np.uint8)) == 0) & (not scene.sees_behind)
    places.cells[:] = np.isfinite(way_m) * (
        REACHABLE + DIRECT * (way_m <= _DETOUR * apart_m + _DETOUR_M) + DEAD_END * trapped
    )
    x, y, heading = _back(space, nodes) if scene.sees_behind else (0.0, 0.0, 0)
    return Reach(
        chair,
        places,
        tuple(wrap(each * HEADING_RAD) for each in np.flatnonzero(turns).tolist()),
        *landmarks(scene, footprint, places, way_m),
        Pose(x, y, wrap(heading * HEADING_RAD)) if x else None,
    )


@numba.njit(cache=True)
def _summary(
    space: PoseSpace, nodes: NDArray[np.void]
) -> tuple[Floats, NDArray[np.uint8], NDArray[np.bool_]]:
    """For each cell, the way to a stop with room to spare, and whether the chair can turn round
    there or further on; and the headings at the start."""
    side, cell_m = len(space.roomy), 4 * space.cell_m
    way_m, free = np.full((side, side), np.inf), np.zeros((side, side), np.uint8)
    turns, leads_out = np.zeros(HEADINGS, np.bool_), np.zeros(len(nodes), np.bool_)
    for index in range(len(nodes) - 1, -1, -1):
        node = nodes[index]
        row, column = int(node.y / cell_m + side / 2), int(node.x / cell_m + side / 2)
        if node.room >= SNUG:
            around = 1 if node.room == OPEN else 0  # Its bins are larger than these cells.
            for r in range(max(row - around, 0), min(row + around + 1, side)):
                for c in range(max(column - around, 0), min(column + around + 1, side)):
                    way_m[r, c] = min(way_m[r, c], node.way_m)
        if leads_out[index] or not word_at(space.tight, space.cell_m, node.x, node.y):
            free[row, column], leads_out[max(node.parent, 0)] = 1, True
        if node.x**2 + node.y**2 < HERE_M**2 and node.way_m <= _SHUNTING_M:
            turns[node.heading] = True

    return way_m, free, turns


@numba.njit(cache=True)
def _back(space: PoseSpace, nodes: NDArray[np.void]) -> tuple[float, float, int]:
    """x, y and heading of where backing out ends; the origin if it cannot."""
    ends, backed = [(0.0, 0.0, 0)], np.zeros(len(nodes), np.bool_)
    backed[0] = True
    for index in range(1, len(nodes)):
        node = nodes[index]
        turned = min(node.heading, HEADINGS - node.heading)
        backed[index] = backed[node.parent] and node.drive <= 0 and turned <= HEADINGS // 8
        if backed[index] and node.way_m <= _BACK_M[2]:
            ends.append(
                (float(np.float64(node.x)), float(np.float64(node.y)), int(np.int64(node.heading)))
            )
    # With room to turn, the search gets behind the chair sooner by going forwards.
    for step in range(1, min(int(_BACK_M[2] / space.cell_m), len(space.tight) // 2 - 4)):
        if word_at(space.tight, space.cell_m, -step * space.cell_m, 0.0) & bit(0):
            break
        ends.append((-step * space.cell_m, 0.0, 0))

    back, best = ends[0], -math.inf
    for x, y, heading in ends:
        word = word_at(space.snug, 2 * space.cell_m, x, y)
        out = -x >= _BACK_M[1] and room_to_turn(word, heading) >= HEADINGS // 4
        merit = (100 + x if out else -x) - 0.2 * min(heading, HEADINGS - heading)
        merit += 0.0 if word & bit(heading) else 1.0
        if -x >= _BACK_M[0] and merit > best:
            back, best = (x, y, heading), merit
    return back
