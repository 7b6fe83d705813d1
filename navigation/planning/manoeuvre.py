"""How the chair's rectangle gets to a target on the route."""

import math
from collections.abc import Generator
from dataclasses import dataclass

import cv2
import numpy as np
from numpy.typing import NDArray

from navigation.mapping.model_builder import Scene
from navigation.planning.cost_map import CostMap
from navigation.planning.fast_marching import march
from navigation.planning.pose_search import Aim, PoseSearch
from navigation.planning.pose_space import HEADING_RAD, HEADINGS, PoseSpace
from navigation.planning.rectangle import COMFORT_M
from p300_core.geometry import Floats, Pose, wrap
from p300_core.robot import Footprint

_LINGERING = 10.0
"""A rectangle stays in a tight place longer than a disc. Were that left out of the guide, the
search would try every pose in the room before it paid for the door."""


@dataclass(frozen=True)
class Target:
    pose: Pose
    """With a yaw of NaN for any heading."""
    within_m: float
    is_goal: bool


@dataclass(frozen=True, eq=False)
class Manoeuvre:
    path: Floats
    """Rows of (x, y, yaw, gear) in the map. The yaw is not wrapped; the gear is -1 in reverse."""
    target: Target
    complete: bool
    """If not, it ends as near the target as the chair can get."""


@dataclass(frozen=True)
class Scope:
    """How hard to look."""

    reach_m: float
    """The search keeps to the square that reaches so far from the chair."""
    margin_m: float
    most_poses: float = math.inf


def plan_manoeuvre(
    scene: Scene, costs: CostMap, footprint: Footprint, target: Target, scope: Scope, gear: int
) -> Generator[int, None, Manoeuvre]:
    """Yields the work done, bit by bit, so that a long search can span several cycles."""
    chair, space = scene.chair, PoseSpace.empty(footprint, scope.reach_m)
    points = chair.to_local(np.vstack([scene.fixed, scene.shadows]))
    yield from space.fill(footprint.box, scope.margin_m, points, chair.to_local(scene.unseen))
    guide = _guide(space, chair, costs, footprint, target)
    yield guide.size // 4
    x, y = chair.to_local(target.pose.xy).tolist()
    turn_rad = target.pose.yaw - chair.yaw
    heading = -1 if math.isnan(turn_rad) else round(turn_rad / HEADING_RAD) % HEADINGS
    must_leave = target.is_goal and heading < 0 and not scene.sees_behind
    aim = Aim(guide, x, y, heading, float(target.within_m), must_leave)
    search, tried = PoseSearch(space, footprint, scene.sees_behind, aim, gear), 0
    for work in search.run():
        yield work
        if (tried := tried + work) > scope.most_poses:
            break
    path = search.path()
    path[:, :2], path[:, 2] = chair.to_outer(path[:, :2]), path[:, 2] + chair.yaw
    if search.found and heading >= 0:
        path = np.vstack([path, path[-1] + (0, 0, wrap(target.pose.yaw - path[-1, 2]), 0)])
    return Manoeuvre(path, target, search.found)


def _guide(
    space: PoseSpace, chair: Pose, costs: CostMap, footprint: Footprint, target: Target
) -> NDArray[np.float32]:
    side, cell_m = len(space.roomy), 4 * space.cell_m
    window, from_chair_m = costs.around(chair.xy, 0.71 * side * cell_m)
    weights = costs.weights[window].astype(float)
    centres = costs.centres(np.moveaxis(np.mgrid[window], 0, -1))
    # The search itself tests the true shape, so the cells under the chair must not stop it.
    weights[(from_chair_m < footprint.width_m / 2) & np.isinf(weights)] = 8
    short_m = np.linalg.norm(centres - target.pose.xy, axis=-1)
    seeds = np.where(short_m <= target.within_m + costs.cell_m, short_m, np.inf)
    room = np.clip((costs.clearance_m[window] - footprint.width_m / 2) / COMFORT_M, 0, 1)
    to_go = march((weights + _LINGERING * (1 - room) ** 2) * costs.cell_m, seeds)

    # Into the chair's frame, blended from the open cells alone.
    layers = np.where(np.isfinite(to_go), [weights, to_go, np.ones_like(to_go)], 0)
    corner = chair.to_outer(np.full(2, -(side // 2) * cell_m)) - centres[0, 0]
    cos, sin = cell_m * math.cos(chair.yaw), cell_m * math.sin(chair.yaw)
    placement = np.array([[cos, -sin, corner[0]], [sin, cos, corner[1]]]) / costs.cell_m
    flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
    blend = cv2.warpAffine(
        np.moveaxis(layers, 0, -1).astype(np.float32), placement, (side, side), None, flags
    )
    guide = np.full((side, side, 2), np.inf, np.float32)
    return np.divide(blend[..., :2], blend[..., 2:], out=guide, where=blend[..., 2:] > 1e-3)
