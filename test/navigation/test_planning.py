"""The route across the cost map, and the manoeuvres along it."""

import math

import numpy as np
import pytest
import shapely

from navigation.failures import Failure, NavigationError
from navigation.mapping.model_builder import Scene
from navigation.planning.cost_map import CostMap
from navigation.planning.fast_marching import march
from navigation.planning.manoeuvre import Target, plan_manoeuvre
from navigation.planning.planner import Planner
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


def manoeuvre_in(world, chair, x, y):
    grid, points = all_seen(world)
    costs = CostMap(FOOTPRINT, 10, 0.05)
    costs.update(grid, chair.xy)
    scene, target = Scene(chair, grid, points, *[NOTHING] * 4, ()), Pose(x, y, math.nan)
    return plan_manoeuvre(scene, costs, FOOTPRINT, Target(target, 0.12, True), 6, 0.05, True)


@pytest.mark.parametrize("seed", range(8))
def test_a_manoeuvre_keeps_its_margin_between_its_poses_too(seed):
    random = np.random.default_rng(seed)
    world = room(-4, -3, 4, 3, (0, -3, 0.15, -0.45), (0, 0.45, 0.15, 3))
    chair = Pose(*random.uniform([-2.5, -1.8, -3], [-1.1, 1.8, 3]))
    manoeuvre = manoeuvre_in(world, chair, 1.8, random.uniform(-1, 1))
    assert manoeuvre.complete
    poses = np.linspace(manoeuvre.poses[:-1], manoeuvre.poses[1:], 8).reshape(-1, 3)
    outlines = shapely.polygons([Pose(*pose).to_outer(FOOTPRINT.corners) for pose in poses])
    walls = shapely.union_all([obstacle.core for obstacle in world.obstacles])
    assert shapely.distance(walls, outlines).min() > 0.04


def test_a_bend_that_a_disc_could_take_is_too_tight_for_the_rectangle():
    world = room(-2, -0.45, 1.45, 4, (-2, 0.45, 0.55, 4))
    assert route_of(new_planner(), world, (-1, 0), (1, 2.5)).length_m < 5
    assert not manoeuvre_in(world, Pose(-1), 1, 2.5).complete
