"""The navigator and the safety monitor, driving the simulated chair."""

import math

import pytest

from navigation.control.safety import SafetySettings
from navigation.failures import Failure, NavigationError
from navigation.mission import Goal
from navigation.settings import NavigatorSettings
from p300_core.geometry import Pose
from p300_sim.vehicle import Vehicle
from support import ROBOT, boxes, chair_in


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


def test_it_passes_a_doorway():
    vehicle = vehicle_in(boxes((3, 0.55, 3.2, 30), (3, -30, 3.2, -0.55)), Pose(0, 0.8))
    assert_arrives(vehicle, 6, 0)


def test_it_reaches_a_goal_beyond_the_edge_of_its_map():
    vehicle = vehicle_in(boxes((5, -1, 5.5, 1)), map_side_m=8)
    assert_arrives(vehicle, 11, 0)
    assert vehicle.chair.path_length_m < 13


def test_it_comes_straight_at_a_goal_beside_a_wall():
    assert_arrives(vehicle_in(boxes((-2, 1.5, 12, 1.7))), 7, 0.85)


def test_after_stopping_at_a_wall_it_can_still_turn_away():
    vehicle = vehicle_in(boxes((3, -9, 3.2, 9)), patience_s=4)
    assert failure_of(vehicle, Goal(Pose(2.45, 0), any_heading=True)) is Failure.NO_PROGRESS
    assert_arrives(vehicle, 0, 2)


@pytest.mark.parametrize("yaw", [math.pi / 2, -math.pi / 2])
def test_it_turns_on_the_spot(yaw):
    vehicle = vehicle_in(boxes())
    assert vehicle.drive(Goal(Pose(yaw=yaw)), 20)
    assert vehicle.chair.pose.near(Pose(yaw=yaw), 0.01, math.radians(4))


def test_it_does_not_swing_a_corner_into_a_wall_that_it_no_longer_sees():
    vehicle = vehicle_in(boxes((1.5, 0.6, 2.9, 0.8), (1.5, -0.8, 2.9, -0.6)), patience_s=4)
    assert_arrives(vehicle, 2.4, 0)
    here = vehicle.chair.odometry.pose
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


def test_in_a_closed_room_there_is_no_path():
    room = boxes((-2.2, -2, -2, 2), (2, -2, 2.2, 2), (-2.2, 2, 2.2, 2.2), (-2.2, -2.2, 2.2, -2))
    assert failure_of(vehicle_in(room), Goal(Pose(5, 0))) is Failure.NO_PATH


def test_silent_sensors_end_the_mission_for_good():
    vehicle = vehicle_in(boxes())
    vehicle.navigator.start(Goal(Pose(3, 0)), vehicle.now_s)
    with pytest.raises(NavigationError, match="laser has stopped"):
        vehicle.navigator.cycle(vehicle.now_s + 1)
    assert vehicle.navigator.mission is None
