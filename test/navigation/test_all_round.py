"""Several range sensors, and what only one of them sees."""

from dataclasses import replace

import pytest
import shapely

from navigation.control.safety import SafetySettings
from navigation.mission import Goal
from navigation.settings import NavigatorSettings
from p300_core.geometry import Pose, Velocity
from p300_sim import faults
from p300_sim.chair import ChairSettings
from p300_sim.unreliable import UnreliableChair
from p300_sim.vehicle import Vehicle
from p300_sim.world import Obstacle, World
from support import ROBOT, STOOL, TABLE, boxes, room
from vehicles import DEPTH, ROOM, outcome, vehicle_in, wait, with_things

STICKS = {
    "ahead": (0.3, 0),
    "back": (-0.3, 0),
    "left": (0, 0.5),
    "right": (0, -0.5),
    "veer": (0.3, 0.4),
}


@pytest.mark.parametrize(
    ("dead", "possible"),
    [
        ("", set(STICKS)),
        ("scan", {"back"}),
        ("points", {"back"}),
        ("scan_left", {"ahead", "back"}),
        ("scan_right", {"ahead", "back", "veer"}),
        ("scan_left scan_right", {"ahead"}),
    ],
)
def test_it_does_not_move_where_only_a_dead_sensor_would_see(dead, possible):
    small = DEPTH.sensors[-1].model_copy(update={"width_px": 80, "height_px": 60})
    moved = set()
    for name, stick in STICKS.items():
        vehicle = vehicle_in(ROOM, DEPTH.remounted(small))
        for topic in dead.split():
            vehicle.chair.lies[topic].append(faults.silent(0, None))
        wait(vehicle, 1)
        wait(vehicle, 1, Velocity(*stick))
        moved |= {name} if vehicle.chair.pose != Pose() else set()
    assert moved == possible


def test_an_optional_sensor_is_missed_only_once_it_has_been_heard():
    turn = Goal(Pose(yaw=0.5))
    chair = UnreliableChair(ROBOT, ROOM, Pose(), ChairSettings(), 0.0)
    chair.sensors = chair.sensors[:1]
    assert outcome(Vehicle(ROBOT, chair, NavigatorSettings(), SafetySettings()), turn) == "arrived"
    vehicle = vehicle_in(ROOM, ROBOT)
    vehicle.chair.lies["scan_left"].append(faults.silent(0, None))
    assert outcome(vehicle, turn) == "the laser on scan_left has stopped"
    assert outcome(vehicle, Goal(Pose(3, 0), any_heading=True)) == "arrived"


def test_only_the_depth_camera_sees_a_table_top():
    assert outcome(vehicle_in(TABLE, DEPTH), Goal(Pose(4.2, 0), True)) == "arrived"
    lasers_only = vehicle_in(TABLE, ROBOT)
    wait(lasers_only, 6, Velocity(0.3, 0))
    assert lasers_only.chair.collisions == 1


def test_a_table_top_stays_when_it_leaves_the_picture_and_goes_when_it_is_taken_away():
    low = {"x_m": 0.85, "z_m": 0.4, "pitch_deg": 0.0, "width_px": 160, "height_px": 120}
    vehicle = vehicle_in(TABLE, DEPTH.remounted(DEPTH.sensors[-1].model_copy(update=low)))
    wait(vehicle, 8, Velocity(0.3, 0))
    assert (vehicle.chair.collisions, 1.0 < vehicle.chair.pose.x < 1.15) == (0, True)
    vehicle.chair.furnish(World(TABLE.obstacles[1:]))
    wait(vehicle, 9, Velocity(-0.3, 0))
    wait(vehicle, 8, Velocity(0.3, 0))
    assert vehicle.chair.pose.x > 1.5


def test_what_is_above_the_riders_head_is_no_obstacle():
    lintel = Obstacle("lintel", shapely.box(2, -2, 2.2, 2), 0, 1.56, 2)
    level = DEPTH.sensors[-1].model_copy(
        update={"pitch_deg": 10.0, "width_px": 160, "height_px": 120}
    )
    vehicle = vehicle_in(World((lintel, *ROOM.obstacles)), DEPTH.remounted(level))
    assert len(vehicle.safety.sensors.kept(Pose())) == 0


@pytest.mark.parametrize(("lie", "cause"), [("covered", "too few"), ("frozen", "frozen")])
def test_a_camera_that_is_covered_or_frozen_is_named(lie, cause):
    vehicle = vehicle_in(TABLE, DEPTH)
    last, read = vehicle.chair.read(DEPTH.sensors[-1]), vehicle.chair.read
    points = last.points * (lie == "frozen")
    vehicle.chair.read = lambda s: (
        replace(last, stamp_s=vehicle.now_s, points=points) if s.topic == "points" else read(s)
    )
    assert cause in outcome(vehicle)
    assert vehicle.chair.path_length_m < 0.2


@pytest.mark.parametrize("goal", [Pose(-1, 3), Pose(-3, 0), Pose(0, 2)])
def test_with_one_laser_it_drives_on_to_seen_floor_before_it_turns(goal):
    world = World((STOOL.obstacles[0], *room(-4, -4, 6, 4).obstacles))
    assert outcome(vehicle_in(world), Goal(goal, True), 60) == "arrived"


def test_with_one_laser_it_keeps_off_unseen_floor_that_was_out_of_reach_when_it_planned():
    def seen_from_start(shape):
        return shapely.transform(shape, Pose(7.3, 4.21, -1.17).to_local)

    shapes = (
        shapely.Polygon([(7.69, 2.25), (7.93, 2.39), (8.12, 2.06), (7.86, 1.92)]),
        shapely.Polygon([(5.38, 1.81), (5.66, 1.91), (5.86, 1.29), (5.58, 1.2)]),
        *(wall.core for wall in room(0, 0, 8.4, 5.5).obstacles),
    )
    post = (seen_from_start(shapely.Point(6.6, 3.025)), 0.03)
    world = with_things(boxes(), post, *((seen_from_start(shape),) for shape in shapes))
    goal = seen_from_start(shapely.Point(4.45, 1.76))
    assert outcome(vehicle_in(world), Goal(Pose(goal.x, goal.y), True), 60) == "arrived"
