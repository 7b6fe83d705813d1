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
    way_m, free, turns, back = _summary(space, nodes)
    yield len(nodes) // 10 + _LANDMARKS_WORK
    places = Grid(np.zeros((side, side), np.int8), cell_m, (-side * cell_m / 2,) * 2)
    apart_m = np.hypot(*(np.indices((side, side)) - side // 2)) * cell_m
    trapped = (cv2.dilate(free, np.ones((5, 5), np.uint8)) == 0) & (not scene.sees_behind)
    places.cells[:] = np.isfinite(way_m) * (
        REACHABLE + DIRECT * (way_m <= _DETOUR * apart_m + _DETOUR_M) + DEAD_END * trapped
    )
    end = nodes[back]
    return Reach(
        chair,
        places,
        tuple(wrap(heading * HEADING_RAD) for heading in np.flatnonzero(turns).tolist()),
        *landmarks(scene, footprint, places, way_m),
        Pose(float(end["x"]), float(end["y"]), wrap(end["heading"] * HEADING_RAD))
        if back
        else None,
    )


@numba.njit(cache=True)
def _summary(
    space: PoseSpace, nodes: NDArray[np.void]
) -> tuple[Floats, NDArray[np.uint8], NDArray[np.bool_], int]:
    """For each cell, the way to a stop with room to spare, and whether the chair can turn round
    there or further on; the headings at the start; and the node at which backing out ends."""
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

    backed, back, best = np.zeros(len(nodes), np.bool_), 0, -math.inf
    backed[0] = True
    for index in range(1, len(nodes)):
        node = nodes[index]
        turned = min(node.heading, HEADINGS - node.heading)
        backed[index] = backed[node.parent] and node.drive <= 0 and turned <= HEADINGS // 8
        if backed[index] and -node.x >= _BACK_M[0] and node.way_m <= _BACK_M[2]:
            word = word_at(space.snug, 2 * space.cell_m, node.x, node.y)
            out = -node.x >= _BACK_M[1] and room_to_turn(word, node.heading) >= HEADINGS // 4
            merit = (100 + node.x if out else -node.x) + (node.room >= SNUG) - 0.2 * turned
            if merit > best:
                back, best = index, merit
    return way_m, free, turns, back
