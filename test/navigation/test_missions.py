"""The navigator and the safety monitor, driving the simulated chair."""

import math
import tarfile
from itertools import islice

import numpy as np
import pytest
import shapely

from navigation.control.safety import SafetySettings
from navigation.failures import Failure, NavigationError
from navigation.mission import Goal
from navigation.settings import NavigatorSettings
from p300_core.geometry import Pose
from p300_core.robot import load_robot
from p300_sim.chair import Chair, ChairSettings
from p300_sim.readers import load_world
from p300_sim.vehicle import Vehicle
from p300_sim.world import Obstacle, World
from support import ROBOT, boxes, chair_in, data, room

DOORWAY = room(-5, -4, 5, 4, (0, 0.45, 0.15, 4), (0, -4, 0.15, -0.45))


def commands_of(vehicle):
    """A list that fills with the speed and turn rate of each cycle."""
    sent, cycle = [], vehicle.navigator.cycle

    def recording(now_s):
        velocity = cycle(now_s)
        sent.append((velocity.speed_m_s, velocity.turn_rad_s))
        return velocity

    vehicle.navigator.cycle = recording
    return sent


def vehicle_in(world, pose=None, **settings):
    chair = chair_in(world, pose, odometry_drift=0.002)
    return Vehicle(ROBOT, chair, NavigatorSettings(**settings), SafetySettings())


def assert_arrives(vehicle, x, y):
    assert vehicle.drive(Goal(Pose(x, y), any_heading=True), 200)
    assert vehicle.chair.pose.distance_to(Pose(x, y)) < 0.35
    assert vehicle.chair.collisions == 0


def failure_of(vehicle, goal):
    with pytest.raises(NavigationError) as raised:
        vehicle.drive(goal, 200)
    assert vehicle.chair.collisions == 0
    return raised.value.failure


def test_it_goes_round_a_u_shaped_trap():
    assert_arrives(
        vehicle_in(boxes((2, 1.5, 4, 1.7), (4, -1.7, 4.2, 1.7), (2, -1.7, 4, -1.5))), 7, 0
    )


def test_it_arrives_under_the_lowest_speed_limit():
    vehicle = vehicle_in(boxes())
    vehicle.navigator.speed_limit_m_s, sent = 0.05, commands_of(vehicle)
    assert_arrives(vehicle, 1.2, 0.8)
    assert max(speed_m_s for speed_m_s, _ in sent) == pytest.approx(0.05)


def test_it_leaves_a_trap_that_is_larger_than_its_map():
    trap = boxes((0, 1.5, 9, 1.7), (9, -1.7, 9.2, 1.7), (0, -1.7, 9, -1.5))
    assert_arrives(vehicle_in(trap, Pose(4), map_side_m=8), 11, 0)


@pytest.mark.parametrize(
    "start",
    [Pose(-3, 2, -2.5), Pose(-0.55, 2.5, -math.pi / 2), Pose(-1.2, -0.3, math.pi)],
    ids=["from afar", "along the wall", "facing away"],
)
def test_it_lines_up_for_a_doorway_gently_and_without_weaving(start):
    vehicle = vehicle_in(DOORWAY, start)
    sent = commands_of(vehicle)
    assert_arrives(vehicle, 2.5, 1)
    assert np.all(np.abs(np.diff(sent, 2, axis=0)) / 0.2**2 <= np.array([1.0, 3.0]) + 1e-6)
    turns = np.array([turn for _, turn in sent if abs(turn) > 0.08])
    assert np.count_nonzero(np.diff(np.sign(turns))) <= 4


def test_beside_a_wall_it_makes_for_the_door_in_view_and_not_for_the_unseen_wall_behind():
    vehicle = vehicle_in(DOORWAY, Pose(-0.55, 2.5, -math.pi / 2))
    assert_arrives(vehicle, 2.5, 1)
    assert vehicle.now_s < 40


def test_it_does_not_swing_into_a_wall_that_it_was_switched_on_beside():
    vehicle = vehicle_in(boxes((-5, 0.55, 5, 0.7)), patience_s=4)
    assert failure_of(vehicle, Goal(Pose(yaw=math.pi / 2))) is Failure.NO_ROOM_TO_TURN


def test_it_does_not_swing_into_the_hidden_side_of_a_door_frame():
    frame = shapely.Polygon([(2, 0.5), (2.1, 0.5), (2.45, 0.85), (2.45, 4), (2, 4)])
    vehicle = vehicle_in(World((Obstacle("frame", frame),)), patience_s=4)
    assert_arrives(vehicle, 2.05, -0.1)
    here, before_m = vehicle.navigator.pose, vehicle.chair.path_length_m
    assert vehicle.drive(Goal(Pose(here.x, here.y, 2.5)), 90)
    assert vehicle.chair.collisions == 0
    assert vehicle.chair.path_length_m > before_m + 0.05, "it had to make room first"


def test_it_waits_for_someone_who_is_about_to_cross(tmp_path):
    # They cross x = 3 at 7.2 s, when the chair's front would be there.
    rows = (f"{10 * n} 1 3 0 {0.5 * (n - 18)} 0 0 1.25" for n in range(36))
    (tmp_path / "walker.txt").write_text("\n".join(rows))
    chair = chair_in(boxes(), pedestrians=str(tmp_path / "walker.txt"))
    vehicle, gaps_m = Vehicle(ROBOT, chair, NavigatorSettings(), SafetySettings()), []
    vehicle.on_tick = lambda: gaps_m.extend(
        ROBOT.footprint.distance_m(chair.pose.to_local(chair.crowd.at(vehicle.now_s)[:, 1:])) - 0.25
    )
    assert_arrives(vehicle, 5, 0)
    assert min(gaps_m) > 0.3


def test_it_keeps_still_while_someone_in_a_crowd_stands_against_it(tmp_path):
    leaning = (f"{10 * n} 1 0.1 0 {max(2 - 0.5 * n, 0.6)} 0 0 0" for n in range(40))
    passing = (f"{10 * n} 2 {0.4 * n - 8} 0 -4 1 0 0" for n in range(40))
    (tmp_path / "two.txt").write_text("\n".join([*leaning, *passing]))
    chair = chair_in(boxes(), pedestrians=str(tmp_path / "two.txt"))
    vehicle = Vehicle(ROBOT, chair, NavigatorSettings(), SafetySettings())
    while vehicle.now_s < 9:
        vehicle.tick()
    vehicle.drive(Goal(Pose(0, -2.5), any_heading=True), 5)
    assert [contact.kind.name for contact in chair.contacts] == ["WALKED_INTO_STOPPED"]


def test_it_keeps_still_for_a_recorded_person_who_edges_into_it_too_slowly_to_be_tracked():
    people = {"pedestrians": str(data("nav/pedestrians/zara01.txt")), "pedestrians_from_s": 44.04}
    chair = chair_in(boxes(), Pose(3.21413, 10.41533, 2.96716), seed=251, **people)
    vehicle = Vehicle(ROBOT, chair, NavigatorSettings(goal_tolerance_m=0.2), SafetySettings())
    assert vehicle.drive(Goal(Pose(-5.78944, 12.00195), any_heading=True), 100)
    kinds = {contact.person: contact.kind.name for contact in chair.contacts}
    assert kinds[32].startswith("WALKED_INTO")


def test_the_reach_is_ready_soon_after_it_has_come_to_rest():
    vehicle = Vehicle(ROBOT, chair_in(boxes()), NavigatorSettings(), SafetySettings())
    waits_s = []
    for x in (0, 2):
        if x:
            assert vehicle.drive(Goal(Pose(x, 0), any_heading=True), 30)
        began_s = vehicle.now_s
        assert vehicle.survey().chair.near(vehicle.navigator.pose, 0.03, 0.03)
        waits_s.append(vehicle.now_s - began_s)
    assert waits_s[1] < waits_s[0] - 0.3


@pytest.mark.parametrize(("in_odom", "matching"), [(False, True), (True, True), (False, False)])
def test_a_goal_is_reached_in_its_own_frame(in_odom, matching):
    chair, goal = chair_in(room(-2, -3, 8, 3), odometry_drift=0.1), Pose(5, 0)
    vehicle = Vehicle(ROBOT, chair, NavigatorSettings(scan_matching=matching), SafetySettings())
    assert vehicle.drive(Goal(goal, True, in_odom), 60)
    assert chair.pose.distance_to(chair.odometry.pose) > 0.4
    reached = chair.pose if matching and not in_odom else chair.odometry.pose
    assert reached.distance_to(goal) < 0.22


def test_the_jackal_crosses_barn_worlds(tmp_path):
    jackal = load_robot("jackal")
    with tarfile.open(data("nav/barn/worlds.tar.xz")) as archive:
        for member in islice(filter(tarfile.TarInfo.isfile, archive), 3):
            (file := tmp_path / "barn.world").write_bytes(archive.extractfile(member).read())
            chair = Chair(jackal, load_world(str(file)), Pose(-2.25, 3, 1.57), ChairSettings(), 0)
            settings = NavigatorSettings(goal_tolerance_m=1)
            vehicle = Vehicle(jackal, chair, settings, SafetySettings())
            assert vehicle.drive(Goal(Pose(-2.25, 13), True), 15)
            assert chair.pose.distance_to(Pose(-2.25, 13)) < 1
            assert chair.collisions == 0


@pytest.mark.parametrize(
    ("changes", "settings"),
    [
        ({"footprint": {"front_m": 0.3, "rear_m": 0.7}, "laser": {"x_m": 0.3}}, {}),
        ({"limits": {"speed_m_s": 1.2, "acceleration_m_s2": 0.3, "jerk_m_s3": 0.3}}, {}),
        ({"laser": {"x_m": 0.0, "field_deg": 360.0, "rate_hz": 2.0}}, {}),
        ({}, {"resolution_m": 0.1}),
        ({}, {"resolution_m": 0.03, "map_side_m": 8}),
    ],
    ids=["front drive", "fast and sluggish", "slow round laser", "coarse", "fine and small"],
)
def test_other_robots_and_maps_get_through_too(changes, settings):
    parts = {name: getattr(ROBOT, name).model_copy(update=new) for name, new in changes.items()}
    robot = ROBOT.model_copy(update=parts)
    world = room(-5, -4, 5, 4, (0, 0.55, 0.15, 4), (0, -4, 0.15, -0.55))
    chair = Chair(robot, world, Pose(-3, 1.5), ChairSettings(), 0)
    assert_arrives(Vehicle(robot, chair, NavigatorSettings(**settings), SafetySettings()), 2.5, 1)


def test_it_reaches_a_goal_beyond_the_edge_of_its_map():
    vehicle = vehicle_in(boxes((5, -1, 5.5, 1)), map_side_m=8)
    assert_arrives(vehicle, 11, 0)
    assert vehicle.chair.path_length_m < 13


def test_it_comes_straight_at_a_goal_beside_a_wall():
    assert_arrives(vehicle_in(boxes((-2, 1.5, 12, 1.7))), 7, 0.85)


def test_at_a_goal_before_a_wall_it_parks_so_that_it_can_leave():
    vehicle = vehicle_in(boxes((3, -9, 3.2, 9)), patience_s=4)
    assert_arrives(vehicle, 2.45, 0)
    assert_arrives(vehicle, 0, 2)


@pytest.mark.parametrize("yaw", [math.pi / 2, -math.pi / 2])
def test_it_turns_on_the_spot(yaw):
    vehicle = vehicle_in(boxes())
    assert vehicle.drive(Goal(Pose(yaw=yaw)), 20)
    assert vehicle.chair.pose.near(Pose(yaw=yaw), 0.01, math.radians(4))


def test_it_does_not_swing_a_corner_into_a_wall_that_it_no_longer_sees():
    vehicle = vehicle_in(boxes((1.5, 0.6, 2.9, 0.8), (1.5, -0.8, 2.9, -0.6)), patience_s=4)
    assert_arrives(vehicle, 2.4, 0)
    here = vehicle.navigator.pose
    assert failure_of(vehicle, Goal(Pose(here.x, here.y, math.pi / 2))) is Failure.NO_ROOM_TO_TURN


@pytest.mark.parametrize(
    ("goal", "failure"),
    [
        (Pose(3.1, 0), Failure.GOAL_BLOCKED),
        (Pose(math.nan, 0), Failure.INVALID_GOAL),
        (Pose(1, 0, math.nan), Failure.INVALID_GOAL),
        (Pose(1e300, 0), Failure.INVALID_GOAL),
    ],
)
def test_a_bad_goal_fails_by_name_and_the_chair_stays_still(goal, failure):
    vehicle = vehicle_in(boxes((3, -2, 3.2, 2)))
    assert failure_of(vehicle, Goal(goal)) is failure
    assert vehicle.chair.path_length_m == 0


def test_a_mission_without_a_route_does_not_claim_to_be_there():
    vehicle = vehicle_in(boxes((3, -2, 3.2, 2)))
    vehicle.navigator.start(Goal(Pose(3.1, 0)), vehicle.now_s)
    vehicle.navigator.cycle(vehicle.now_s)
    assert vehicle.navigator.mission.remaining_m == pytest.approx(3.1)


def test_in_a_closed_room_there_is_no_path():
    assert failure_of(vehicle_in(room(-2, -2, 2, 2)), Goal(Pose(5, 0))) is Failure.NO_PATH


def test_silent_sensors_end_the_mission_for_good():
    vehicle = vehicle_in(boxes())
    vehicle.navigator.start(Goal(Pose(3, 0)), vehicle.now_s)
    with pytest.raises(NavigationError, match="laser has stopped"):
        vehicle.navigator.cycle(vehicle.now_s + 1)
    assert vehicle.navigator.mission is None
