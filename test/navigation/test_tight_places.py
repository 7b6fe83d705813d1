"""Reversing, narrow doors, and the reach from which the offers are made."""

import math

import numpy as np
import pytest

from navigation.control.easing import ease_off
from navigation.control.safety import SafetySettings
from navigation.mission import Goal
from navigation.settings import NavigatorSettings
from p300_core.geometry import Pose
from p300_core.reach import DEAD_END, DIRECT, REACHABLE
from p300_core.robot import load_robot
from p300_sim import faults
from p300_sim.chair import ChairSettings
from p300_sim.unreliable import UnreliableChair
from p300_sim.vehicle import Vehicle
from support import ROBOT, room
from vehicles import PAPER, outcome, vehicle_in, wait

AISLE = room(-4, -2, 1.2, 2, (-0.6, 0.55, 1.2, 2), (-0.6, -2, 1.2, -0.55))


def to(x, y):
    return Goal(Pose(x, y), any_heading=True)


def door(width_m):
    return room(-1, -2, 5, 2, (2, width_m / 2, 2.12, 2), (2, -2, 2.12, -width_m / 2))


def watched(vehicle, world):
    """A list that fills with the speed, the gap and the notice."""
    rows, chair = [], vehicle.chair

    def note():
        gap_m = world.outlines.gap_m(ROBOT.footprint, chair.pose, 0.3)
        rows.append((chair.velocity.speed_m_s, gap_m, vehicle.navigator.notice(vehicle.now_s)))

    vehicle.on_tick = note
    return rows


def test_it_backs_slowly_out_of_an_aisle_and_says_so():
    vehicle = vehicle_in(AISLE, ROBOT)
    rows = watched(vehicle, AISLE)
    assert outcome(vehicle, to(-3, 1)) == "arrived"
    assert -0.151 < min(speed for speed, _, _ in rows) < -0.1
    assert {notice for speed, _, notice in rows if speed < -0.14} == {"reversing"}


@pytest.mark.parametrize("robot", [PAPER, ROBOT], ids=["no rear sensor", "dead rear sensors"])
def test_it_never_reverses_unseeing(robot):
    vehicle = vehicle_in(AISLE, robot)
    for topic in ("scan_left", "scan_right"):
        vehicle.chair.lies.setdefault(topic, []).append(faults.silent(0, None))
    wait(vehicle, 2.5)
    rows = watched(vehicle, AISLE)
    assert vehicle.survey().back is None
    assert outcome(vehicle, to(-3, 1)) != "arrived"
    assert min(speed for speed, _, _ in rows) >= 0


@pytest.mark.parametrize(("late_s", "way_out"), [(0.7, True), (math.inf, False)])
def test_the_first_reach_waits_a_moment_for_the_rear_lasers(late_s, way_out):
    chair = UnreliableChair(ROBOT, AISLE, Pose(), ChairSettings(), 0.0)
    for topic in ("scan_left", "scan_right"):
        chair.lies[topic].append(lambda sweep: sweep if sweep.stamp_s > late_s else None)
    vehicle = Vehicle(ROBOT, chair, NavigatorSettings(), SafetySettings())
    assert (vehicle.survey().back is not None) == way_out
    assert vehicle.now_s < 2


def test_it_passes_a_door_with_4_cm_a_side_and_slows_for_it():
    vehicle = vehicle_in(world := door(0.78), ROBOT)
    rows = watched(vehicle, world)
    assert outcome(vehicle, to(3.5, 0.5), 60) == "arrived"
    assert min(gap_m for _, gap_m, _ in rows) > 0.02
    assert max(speed for speed, gap_m, _ in rows if gap_m < 0.042) < 0.13
    assert max(speed for speed, _, _ in rows) > 0.25


def test_a_door_that_leaves_1_cm_a_side_is_neither_offered_nor_tried():
    vehicle = vehicle_in(door(0.72), ROBOT)
    assert not vehicle.survey().flags(np.array([3.5, 0]))
    assert outcome(vehicle, to(3.5, 0), 120) not in ("arrived", "under way")


def test_it_turns_round_by_shunting_where_it_cannot_on_the_spot():
    world = room(-3, -0.8, 3, 0.8)
    vehicle = vehicle_in(world, ROBOT)
    assert vehicle.survey().can_turn(math.pi)
    assert outcome(vehicle, Goal(Pose(yaw=math.pi)), 90) == "arrived"
    assert vehicle.chair.pose.near(Pose(yaw=math.pi), 0.25, math.radians(5))


def test_the_reach_holds_the_doorway_and_only_seen_floor():
    reach = vehicle_in(door(0.85), ROBOT).survey()
    (beyond,) = reach.doorways
    assert beyond.distance_to(Pose(3.4)) < 0.4
    assert reach.flags(np.array([1, 1])) == REACHABLE | DIRECT
    assert not reach.flags(np.array([3, 1.5])), "hidden"
    assert not reach.flags(np.array([1, 1.8])), "too near the wall"


def test_in_the_open_it_can_back_a_little_and_turn_round():
    reach = vehicle_in(room(-4, -4, 4, 4), ROBOT).survey()
    assert reach.back.near(Pose(-0.7), 0.06, 0.01)
    assert all(reach.can_turn(eighths * math.pi / 4) for eighths in range(-4, 5))


def test_backing_out_ends_where_the_chair_can_turn():
    vehicle = vehicle_in(AISLE, ROBOT)
    reach = vehicle.survey()
    assert not reach.can_turn(math.pi / 2)
    assert outcome(vehicle, Goal(reach.chair.compose(reach.back))) == "arrived"
    assert vehicle.survey().can_turn(math.pi)


@pytest.mark.parametrize(("robot", "flag"), [(PAPER, DEAD_END), (ROBOT, 0)])
def test_a_place_that_only_reversing_could_leave_is_marked_for_a_chair_that_cannot(robot, flag):
    reach = vehicle_in(room(-2, -2, 6, 2, (3, 0.55, 6, 2), (3, -2, 6, -0.55)), robot).survey()
    assert reach.flags(np.array([4.5, 0])) == REACHABLE | DIRECT | flag
    assert reach.flags(np.array([1.6, 0])) == REACHABLE | DIRECT


def test_the_reach_follows_a_door_that_is_shut():
    vehicle = vehicle_in(door(0.9), ROBOT)
    assert vehicle.survey().doorways
    vehicle.chair.furnish(room(-1, -2, 2, 2))
    wait(vehicle, 3)
    reaches = [vehicle.survey() for _ in range(5)]
    assert not reaches[-1].flags(np.array([3.4, 0]))


def test_a_wedged_chair_eases_away_from_what_is_nearest():
    corner = np.array([[0.8, 0.36]])
    crawl = ease_off(ROBOT, corner, reverses=False)
    assert crawl.turn_rad_s < 0 <= crawl.speed_m_s
    assert ease_off(ROBOT, np.array([[0.86, 0.0]]), reverses=True).speed_m_s < 0
    assert ease_off(ROBOT, np.array([[0.8, 0.46]]), reverses=True) is None


def test_the_mid_wheel_chair_passes_a_door_of_70_cm():
    vehicle = vehicle_in(door(0.7), load_robot("wheelchair-mid-wheel"))
    assert outcome(vehicle, to(3.5, 0.5), 60) == "arrived"
