import gzip
import json
import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import shapely

from navigation.mapping.model_builder import ModelBuilder
from navigation.sensors import Sensors
from p300_core.geometry import Pose, Velocity
from p300_core.grid import FREE, OCCUPIED, UNKNOWN
from p300_core.robot import load_robot
from p300_core.scan import Scan
from p300_sim.world import Obstacle, World
from support import ROBOT, boxes, data, room

HALL = room(-3, -4, 8, 4, (4, 1.5, 5, 2.5))
HALF_CIRCLE = np.linspace(-math.pi / 2, math.pi / 2, 361)


def builder(robot=ROBOT):
    return ModelBuilder(robot, 20, 0.05, matching=True)


def scan_of(world, chair, now_s=0.0, no_return=np.inf, angles=HALF_CIRCLE, robot=ROBOT):
    laser = chair.compose(robot.laser.mount)
    ranges = world.cast(laser.xy, laser.yaw + angles)
    ranges[np.isinf(ranges)] = no_return
    return Scan.from_readings(now_s, angles[0], angles[1] - angles[0], ranges, (0.02, 20))


def with_person(world, x, y):
    return World((*world.obstacles, Obstacle("person", shapely.Point(x, y), 0.25)))


def with_laser(**changes):
    return ROBOT.model_copy(update={"laser": ROBOT.laser.model_copy(update=changes)})


def test_matching_removes_the_drift_of_bad_odometry():
    model, truth, odometry = builder(), Pose(), Pose()
    for step in range(80):
        model.add(scan_of(HALL, truth, 0.2 * step), odometry)
        truth = truth.advanced(Velocity(0.3, -0.05), 0.2)
        odometry = odometry.advanced(Velocity(0.32, -0.03), 0.2)
    assert odometry.distance_to(truth) > 0.7
    assert model.to_map(odometry).near(truth, 0.03, 0.01)


def test_a_bare_corridor_corrects_the_heading_and_leaves_the_distance_to_the_wheels():
    corridor, model = boxes((-50, 1, 50, 2), (-50, -2, 50, -1)), builder()
    odometry = Pose()
    for step in range(60):
        model.add(scan_of(corridor, Pose(0.06 * step), 0.2 * step), odometry)
        last, odometry = odometry, odometry.advanced(Velocity(0.3, 0.02), 0.2)
    assert model.to_map(last).near(Pose(0.06 * 59), 0.03, 0.01)


def test_a_skid_is_corrected_among_posts_once_the_last_wall_is_out_of_view():
    places = [(3 + 0.8 * n, side * (0.8 + 0.7 * (n % 2))) for n in range(8) for side in (-1, 1)]
    posts = (Obstacle("post", shapely.box(x, y - 0.2, x + 0.3, y + 0.2)) for x, y in places)
    walls = boxes((-1, 1, 2.6, 1.2), (-1, -1.2, 2.6, -1)).obstacles
    world, model = World((*walls, *posts)), builder()
    odometry = Pose()
    for step in range(30):
        model.add(scan_of(world, Pose(0.1 * step), 0.2 * step), odometry)
        last, odometry = odometry, odometry.compose(Pose(0.1, 0, 0.04 * (22 <= step < 27)))
    assert last.yaw == pytest.approx(0.2)
    assert model.to_map(last).near(Pose(2.9), 0.03, 0.02)


def test_on_real_scans_it_is_nearer_the_corrected_poses_than_the_odometry_is():
    def read(name):
        with gzip.open(data(f"nav/laser/intel_{name}.json.gz")) as file:
            records = list(json.load(file)["map"].values())[:120]
        return [r["range"] for r in records], [Pose(r["x"], r["y"], r["theta"]) for r in records]

    def mean_errors(poses):
        steps = zip(pairwise(truth), pairwise(poses), strict=True)
        errors = [a.relative(b).relative(c.relative(d)) for (a, b), (c, d) in steps]
        return np.mean([(math.hypot(e.x, e.y), abs(math.degrees(e.yaw))) for e in errors], axis=0)

    (scans, odometry), (_, truth) = read("gfs"), read("corrected_log")
    model, matched = builder(load_robot("jackal")), []
    for step, (ranges, pose) in enumerate(zip(scans, odometry, strict=True)):
        model.add(Scan.from_readings(step, -math.pi / 2, math.pi / 180, ranges, (0.01, 81)), pose)
        matched.append(model.to_map(pose))
    assert np.all(mean_errors(matched) < [0.04, 1])
    assert np.all(mean_errors(odometry) > [0.04, 1])


@pytest.mark.parametrize("no_return", [np.inf, np.nan, 0, 25])
@pytest.mark.parametrize("world", [HALL, boxes((0, -4, 9, -3))], ids=["hall", "open"])
def test_a_walker_is_tracked_and_leaves_no_trail(world, no_return):
    model = builder()
    for step in range(20):
        y = -2 + 0.24 * step
        model.add(scan_of(with_person(world, 3, y), Pose(), 0.2 * step, no_return), Pose())
    scene = model.scene(Pose(), 0.2 * step, 10)
    (mover,) = scene.movers
    np.testing.assert_allclose(mover.position, [3, y], atol=0.08)
    np.testing.assert_allclose(mover.velocity_m_s, [0, 1.2], atol=0.1)
    assert world.clearance_m(scene.grid.obstacles).max() < 0.05


def test_someone_who_stops_becomes_part_of_the_map_until_they_go():
    model, place = builder(), np.array([2.77, 0])
    for step in range(25):
        y = min(-1.2 + 0.24 * step, 0)
        model.add(scan_of(with_person(HALL, 3, y), Pose(), 0.2 * step), Pose())
    scene = model.scene(Pose(), 4.8, 10)
    assert not scene.movers
    assert np.hypot(*(scene.grid.obstacles - place).T).min() < 0.05
    for step in (25, 26):
        model.add(scan_of(HALL, Pose(), 0.2 * step), Pose())
    assert np.hypot(*(model.grid.obstacles - place).T).min() > 1


def test_someone_who_walks_out_of_view_is_still_expected():
    model = builder()
    for step in range(20):
        person = with_person(HALL, 3 - 0.2 * step, -1.5)
        model.add(scan_of(person, Pose(), 0.2 * step), Pose())
    (mover,) = model.scene(Pose(), 3.8, 10).movers
    assert math.dist(mover.position, (-0.8, -1.5)) < mover.radius_m + 0.25


def test_a_newcomer_is_not_taken_for_someone_who_left():
    model = builder()
    for step in range(35):
        world = with_person(HALL, 3 - 0.2 * step, -3) if step < 15 else HALL
        model.add(scan_of(world, Pose(), 0.2 * step), Pose())
    model.add(scan_of(with_person(HALL, 1.5, 1), Pose(), 7), Pose())
    left, newcomer = model.scene(Pose(), 7, 10).movers
    assert left.position[1] < -2
    np.testing.assert_allclose(newcomer.position, [1.5, 1], atol=0.08)


@pytest.mark.parametrize(
    ("no_return", "expected"), [(np.inf, FREE), (25, FREE), (np.nan, UNKNOWN), (0, UNKNOWN)]
)
def test_no_return_is_no_obstacle_and_no_reading_is_not_free(no_return, expected):
    model = builder()
    model.add(scan_of(boxes((0, -4, 9, -3)), Pose(), 0, no_return), Pose())
    assert model.grid.sample(model.grid.cells, np.array([4, 3]), OCCUPIED) == expected
    assert model.grid.obstacles[:, 1].max() < -2.9


@pytest.mark.parametrize(
    ("laser", "angles"),
    [
        ({}, [HALF_CIRCLE[::-1]]),
        ({}, [np.linspace(0, math.tau, 720, endpoint=False)]),
        ({"upside_down": True}, [HALF_CIRCLE]),
        ({"x_m": 0.6, "y_m": -0.3, "yaw_deg": 15.0}, [HALF_CIRCLE]),
        ({}, [np.linspace(-math.pi / 2, math.pi / 2, beams) for beams in (355, 361, 372)]),
    ],
    ids=["clockwise", "0 to 2 pi", "upside down", "offset", "varying beams"],
)
def test_every_kind_of_laser_gives_the_same_map(laser, angles):
    robot = with_laser(**laser)
    model, sensors, plain = builder(robot), Sensors(robot), builder()
    for step in range(9):
        chair, beams = Pose(0.06 * step, 0, 0.01 * step), angles[step % len(angles)]
        scan = scan_of(HALL, chair, 0.2 * step, angles=beams, robot=robot)
        if robot.laser.upside_down:  # Its counter-clockwise is the chair's clockwise.
            scan = replace(scan, ranges_m=scan.ranges_m[::-1])
        sensors.scan = scan
        model.add(sensors.scan, chair)
        plain.add(scan_of(HALL, chair, 0.2 * step), chair)
    assert HALL.clearance_m(model.grid.obstacles).max() < 0.05
    ahead = plain.grid.obstacles[plain.grid.obstacles[:, 0] > 3]
    apart_m = model.grid.sample(model.grid.clearance_m, ahead, np.inf)
    assert np.percentile(apart_m, 90) < 0.08


def test_too_close_is_an_obstacle_even_if_the_driver_gives_no_least_range():
    model = builder()
    model.add(Scan.from_readings(0, -1, 0.1, np.full(21, -np.inf), (0, 20)), Pose())
    assert ROBOT.footprint.distance_m(model.scene(Pose(), 0, 5).fixed).min() < 0.01


def test_odometry_in_utm_coordinates_gives_the_same_map():
    near, far, origin = builder(), builder(), Pose(4e5, 5e6)
    near.add(scan_of(HALL, Pose()), Pose())
    far.add(scan_of(HALL, Pose()), origin)
    points = origin.to_local(far.scene(origin, 0, 10).fixed)
    assert len(points) == pytest.approx(len(near.scene(Pose(), 0, 10).fixed), rel=0.1)
    assert HALL.clearance_m(points).max() < 0.01
