"""Localisation, routes and zones on a saved map, with the nodes' own cores on a simulated chair."""

import math
from pathlib import Path

import numpy as np
import pytest
import shapely

from navigation.control.safety import SafetySettings
from navigation.home import Home
from navigation.journey import SHUT
from navigation.localisation.chart import Chart
from navigation.localisation.fitting import View
from navigation.localisation.localiser import Localiser
from navigation.mission import Goal
from navigation.settings import NavigatorSettings
from navigation.zones import BARRED_UNSURE, INSIDE, UNSURE
from p300_core.errors import InputError
from p300_core.geometry import Pose, Velocity
from p300_core.grid import FREE, OCCUPIED
from p300_core.home import HomeSettings
from p300_core.map_server import read_map
from p300_core.places import Place, read_places
from p300_core.reach import REACHABLE
from p300_sim.chair import Chair, ChairSettings
from p300_sim.unreliable import UnreliableChair
from p300_sim.vehicle import Vehicle
from support import FLAT, ROBOT, boxes, room, write_plan
from vehicles import after, outcome, vehicle_in, wait, with_things

FRAME = Pose(40, -7, 2.2)
"""Of the world, and so of the odometry, on the map."""
BEYOND = Pose(6, -1.2, 0.5)
SOUTH_DOOR, NORTH_DOOR = (shapely.box(3, y - 0.6, 3.1, y + 0.6) for y in (-1.7, 1.7))
BARE = room(-2, -3, 8, 3)


@pytest.fixture
def chair_at_home(tmp_path):
    def make(world=FLAT, mapped=None, start=None, bounds=(-3, -4, 11, 4), found=True, **zones):
        plans = {"map": mapped or world} | {name: boxes(box) for name, box in zones.items()}
        files = {n: write_plan(tmp_path / f"{n}.yaml", w, bounds, FRAME) for n, w in plans.items()}
        chair = UnreliableChair(ROBOT, world, start or Pose(), ChairSettings(), 0.0)
        vehicle = Vehicle(ROBOT, chair, NavigatorSettings(**files), SafetySettings(**files))
        wait(vehicle, 2)
        assert bool(vehicle.navigator.on_map) == found
        return vehicle

    return make


def place(pose, precise=True):
    return Goal(FRAME.compose(pose), not precise, precise=precise)


def track(vehicle):
    poses = []
    vehicle.on_tick = lambda: poses.append(vehicle.chair.pose)
    return poses


def gap_m(poses, box):
    bodies = shapely.polygons([pose.to_outer(ROBOT.footprint.corners) for pose in poses])
    return shapely.distance(bodies, shapely.box(*box)).min()


def test_from_nothing_it_finds_itself_and_takes_a_places_pose_among_new_furniture(chair_at_home):
    new = with_things(FLAT, [shapely.box(0, 1, 0.8, 1.8)], [shapely.Point(6.5, 1.5), 0.3])
    vehicle = chair_at_home(new, with_things(FLAT, [shapely.box(1, -2.8, 2, -2.2)]))
    assert vehicle.navigator.pose.near(FRAME, 0.03, 0.01)
    assert outcome(vehicle, place(BEYOND), 90) == "arrived"
    assert vehicle.chair.pose.near(BEYOND, 0.1, math.radians(5))
    grid, wall = vehicle.navigator.grid, FRAME.to_outer(np.array([8.03, 0]))
    assert grid.sample(grid.clearance_m, wall, 9) < 0.08


def test_where_two_places_look_alike_it_is_unsure_until_it_is_told(chair_at_home):
    vehicle = chair_at_home(BARE, found=False)
    assert outcome(vehicle, place(BEYOND)) == UNSURE
    assert outcome(vehicle, Goal(Pose(1.5, 0), True, in_base=True)) == "arrived"
    assert vehicle.chair.pose.distance_to(Pose(1.5, 0)) < 0.25
    assert vehicle.navigator.notice(vehicle.clock_s) == UNSURE

    whereabouts = vehicle.navigator.home.whereabouts
    whereabouts.expect(FRAME.compose(Pose(3, 1, 1.5)), told=True)
    wait(vehicle, 2)
    assert not vehicle.navigator.on_map
    whereabouts.expect(FRAME.compose(Pose(2.1, -0.4, 0.4)), told=True)
    wait(vehicle, 1)
    assert vehicle.navigator.on_map.near(FRAME.compose(vehicle.chair.pose), 0.04, 0.01)


@pytest.mark.parametrize(("world", "last"), [(BARE, Pose(0.1, 0.1)), (FLAT, Pose(6, 0, math.pi))])
def test_the_last_pose_decides_between_likes_but_not_against_the_scans(chair_at_home, world, last):
    vehicle = chair_at_home(world, found=world is FLAT)
    vehicle.navigator.home.whereabouts.expect(FRAME.compose(last), told=False)
    assert vehicle.find_itself()
    assert vehicle.navigator.pose.near(FRAME, 0.04, 0.01)


def test_in_the_open_it_takes_the_operators_word_until_the_odometry_is_too_vague(chair_at_home):
    vehicle = chair_at_home(boxes((60, 0, 61, 1)), bounds=(-3, -4, 62, 4), found=False)
    vehicle.navigator.home.whereabouts.expect(FRAME, told=True)
    assert vehicle.find_itself()
    assert outcome(vehicle, place(Pose(30, 0), False), 60) == UNSURE
    assert 4 < vehicle.chair.pose.x < 13


def test_it_keeps_its_pose_where_the_map_has_furniture_that_is_gone(chair_at_home):
    vehicle = chair_at_home(FLAT, with_things(FLAT, [shapely.box(1.2, -0.6, 2.2, 0.6)]))
    vehicle.on_tick = lambda: vehicle.navigator.on_map or pytest.fail("it is unsure")
    assert outcome(vehicle, place(Pose(1.5, 0))) == "arrived"


def test_in_another_home_it_is_never_sure(chair_at_home):
    other = room(-2, -2.5, 5, 3, (1.5, -2.5, 1.6, 0.5), (3, 2, 5, 3), (-2, -1, -1.5, 1))
    vehicle = chair_at_home(other, FLAT, found=False)
    vehicle.on_tick = lambda: vehicle.navigator.on_map and pytest.fail("it is sure")
    assert outcome(vehicle, Goal(Pose(3.5, 0), True, in_base=True), 60) == "arrived"


def test_a_room_beyond_the_map_is_not_taken_for_its_mapped_twin(tmp_path):
    def seen(world, pose, stamp_s):
        chair = Chair(ROBOT, world, pose, ChairSettings(), stamp_s)
        return [(chair.scan(laser), laser.mount) for laser in ROBOT.range_sensors]

    localiser = Localiser(Chart(read_map(Path(write_plan(tmp_path / "m.yaml", FLAT)))), 0.01)
    for stamp_s, odometry in enumerate((Pose(), Pose(30), Pose(30), Pose(30))):
        localiser.add(View.of(odometry, seen(FLAT, Pose(), 2.0 * stamp_s)))
        localiser.think()
        assert localiser.sure == (stamp_s == 0)
    localiser.doubt()
    localiser.add(View.of(Pose(30), seen(FLAT, Pose(), 9.0)))
    localiser.think()
    assert localiser.sure, "unless it may have been carried"


def test_carried_elsewhere_it_ends_its_mission_and_then_finds_itself(chair_at_home):
    vehicle = chair_at_home()

    def carry():
        vehicle.chair.pose = Pose(6.5, 2, -2.5)
        vehicle.chair.furnish(FLAT)

    after(vehicle, 0.5, carry)
    assert outcome(vehicle, place(BEYOND)) not in ("arrived", "under way")
    assert vehicle.chair.path_length_m < 1.2
    wait(vehicle, 0.5)
    assert not vehicle.navigator.on_map
    assert vehicle.find_itself()
    assert vehicle.navigator.pose.near(FRAME.compose(vehicle.chair.pose), 0.04, 0.01)


def test_it_takes_the_other_door_says_when_both_are_shut_and_looks_again(chair_at_home):
    vehicle = chair_at_home(with_things(FLAT, [SOUTH_DOOR]), FLAT, Pose(1, -1))
    poses = track(vehicle)
    assert outcome(vehicle, place(Pose(4.5, 1.8), False), 90) == "arrived"
    assert gap_m(poses, NORTH_DOOR.bounds) == 0

    assert outcome(vehicle, place(Pose(7, 1.8), False), 90) == "arrived"
    vehicle.chair.furnish(with_things(FLAT, [SOUTH_DOOR], [NORTH_DOOR]))
    assert outcome(vehicle, place(Pose(), False), 120) == SHUT
    vehicle.chair.furnish(with_things(FLAT, [NORTH_DOOR]))
    assert outcome(vehicle, place(Pose(), False), 120) == "arrived"


def test_a_door_that_was_shut_when_the_map_was_made_is_found_open(chair_at_home):
    corner = with_things(FLAT, [shapely.box(-2, 0.3, 3, 0.4)], [NORTH_DOOR])
    screened = with_things(corner, [shapely.box(0.8, -3, 0.9, -1)])
    vehicle = chair_at_home(screened, with_things(screened, [SOUTH_DOOR]), Pose(-0.5, -2, 1.57))
    assert outcome(vehicle, place(BEYOND, False), 120) == "arrived"


def test_a_route_that_leaves_the_cost_map_is_planned_whole_at_once(chair_at_home):
    pillars = ((x, -2, x + 0.3, -1.6) for x in (2, 3, 7, 14, 18, 25))
    hairpin = room(-2, -2, 90, 6, (-2, 2, 86, 2.2), *pillars)
    vehicle = chair_at_home(hairpin, bounds=(-3, -3, 91, 7), found=False)
    navigator = vehicle.navigator
    navigator.home.whereabouts.expect(FRAME, told=True)
    assert vehicle.find_itself()
    navigator.start(place(Pose(0, 4), False), vehicle.clock_s)
    wait(vehicle, 0.85)
    path, left_m = navigator.path
    assert 172 < left_m < 190
    assert FRAME.to_local(path)[:, 0].max() > 86
    wait(vehicle, 45)
    assert vehicle.chair.pose.x > 11
    assert 10 < left_m - navigator.path[1] < 16


def test_the_route_and_the_offers_keep_out(chair_at_home):
    stairs = (1.5, -3, 4.5, 0)
    vehicle = chair_at_home(keep_out=stairs)
    reach, inside, beside = vehicle.survey(), Pose(2.2, -1), Pose(2, 1)
    assert [bool(reach.flags(FRAME.compose(p).xy) & REACHABLE) for p in (inside, beside)] == [0, 1]
    assert outcome(vehicle, place(inside)) == "the goal is in a keep-out"
    poses = track(vehicle)
    assert outcome(vehicle, place(BEYOND), 120) == "arrived"
    assert gap_m(poses, stairs) > 0.05


@pytest.mark.parametrize("hand", ["request", "attend"])
def test_the_safety_node_keeps_out_whoever_drives(chair_at_home, hand):
    vehicle = chair_at_home(keep_out=(stairs := (1.6, -1, 2.5, 1)))
    if hand == "request":
        cycle = vehicle.navigator.cycle
        vehicle.navigator.cycle = lambda now_s: cycle(now_s) and Velocity(0.3)
    poses = track(vehicle)
    wait(vehicle, 8, Velocity(0.3) if hand == "attend" else None)
    assert 0.03 < gap_m(poses, stairs) < 0.2


@pytest.mark.parametrize(
    ("world", "zone", "why"), [(BARE, (5, 0, 6, 1), BARRED_UNSURE), (FLAT, (0.5, 0, 1, 1), INSIDE)]
)
def test_unsure_or_inside_a_keep_out_only_the_attendant_drives(chair_at_home, world, zone, why):
    vehicle = chair_at_home(world, found=world is FLAT, keep_out=zone)
    assert outcome(vehicle, Goal(Pose(-1, 0), True, in_base=True)) == why
    vehicle.safety.request(Velocity(-0.1), vehicle.clock_s)
    assert vehicle.safety.verdict(vehicle.clock_s).reason == why
    wait(vehicle, 4, Velocity(-0.15))
    assert vehicle.chair.pose.x < -0.45
    assert vehicle.safety.fault(vehicle.clock_s) == ("" if world is FLAT else why)


def test_the_safety_node_does_not_go_by_an_old_pose(chair_at_home):
    vehicle = chair_at_home(keep_out=(5, 1, 6, 2))
    vehicle.safety.locate = lambda frame, now_s: None
    wait(vehicle, 1.1)
    assert vehicle.safety.fault(vehicle.clock_s) == BARRED_UNSURE


def test_it_is_slow_in_a_slow_zone_and_not_before(chair_at_home):
    vehicle, speeds = chair_at_home(start=Pose(-0.5, 0), slow_zones=(1.5, -3, 2, 3)), {0: [], 1: []}
    chair = vehicle.chair
    vehicle.on_tick = lambda: speeds[chair.pose.x > 0.65].append(chair.velocity.speed_m_s)
    assert outcome(vehicle, place(Pose(1.4, 0), False)) == "arrived"
    assert max(speeds[1]) < 0.061 < 0.25 < max(speeds[0])


@pytest.mark.parametrize("heading", [True, False])
def test_a_goal_follows_another_nodes_frame_through_its_jumps(heading):
    chair = UnreliableChair(ROBOT, BARE, Pose(), ChairSettings(odometry_drift=0), 0.0)
    vehicle = Vehicle(ROBOT, chair, NavigatorSettings(publish_tf=False), SafetySettings())
    whereabouts, goal, jumps = vehicle.navigator.home.whereabouts, Pose(3, 1, 2), [Pose(0.9, -0.6)]

    def amcl():
        """Its last jump comes as the chair is about to finish."""
        on_map = jumps[-1].compose(chair.pose)
        if len(jumps) < 3 and on_map.distance_to(goal) < (1.5, 0.2)[len(jumps) - 1]:
            jumps.append((Pose(0.2, 0.3, 0.1), Pose(-0.3, 0, 0))[len(jumps) - 1])
        whereabouts.follow(FRAME.compose(jumps[-1]), vehicle.clock_s)

    vehicle.on_tick = amcl
    wait(vehicle, 1)
    assert outcome(vehicle, Goal(FRAME.compose(goal), not heading), 90) == "arrived"
    assert len(jumps) == 3
    assert jumps[-1].compose(chair.pose).near(goal, 0.2, 0.06 if heading else 4)
    vehicle.on_tick = None
    wait(vehicle, 5.5)
    assert outcome(vehicle, place(Pose())) == UNSURE


def test_a_goal_in_map_that_came_before_the_other_nodes_frame_is_not_driven_to():
    vehicle = vehicle_in(BARE)
    after(vehicle, 0.3, lambda: vehicle.navigator.home.whereabouts.follow(FRAME, vehicle.clock_s))
    assert outcome(vehicle) == UNSURE


def test_a_map_that_it_saved_serves_the_next_ride(tmp_path):
    file = tmp_path / "flat.yaml"
    chair = UnreliableChair(ROBOT, FLAT, Pose(), ChairSettings(), 0.0)
    vehicle = Vehicle(ROBOT, chair, NavigatorSettings(save_map=str(file)), SafetySettings())
    wait(vehicle, 1)
    assert outcome(vehicle, Goal(BEYOND, True), 90) == "arrived"
    vehicle.navigator.home.sketch.save(file)
    assert read_map(file).at(np.array([[0, 0], [7, 2], [3.025, 0]])).tolist() == [
        FREE,
        FREE,
        OCCUPIED,
    ]

    chair = UnreliableChair(ROBOT, FLAT, Pose(6.5, 1.8, 3), ChairSettings(seed=1), 0.0)
    vehicle = Vehicle(ROBOT, chair, NavigatorSettings(map=str(file)), SafetySettings())
    assert vehicle.find_itself()
    assert outcome(vehicle, Goal(Pose(0, -1, 1), precise=True), 90) == "arrived"
    assert chair.pose.near(Pose(0, -1, 1), 0.1, math.radians(5))


def test_a_place_where_the_chair_cannot_stand_is_told_from_the_built_in_ones(tmp_path):
    mask = write_plan(tmp_path / "mask.yaml", boxes((4.5, 0.2, 5, 0.6)))
    home = Home(ROBOT, NavigatorSettings(map="home", keep_out=mask))
    assert {home.objection(p) for p in read_places(HomeSettings(map="home").places_file)} == {""}
    poses = (Pose(1, 5), Pose(20, 5), Pose(5.2, 6.1, 1.57), Pose(4.8, 0.4))
    assert [home.objection(Place.at("x", pose)) for pose in poses] == [
        "inside a wall or furniture",
        "off the mapped floor",
        "too near a wall or furniture for the chair",
        "in a keep-out",
    ]


def test_files_that_do_not_go_together_are_refused(tmp_path):
    far = write_plan(tmp_path / "far.yaml", boxes((0, 0, 1, 1)), frame=Pose(500))
    for settings, complaint in (
        ({"keep_out": far}, "give --map, or set the navigator's publish_tf to false"),
        ({"places": far}, "give --map"),
        ({"map": "home", "slow_zones": far}, "far.yaml: it lies wholly off the map"),
        ({"map": far.replace("yaml", "pgm")}, "far.pgm: an image has no scale"),
        ({"save_map": str(tmp_path / "flat.pgm")}, "must end in .yaml"),
    ):
        with pytest.raises(InputError, match=complaint):
            Home(ROBOT, NavigatorSettings(**settings))
