"""How the chair's rectangle gets through the next few metres of the route."""

from dataclasses import dataclass

import numpy as np

from navigation.mapping.model_builder import Scene
from navigation.planning.cost_map import CostMap
from navigation.planning.fast_marching import march
from navigation.planning.pose_search import Problem, covered, search, tightness
from p300_core.geometry import Floats, Pose
from p300_core.robot import Footprint

_QUICK, _THOROUGH = (1 / 7, 6_000, 1.8), (1 / 14, 25_000, 3.0)
"""The bins' side as a share of the chair's width, the most expansions, and the greed."""
_LEAST_BIN_M = 0.03
_LINGERING = 3.0
FEW_UNSEEN = 6
_BLIND_M, _SHUNNED_M = 0.015, 1.0
"""The cost of sweeping an unseen place: in any search, and in one for a way that sweeps none."""


@dataclass(frozen=True, eq=False)
class Manoeuvre:
    poses: Floats
    """Rows of (x, y, yaw) in the map. The yaw is not wrapped."""
    clearance_m: Floats
    complete: bool
    """If not, it ends as near the target as the chair can get."""
    unseen: int = 0
    """The most unseen places that it was known to cover."""


@dataclass(frozen=True)
class Target:
    pose: Pose
    """With a yaw of NaN for any heading."""
    within_m: float
    is_goal: bool


def plan_manoeuvre(
    scene: Scene,
    costs: CostMap,
    footprint: Footprint,
    target: Target,
    reach_m: float,
    margin_m: float,
    thorough: bool,
) -> Manoeuvre:
    """Searches the square that reaches `reach_m` from the chair, which must hold the target."""
    chair = scene.chair
    window, _ = costs.around(chair.xy, reach_m)
    weights = costs.weights[window].astype(float)
    centres = costs.centres(np.moveaxis(np.mgrid[window], 0, -1))
    # The search itself tests the true shape, so the cells under the chair must not stop it.
    under = np.linalg.norm(centres - chair.xy, axis=-1) < footprint.width_m / 2
    weights[under & np.isinf(weights)] = 8
    short_m = np.linalg.norm(centres - target.pose.xy, axis=-1)
    seeds = np.where(short_m <= target.within_m + costs.cell_m, short_m, np.inf)
    # A rectangle stays in a tight place longer than a disc. Were that left out, the search would
    # try every pose in the room before it paid for the door.
    tight = _LINGERING * tightness(costs.clearance_m[window] - footprint.width_m / 2)
    to_go = march((weights + tight) * costs.cell_m, seeds)
    column, row = (chair.xy - centres[0, 0]) / costs.cell_m + 0.5
    x, y = chair.to_local(target.pose.xy)
    share, expansions, greed = _THOROUGH if thorough else _QUICK

    problem = Problem(
        box=footprint.box,
        margin_m=margin_m,
        bin_m=max(share * footprint.width_m, _LEAST_BIN_M),
        most_expansions=expansions,
        greed=greed,
        points=chair.to_local(scene.fixed),
        shadows=chair.to_local(scene.shadows),
        unseen=chair.to_local(scene.unseen),
        blind_m=_BLIND_M,
        guide=np.stack([weights, to_go]),
        guide_pose=(float(column), float(row), float(chair.yaw)),
        cell_m=costs.cell_m,
        target=(float(x), float(y), float(target.pose.yaw - chair.yaw)),
        within_m=float(target.within_m),
        ends_there=target.is_goal,
    )
    found, complete = search(problem)
    blind = most_unseen(problem.box, found, problem.unseen)
    if complete and blind > FEW_UNSEEN:
        other, reached = search(problem._replace(blind_m=_SHUNNED_M))
        if reached and 2 * (fewer := most_unseen(problem.box, other, problem.unseen)) < blind:
            found, blind = other, fewer
    poses = np.column_stack([chair.to_outer(found[:, :2]), chair.yaw + found[:, 2]])
    return Manoeuvre(poses, found[:, 3], complete, blind)


def most_unseen(box: tuple[float, float, float], poses: Floats, unseen: Floats) -> int:
    """How many unseen places the chair covers, at the worst of these poses."""
    rows = poses[:, :3].tolist() if len(unseen) else []
    return max((covered(box, x, y, yaw, unseen) for x, y, yaw in rows), default=0)
