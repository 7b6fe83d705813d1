"""The few places within reach that are worth an offer of their own: doorways, and far ends."""

from collections.abc import Iterator

import cv2
import numpy as np
from scipy.spatial import Delaunay, KDTree, QhullError

from navigation.mapping.model_builder import Scene
from p300_core.geometry import Floats, Pose
from p300_core.grid import FREE, Grid
from p300_core.reach import MOST_WAYS
from p300_core.robot import Footprint

_SPARE_M = (0.05, 0.65)
"""How much wider than the chair a doorway is."""
_OPENING_M, _SAME_DOORWAY_M = 0.15, 0.9
_BEYOND_M, _LEAST_M, _APART_M = 1.4, 0.35, 1.2
_DOORWAY_FIRST = 2.0


def landmarks(
    scene: Scene, footprint: Footprint, places: Grid, way_m: Floats
) -> tuple[tuple[Pose, ...], tuple[Pose, ...]]:
    """The doorways and the far places, in the chair's frame. Each is far from those before it.

    Args:
        way_m: The length of the way to each cell of `places`; infinite where there is none.
    """
    reached = np.isfinite(way_m)
    if not reached.any():
        return (), ()
    # Away from the edge of the reach, a closer look will not take a place away.
    depth_m = cv2.distanceTransform(reached.view(np.uint8), cv2.DIST_L2, 3) * places.resolution_m
    spots, ways_m = places.centres(np.argwhere(reached)), way_m[reached]
    worth = 0.6 + np.minimum(depth_m[reached], 0.4)
    through = np.zeros(len(spots), bool)
    for middle, across in _doorways(scene, footprint):
        apart_m = np.hypot(*(spots - middle).T)
        if apart_m.min() > _BEYOND_M:
            continue
        nearest, onwards_m = apart_m.argmin(), (spots - middle) @ across
        near = (apart_m < 1.5 * _BEYOND_M) & (abs(ways_m - ways_m[nearest]) < 2 * _BEYOND_M)
        first = np.where(near, ways_m, np.inf).argmin()
        beyond = middle - np.sign(onwards_m[first]) * _BEYOND_M * across
        through[np.where(near, np.hypot(*(spots - beyond).T) - worth, np.inf).argmin()] = True

    chosen: list[int] = []
    apart_m = np.hypot(*spots.T)
    while len(chosen) < MOST_WAYS and apart_m.max() >= (_APART_M if chosen else _LEAST_M):
        merit = apart_m * worth * np.where(through & (apart_m >= _APART_M), _DOORWAY_FIRST, 1)
        chosen.append(int(merit.argmax()))
        apart_m = np.minimum(apart_m, np.hypot(*(spots - spots[chosen[-1]]).T))
    doors, others = (
        tuple(Pose(*spots[index].tolist()) for index in chosen if through[index] == kind)
        for kind in (True, False)
    )
    return doors, others


def _doorways(scene: Scene, footprint: Footprint) -> Iterator[tuple[Floats, Floats]]:
    """The middle of each, and a direction through it.

    A doorway lies between two obstacle points with no other in the circle that they span, and has
    more room on one side than in it.
    """
    grid, chair = scene.grid, scene.chair
    points = chair.to_local(grid.obstacles)
    try:
        triangles = Delaunay(points, qhull_options="QJ").simplices
    except (QhullError, ValueError):  # Too few points.
        return
    one, other = points[triangles.ravel()], points[np.roll(triangles, 1, axis=1).ravel()]
    widths_m = np.hypot(*(other - one).T)
    order = np.argsort(widths_m, kind="stable")
    order = order[slice(*np.searchsorted(widths_m[order], np.add(footprint.width_m, _SPARE_M)))]
    half_m, middles = widths_m[order] / 2, (one + other)[order] / 2
    across = (other - one)[order, ::-1] * (1, -1) / widths_m[order, None]
    tree = KDTree(points)
    at, before, after = (tree.query(middles + m * across)[0] - half_m for m in (0, -0.5, 0.5))
    seen = grid.sample(grid.cells, chair.to_outer(middles), -1) == FREE
    opens = (np.minimum(before, after) > -0.03) & (np.maximum(before, after) > _OPENING_M)
    left = seen & (at > -0.02) & opens
    while left.any():
        yield middles[index := left.argmax()], across[index]
        left &= np.hypot(*(middles - middles[index]).T) > _SAME_DOORWAY_M
