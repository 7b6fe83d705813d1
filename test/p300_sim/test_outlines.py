"""The compiled geometry, against shapely."""

import math

import numpy as np
import pytest
import shapely

from p300_core.geometry import Pose
from p300_core.grid import FREE, OCCUPIED, UNKNOWN
from p300_sim.floor_plan import FloorPlan
from p300_sim.readers import load_world
from p300_sim.world import Obstacle, World
from support import ROBOT, boxes


def turned_map(random):
    cells = random.choice([FREE, OCCUPIED, UNKNOWN], (30, 45), p=[0.94, 0.04, 0.02])
    origin = Pose(2, -3, 0.7)

    def square(x0, y0, x1, y1):
        return shapely.transform(shapely.box(x0, y0, x1, y1), lambda xy: origin.to_outer(xy * 0.3))

    solids = [square(x, y, x + 1, y + 1) for y, x in np.argwhere(cells != FREE)]
    outside = square(-99, -99, 99, 99) - square(0, 0, 45, 30)
    return World((), plan=FloorPlan(cells, 0.3, origin)), shapely.union_all([*solids, outside])


@pytest.fixture(scope="module", params=["corridor", "posts", "map"])
def scene(request):
    """A world, its solids as one shapely geometry, and points in and around it."""
    random = np.random.default_rng(0)
    if request.param == "map":
        world, solid = turned_map(random)
    else:
        posts = random.uniform([0, 0, 0.02], [12, 8, 0.4], (50, 3))
        world = World(tuple(Obstacle("post", shapely.Point(x, y), r) for x, y, r in posts))
        world = world if request.param == "posts" else load_world("corridor")
        solid = shapely.union_all(
            [o.core.buffer(o.radius_m, 128) if o.radius_m else o.core for o in world.obstacles]
        )
    return world, solid, random.uniform(world.bounds[:2] - 3, world.bounds[2:] + 3, (300, 2))


def test_rays(scene):
    world, solid, points = scene
    angles = np.linspace(-math.pi, math.pi, 25)
    for origin in points[~shapely.contains_xy(solid, points)][:12]:
        ends = origin + 60 * np.column_stack([np.cos(angles), np.sin(angles)])
        hits = shapely.intersection(solid, [shapely.LineString([origin, end]) for end in ends])
        expected = np.nan_to_num(shapely.distance(shapely.Point(origin), hits), nan=np.inf)
        np.testing.assert_allclose(world.cast(origin, angles), expected, atol=1e-3)
        short = world.outlines.cast(*origin, angles, 2)
        np.testing.assert_allclose(short, np.where(expected > 2, np.inf, expected), atol=1e-3)


def test_clearance(scene):
    world, solid, points = scene
    expected = shapely.distance(solid, shapely.points(points))
    np.testing.assert_allclose(np.maximum(world.clearance_m(points), 0), expected, atol=1e-4)


def test_the_gap_to_a_rectangle_and_contact(scene):
    world, solid, points = scene
    for yaw, point in enumerate(points):
        pose = Pose(*point, yaw)
        outline = shapely.Polygon(pose.to_outer(ROBOT.footprint.corners))
        expected = min(solid.distance(outline), 0.5)
        assert bool(world.touching(outline)) == (expected == 0)
        if not solid.contains(outline):
            gap_m = world.outlines.gap_m(ROBOT.footprint, pose, 0.5)
            assert max(gap_m, 0) == pytest.approx(expected, abs=1e-4)


def test_no_ray_slips_through_a_corner_or_along_an_edge():
    world = boxes((1, 1, 2, 2), (3, 0, 4, 0.5))
    ranges_m = world.cast(np.zeros(2), np.array([math.pi / 4, 0]))
    assert ranges_m == pytest.approx([math.sqrt(2), 3])


def test_an_empty_world_is_clear():
    assert boxes().cast(np.zeros(2), np.zeros(1)) == np.inf
    assert boxes().clearance_m(np.zeros((1, 2))) == np.inf
