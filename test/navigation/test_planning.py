"""The route across the cost map, and the manoeuvres along it."""

import math

import numpy as np
import pytest
import shapely

from navigation.failures import Failure, NavigationError
from navigation.mapping.model_builder import Scene
from navigation.planning.band import relax, resampled
from navigation.planning.cost_map import CostMap
from navigation.planning.fast_marching import march
from navigation.planning.instalments import Instalments
from navigation.planning.manoeuvre import Scope, Target, plan_manoeuvre
from navigation.planning.planner import Planner
from navigation.planning.pose_space import ENOUGH_M, HEADING_RAD, HEADINGS, PoseSpace
from p300_core.geometry import Pose
from p300_core.grid import FREE, OCCUPIED, Grid
from support import ROBOT, boxes, room

FOOTPRINT, NOTHING = ROBOT.footprint, np.empty((0, 2))


def all_seen(world, centre=(0, 0), side=200):
    """A map of the outlines, as if the laser had been everywhere."""
    origin = tuple(0.05 * (np.rint(np.array(centre) / 0.05) - side // 2))
    grid = Grid(np.full((side, side), FREE, np.int8), 0.05, origin)
    rings = [shapely.segmentize(obstacle.core.exterior, 0.02) for obstacle in world.obstacles]
    points = shapely.get_coordinates(rings)
    grid.cells[tuple(grid.index(points[grid.holds(points)]).T)] = OCCUPIED
    return grid, points


def new_planner():
    return Planner(CostMap(FOOTPRINT, 10, 0.05), FOOTPRINT, 0.12)


def route_of(planner, world, chair, goal):
    grid, route = all_seen(world, chair)[0], None
    while route is None:
        route = planner.plan(grid, np.array(chair, float), np.array(goal, float))
    return route


def test_fast_marching_favours_no_direction():
    seeds = np.full((81, 81), np.inf)
    seeds[40, 40] = 0
    true = np.hypot(*np.mgrid[-40:41, -40:41])
    ring = (true > 25) & (true < 38)
    # Eight neighbours would be up to 8% out.
    np.testing.assert_allclose(march(np.ones((81, 81)), seeds)[ring], true[ring], rtol=0.045)


def test_the_route_takes_a_wide_door_before_a_slightly_nearer_narrow_one():
    world = boxes((2, -5, 2.1, -1.4), (2, -0.5, 2.1, 0.5), (2, 2.7, 2.1, 5))
    route = route_of(new_planner(), world, (-1, 0), (4.5, 0))
    assert world.clearance_m(route.points).min() > 0.7
    assert route.points[:, 1].max() > 1


def test_a_gap_narrower_than_the_chair_is_no_way():
    world = room(-2, -2, 4, 2, (1, -2, 1.1, -0.3), (1, 0.3, 1.1, 2))
    with pytest.raises(NavigationError) as raised:
        route_of(new_planner(), world, (-1, 0), (3, 0))
    assert raised.value.failure is Failure.NO_PATH


def test_a_wall_that_has_scrolled_off_the_rolling_map_still_counts():
    world, planner = boxes((2, -4, 2.1, 4)), new_planner()
    route_of(planner, world, (0, 0), (4, 0))
    assert world.clearance_m(route_of(planner, world, (-15, 0), (4, 0)).points).min() > 0.5


def test_one_search_lasts_while_the_cost_map_scrolls_to_a_far_goal():
    world, planner, goal = boxes((102, -2, 102.1, 2)), new_planner(), (105, 0)
    route_of(planner, world, (0, 0), goal)
    search = planner._search
    for x in range(20, 101, 20):
        route = route_of(planner, world, (x, 0), goal)
        assert route.points[-1, 0] > x + 4
    assert planner._search is search
    afresh = route_of(new_planner(), world, (100, 0), goal)
    assert route.length_m == pytest.approx(afresh.length_m, rel=0.02)
    assert math.dist(route.points[-1], goal) < 0.3


def manoeuvre_in(world, chair, x, y, reverses=False):
    grid, points = all_seen(world)
    costs = CostMap(FOOTPRINT, 10, 0.05)
    costs.update(grid, chair.xy)
    scene = Scene(chair, grid, points, *[NOTHING] * 4, (), reverses)
    target = Target(Pose(x, y, math.nan), 0.12, True)
    work = plan_manoeuvre(scene, costs, FOOTPRINT, target, Scope(6, ENOUGH_M), 1)
    return Instalments(work, 1e-6).advance(), points


def least_gap_m(world, path):
    poses = np.linspace(path[:-1, :3], path[1:, :3], 8).reshape(-1, 3)
    outlines = shapely.polygons([Pose(*pose).to_outer(FOOTPRINT.corners) for pose in poses])
    walls = shapely.union_all([obstacle.core for obstacle in world.obstacles])
    return shapely.distance(walls, outlines).min()


@pytest.mark.parametrize("seed", range(8))
def test_a_relaxed_manoeuvre_rolls_through_the_middle_of_a_door(seed):
    random = np.random.default_rng(seed)
    world = room(-4, -3, 4, 3, (0, -3, 0.15, -0.405), (0, 0.405, 0.15, 3))
    chair = Pose(*random.uniform([-2.5, -1.8, -3], [-1.1, 1.8, 3]))
    manoeuvre, points = manoeuvre_in(world, chair, 1.8, random.uniform(-1, 1), reverses=True)
    assert manoeuvre.complete
    backwards = np.diff(manoeuvre.path[:, :2], axis=0)[manoeuvre.path[1:, 3] < 0]
    assert np.linalg.norm(backwards, axis=1).sum() < 0.1, "it prefers forward"
    band = resampled(manoeuvre.path, FOOTPRINT.swing_m)
    relax(FOOTPRINT.box, band, points, 30)
    assert least_gap_m(world, band) > 0.03, "of 0.055, also between the poses"
    steps, yaws = np.diff(band, axis=0), (band[1:, 2] + band[:-1, 2]) / 2
    assert np.abs(steps[:, 1] * np.cos(yaws) - steps[:, 0] * np.sin(yaws)).max() < 0.001


def test_the_pose_space_agrees_with_the_footprints_own_distance():
    random, space = np.random.default_rng(0), PoseSpace.empty(FOOTPRINT, 2)
    points = random.uniform(-3, 3, (30, 2))
    points = points[FOOTPRINT.distance_m(points) > 0.1]
    sum(space.fill(FOOTPRINT.box, ENOUGH_M, points, NOTHING))
    side, verdicts = len(space.tight), []
    for row, column, heading in random.integers(0, [side, side, HEADINGS], (3000, 3)).tolist():
        pose = Pose(*(np.array([column, row]) - side // 2) * space.cell_m, heading * HEADING_RAD)
        spare_m = FOOTPRINT.distance_m(pose.to_local(points)).min() - ENOUGH_M
        verdicts.append(blocked := bool(int(space.tight[row, column]) >> heading & 1))
        assert blocked == (spare_m < 0) or abs(spare_m) < 0.005
    assert 0.2 < np.mean(verdicts) < 0.8


@pytest.mark.parametrize("reverses", [False, True])
def test_a_bend_that_a_disc_could_take_is_too_tight_for_the_rectangle(reverses):
    world = room(-2, -0.42, 1.42, 4, (-2, 0.42, 0.58, 4))
    assert route_of(new_planner(), world, (-1, 0), (1, 2.5)).length_m < 5
    assert not manoeuvre_in(world, Pose(-1), 1, 2.5, reverses)[0].complete
