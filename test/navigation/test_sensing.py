"""What is believed of each sensor, with the nodes' own cores on a simulated chair."""

import gzip
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from navigation.control.safety import SafetySettings
from navigation.failures import Failure, NavigationError
from navigation.mission import Goal
from navigation.sensing.deskew import deskewed
from navigation.sensing.obedience import Obedience
from navigation.sensors import Odometry, Sensors
from navigation.settings import NavigatorSettings
from p300_core.geometry import Pose, Velocity
from p300_core.robot import load_robot
from p300_core.scan import Scan
from p300_sim import faults
from p300_sim.chair import ChairSettings
from p300_sim.unreliable import UnreliableChair
from p300_sim.vehicle import Vehicle
from p300_sim.world import Obstacle, World
from support import ROBOT, STOOL, TABLE, boxes, data, room

ROOM = room(-2, -3, 8, 3)
GOAL = Goal(Pose(5, 0), any_heading=True)
PAPER, DEPTH = load_robot("wheelchair-paper"), load_robot("wheelchair-depth")


def vehicle_in(world, robot=PAPER, habits=(), **settings):
    chair = UnreliableChair(robot, world, Pose(), ChairSettings(**settings), 0.0)
    chair.lies["scan"] += habits
    vehicle = Vehicle(robot, chair, NavigatorSettings(), SafetySettings())
    wait(vehicle, 1)
    return vehicle


def wait(vehicle, duration_s, stick=None):
    until_s = vehicle.now_s + duration_s
    while vehicle.now_s < until_s:
        if stick:
            vehicle.safety.attend(stick, vehicle.clock_s)
        vehicle.tick()


def after(vehicle, way_m, deed):
    def on_tick():
        if vehicle.chair.path_length_m >= way_m:
            vehicle.on_tick = None
            deed()

    vehicle.on_tick = on_tick


def outcome(vehicle, goal=GOAL, timeout_s=40):
    try:
        return "arrived" if vehicle.drive(goal, timeout_s) else "under way"
    except NavigationError as error:
        return str(error)
    finally:
        assert vehicle.chair.collisions == 0


def with_things(world, *things):
    return World((*world.obstacles, *(Obstacle("thing", *thing) for thing in things)))


@pytest.mark.parametrize("size", [0.05, 0.95])
@pytest.mark.parametrize(
    ("part", "lie"),
    [
        *(("laser", lie) for lie in faults.LASER_LIES),
        *(("base", lie) for lie in faults.ODOMETRY_LIES),
    ],
    ids=lambda each: getattr(each, "__name__", each),
)
def test_no_lie_takes_it_into_a_box_that_was_just_put_down(part, lie, size):
    vehicle, lie = vehicle_in(ROOM), lie(size, np.random.default_rng(1))

    def spoil():
        vehicle.chair.furnish(with_things(ROOM, (shapely.box(2.2, -0.3, 2.7, 0.3),)))
        if part == "laser":
            vehicle.chair.lies["scan"].append(lie)
        else:
            vehicle.chair.odometry_lie = lie

    after(vehicle, 0.3, spoil)
    outcome(vehicle, timeout_s=7)
    assert vehicle.chair.path_length_m >= 0.3


@pytest.mark.parametrize(
    ("lie", "cause"),
    [
        (faults.frozen_with_noise, "disagree"),
        (faults.turned, "angles have shifted"),
        (lambda *_: lambda s: s.with_ranges(True, np.roll(s.ranges, 80)), "disagree"),
        (faults.wrong_unit, "disagree"),
        (faults.wrong_increment, "mislabelled"),
        (faults.wrong_stamps, "clock of the laser"),
        (lambda _, random: faults.dropouts(0.8, random), "too few valid"),
        (lambda _, r: lambda s: s.with_ranges(abs(s.angles) < 0.4, np.inf), "cannot read the way"),
    ],
)
def test_a_lie_is_named_within_a_stride(lie, cause):
    vehicle, lie = vehicle_in(ROOM), lie(0.5, np.random.default_rng(1))
    after(vehicle, 0.3, lambda: vehicle.chair.lies["scan"].append(lie))
    assert cause in outcome(vehicle)
    assert vehicle.chair.path_length_m < 0.9


@pytest.mark.parametrize("noise_m", [0, 0.01])
def test_in_the_open_one_box_is_enough_to_tell_a_covered_or_frozen_laser(noise_m):
    for lie, cause in ((faults.covered, "blind"), (faults.frozen, "frozen")):
        vehicle = vehicle_in(boxes((2.7, -0.3, 3.2, 0.3)), laser_noise_m=noise_m)
        after(vehicle, 0.3, lambda v=vehicle, lie=lie: v.chair.lies["scan"].append(lie(0, None)))
        assert cause in outcome(vehicle)
        assert vehicle.chair.path_length_m < 0.9


def test_what_may_have_been_a_person_is_no_fault_but_is_still_avoided():
    vehicle = vehicle_in(with_things(boxes(), (shapely.Point(2.7, 0), 0.25)))
    after(vehicle, 0.3, lambda: vehicle.chair.lies["scan"].append(faults.covered(0, None)))
    assert outcome(vehicle) == "arrived"


def test_a_laser_without_noise_is_not_frozen_at_rest_or_along_a_bare_corridor():
    vehicle = vehicle_in(
        boxes((-50, 1, 50, 2), (-50, -2, 50, -1)), laser_noise_m=0, odometry_drift=0
    )
    wait(vehicle, 3)
    wait(vehicle, 5, Velocity(0.3, 0))
    assert vehicle.chair.pose.x > 1.3


def test_a_driver_that_gives_no_return_as_nan_needs_only_to_be_declared():
    for declared, result in ((False, "cannot read the way"), (True, "arrived")):
        robot = PAPER.remounted(PAPER.laser.model_copy(update={"invalid_is_no_return": declared}))
        habit = [lambda s: s.with_ranges(s.ranges > 3.5, np.nan)]
        vehicle = vehicle_in(boxes((-50, 1, 50, 2), (-50, -2, 50, -1)), robot, habit)
        assert result in outcome(vehicle)


@pytest.mark.parametrize("world", [ROOM, boxes((-2, 3, 8, 3.2))], ids=["room", "open ground"])
@pytest.mark.parametrize("code", [0, np.inf, -np.inf])
@pytest.mark.parametrize("step_m", [0.03, 0.25])
def test_a_shin_within_range_min_holds_the_chair_until_it_has_left(world, code, step_m):
    robot = PAPER.remounted(PAPER.laser.model_copy(update={"min_range_m": 0.15}))
    vehicle = vehicle_in(world, robot)
    vehicle.chair.lies["scan"].append(lambda s: s.with_ranges(s.ranges < 0.15, code))

    def walk(gaps_m):
        for gap_m in gaps_m:
            vehicle.chair.furnish(with_things(world, (shapely.Point(0.91 + gap_m, 0), 0.06)))
            wait(vehicle, 0.19)

    walk(np.arange(0.09, 1, step_m)[::-1])
    for stick in (Velocity(0.3, 0), Velocity(0.02, 0), Velocity(0, 0.5)):
        wait(vehicle, 4, stick)
    assert vehicle.chair.pose == Pose()
    walk(np.arange(0.09, 3, 0.15))
    wait(vehicle, 2, Velocity(0.3, 0))
    assert vehicle.chair.pose.x > 0.3


@pytest.mark.parametrize("clockwise", [False, True])
def test_a_sweep_is_straightened_whichever_way_the_laser_turns(clockwise):
    def laser_at(time_s):
        return Pose().advanced(Velocity(0.3, 0.7), time_s).compose(ROBOT.laser.mount)

    angles_rad = np.linspace(-math.pi / 2, math.pi / 2, 361)[:: -1 if clockwise else 1]
    lasers = map(laser_at, np.linspace(0, 0.2, 361))
    ranges_m = [
        ROOM.cast(p.xy, np.array([p.yaw + a]))[0] for p, a in zip(lasers, angles_rad, strict=True)
    ]
    scan = Scan.from_readings(
        0, angles_rad[0], angles_rad[1] - angles_rad[0], ranges_m, (0, 20), 0.2 / 360
    )

    def error_m(scan):
        return ROOM.outlines.distance_m(scan.points(laser_at(0.1))).max()

    assert error_m(deskewed(scan, laser_at)) < 0.02 < 0.08 < error_m(scan)


@pytest.mark.parametrize(("share", "lag_s"), [(1, 0), (0.5, 0.4), (1.2, 0.2)])
def test_a_base_that_is_slow_or_late_is_not_taken_for_a_liar(share, lag_s):
    obedience, random = Obedience(ROBOT.limits), np.random.default_rng(0)
    asked = np.repeat(random.uniform([-0.1, -0.7], [0.3, 0.7], (100, 2)), 30, axis=0)
    before, rates = Odometry(0, Pose(), Velocity()), np.zeros(2)
    for tick, command in enumerate(asked, 1):
        due = share * asked[max(tick - 1 - round(lag_s / 0.05), 0)] * (tick * 0.05 > lag_s)
        rates += np.clip(due - rates, [-0.025, -0.06], [0.025, 0.06])
        obedience.tell(Velocity(*command), 0.05 * (tick - 1))
        now = Odometry(0.05 * tick, before.pose.advanced(Velocity(*rates), 0.05), Velocity(*rates))
        assert not obedience.judge(before, now), tick
        before = now


@pytest.mark.parametrize(
    ("lie", "size", "cause"),
    [
        (faults.pose_frozen, 0, "frozen"),
        (faults.wrong_scale, 1, "not commanded"),
        (faults.runaway, 0.5, "odometry"),
    ],
)
def test_with_nothing_in_view_the_commands_expose_the_odometry(lie, size, cause):
    vehicle, lie = vehicle_in(boxes()), lie(size, np.random.default_rng(1))
    after(vehicle, 0.3, lambda: setattr(vehicle.chair, "odometry_lie", lie))
    assert cause in outcome(vehicle)
    assert vehicle.chair.path_length_m < 0.7
    vehicle.chair.odometry_lie = None
    wait(vehicle, 5)
    assert outcome(vehicle) == "arrived", "the rider can try again"


@pytest.mark.parametrize(("step_s", "cause"), [(-5, "stepped back"), (5, "stepped forward")])
def test_a_step_of_the_clock_ends_the_mission_and_the_next_one_runs(step_s, cause):
    vehicle = vehicle_in(ROOM)

    def step():
        vehicle.clock_ahead_s = vehicle.chair.clock_ahead_s = step_s

    after(vehicle, 0.3, step)
    assert cause in outcome(vehicle)
    wait(vehicle, 1.5)
    assert outcome(vehicle) == "arrived"


def test_a_late_cycle_ends_the_mission():
    vehicle = vehicle_in(ROOM)
    navigator, cycle = vehicle.navigator, vehicle.navigator.cycle
    navigator.cycle = lambda now_s: Velocity() if 2 < now_s < 2.8 else cycle(now_s)
    with pytest.raises(NavigationError, match="stalled") as raised:
        vehicle.drive(GOAL, 10)
    assert raised.value.failure is Failure.SENSOR_FAULT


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


def test_a_scan_that_freezes_with_noise_is_caught_at_a_crawl():
    vehicle = vehicle_in(ROOM)
    wait(vehicle, 3, Velocity(0, 0.1))
    vehicle.chair.lies["scan"].append(faults.frozen_with_noise(0.5, np.random.default_rng(0)))
    before_rad = vehicle.chair.pose.yaw
    wait(vehicle, 8, Velocity(0.01, 0.05))
    assert vehicle.chair.pose.yaw - before_rad < 0.15


def test_a_laser_may_be_cropped_or_restarted_with_other_angles():
    sensors, scan = Sensors(PAPER), vehicle_in(ROOM).chair.scan()

    def fault_after(now_s, first, stop):
        first_rad = scan.first_angle_rad + first * scan.step_rad
        ranges_m = scan.ranges_m[first:stop] + 0.001 * now_s
        part = replace(scan, stamp_s=now_s, first_angle_rad=first_rad, ranges_m=ranges_m)
        sensors.add("scan", part, now_s)
        return sensors.laser.pause(now_s)

    assert not fault_after(1.0, 0, 361)
    assert not fault_after(1.2, 0, 250)
    assert "shifted" in fault_after(1.4, 100, 350)
    assert not fault_after(4.0, 100, 350)


def test_braking_hard_is_not_taken_for_frozen_odometry():
    vehicle = vehicle_in(ROOM, ROBOT)
    for turn_rad_s in (0.4, 0.45, 0.5, 0.7):
        wait(vehicle, 1.5, Velocity(0, turn_rad_s))
        for _ in range(30):
            wait(vehicle, 0.01, Velocity())
            assert not vehicle.safety.sensors.fault(vehicle.clock_s)


@pytest.mark.parametrize("robot", [PAPER, ROBOT], ids=["one laser", "all round"])
@pytest.mark.parametrize("ahead_s", [0, 5])
@pytest.mark.parametrize("stick", [(0, 0.7), (0, -0.7), (0.3, 0.3), (0.03, 0.05), (-0.3, 0)])
def test_an_attendant_cannot_hit_the_wall_beside_or_behind(robot, ahead_s, stick):
    vehicle = vehicle_in(room(-0.6, -2.5, 4, 0.41), robot)
    wait(vehicle, ahead_s, Velocity(0.3, 0))
    wait(vehicle, 1)
    wait(vehicle, 8, Velocity(*stick))
    assert vehicle.chair.collisions == 0
    assert vehicle.chair.path_length_m > 0.2 * ahead_s - 1e-9


def test_after_an_attendant_or_a_stop_a_request_that_merely_goes_on_is_not_obeyed():
    vehicle, ahead = vehicle_in(ROOM), Velocity(0.3, 0)
    vehicle.navigator.cycle = lambda _: ahead
    wait(vehicle, 1)
    wait(vehicle, 0.3, Velocity(0.1, 0))
    wait(vehicle, 4)
    assert vehicle.chair.velocity.at_rest
    wait(vehicle, 1, ahead)
    vehicle.safety.estopped = True
    wait(vehicle, 1, ahead)
    vehicle.safety.estopped = False
    wait(vehicle, 1, ahead)
    assert vehicle.chair.velocity.at_rest
    wait(vehicle, 0.1, Velocity())
    wait(vehicle, 1, ahead)
    assert vehicle.chair.velocity == ahead


def test_real_scans_raise_no_fault_until_they_are_made_to_lie():
    with gzip.open(data("nav/laser/freiburg-079-corrected.log.gz"), "rt") as file:
        rows = np.array(
            [line.split()[2:369] for line in file if line.startswith("FLASER")][:1500], float
        )

    def faults_of(rows):
        sensors, found = Sensors(load_robot("jackal")), set()
        for row in rows:
            sensors.add_odometry(Odometry(row[-1], Pose(*row[360:363]), Velocity()))
            sensors.scan = Scan.from_readings(
                row[-1], -math.pi / 2, math.pi / 360, row[:360], (0, 80)
            )
            found.add(sensors.fault(row[-1]) or sensors.unread(Velocity(0.3, 0), row[-1]))
        return found - {""}

    assert faults_of(rows) == set()
    rows[:, :360] = rows[:, 359::-1].copy()
    assert faults_of(rows[:140]) == {"the laser and the odometry disagree"}
