"""What is believed of each sensor, with the nodes' own cores on a simulated chair."""

import gzip
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from navigation.failures import Failure, NavigationError
from navigation.sensing.deskew import deskewed
from navigation.sensing.obedience import Obedience
from navigation.sensing.relabelling import Relabelling
from navigation.sensors import Odometry, Sensors
from p300_core.geometry import Pose, Velocity
from p300_core.robot import load_robot
from p300_core.scan import Scan
from p300_sim import faults
from support import ROBOT, boxes, chair_in, data, room
from vehicles import GOAL, PAPER, ROOM, after, outcome, vehicle_in, wait, with_things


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
        (faults.wrong_unit, "changed by a factor of 3."),
        (faults.wrong_increment, "mislabelled"),
        (faults.wrong_stamps, "clock of the laser"),
        (lambda _, random: faults.dropouts(0.8, random), "too few valid"),
        (lambda _, random: faults.flickering(0, random), "gone blind"),
        (faults.cropped, "leave out the way ahead"),
        (lambda _, r: lambda s: s.with_ranges(abs(s.angles) < 0.4, np.inf), "cannot read the way"),
    ],
)
def test_a_lie_is_named_within_a_stride(lie, cause):
    vehicle, lie = vehicle_in(ROOM), lie(0.5, np.random.default_rng(1))
    after(vehicle, 0.3, lambda: vehicle.chair.lies["scan"].append(lie))
    assert cause in outcome(vehicle)
    assert vehicle.chair.path_length_m < 0.9


def test_returns_that_fade_away_a_few_at_a_time_are_missed_before_all_are_gone():
    vehicle = vehicle_in(ROOM, habits=[faults.fading(1, np.random.default_rng(1))])
    assert "too few valid" in outcome(vehicle)
    assert vehicle.now_s < 8


@pytest.mark.parametrize("size", [0, 1], ids=["reversed", "fivefold"])
def test_a_twist_that_contradicts_the_pose_is_named(size):
    vehicle = vehicle_in(ROOM)
    lie = faults.wrong_twist(size, None)
    after(vehicle, 0.3, lambda: setattr(vehicle.chair, "odometry_lie", lie))
    assert outcome(vehicle) == "the odometry's twist contradicts its pose"
    assert vehicle.chair.path_length_m < 0.6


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


def test_a_scan_that_freezes_with_noise_is_caught_at_a_crawl():
    vehicle = vehicle_in(ROOM)
    wait(vehicle, 3, Velocity(0, 0.1))
    vehicle.chair.lies["scan"].append(faults.frozen_with_noise(0.5, np.random.default_rng(0)))
    before_rad = vehicle.chair.pose.yaw
    wait(vehicle, 8, Velocity(0.01, 0.05))
    assert vehicle.chair.pose.yaw - before_rad < 0.15


@pytest.mark.parametrize(
    ("lie", "cause"),
    [
        (faults.mirrored(0, None), "left and right have swapped"),
        (faults.wrong_unit(0.1, None), "changed by a factor of 0.5"),
        (faults.wrong_unit(0.3, None), "changed by a factor of 2"),
        (faults.wrong_unit(0.7, None), "changed by a factor of 100"),
    ],
)
def test_a_scan_that_is_relabelled_at_rest_is_refused_until_that_is_undone(lie, cause):
    vehicle = vehicle_in(room(-2, -1, 8, 4))
    vehicle.chair.lies["scan"].append(lie)
    wait(vehicle, 15)
    assert cause in vehicle.safety.sensors.fault(vehicle.clock_s)
    vehicle.chair.lies["scan"].clear()
    wait(vehicle, 1)
    assert outcome(vehicle) == "arrived"


def test_a_scan_that_is_mirrored_beside_a_wall_is_refused():
    vehicle = vehicle_in(room(-2, -0.42, 8, 4))
    vehicle.chair.lies["scan"].append(faults.mirrored(0, None))
    wait(vehicle, 1)
    assert "left and right have swapped" in vehicle.safety.sensors.fault(vehicle.clock_s)


def test_someone_who_steps_across_right_before_the_laser_is_no_mirroring():
    relabelling = Relabelling()
    for step, y in enumerate((-0.15, 0.15)):
        scan = chair_in(with_things(boxes(), (shapely.Point(1.2, y), 0.25))).scan()
        assert not relabelling.check(scan, Pose(), 0.2 * step)


def test_turning_across_the_axis_of_a_corridor_is_no_mirroring():
    vehicle = vehicle_in(room(-9, -1.2, 9, 1.2))
    for turn_rad_s in (0.7, -0.7, -0.7, 0.7, 0.7, -0.7):
        wait(vehicle, 1.1, Velocity(0, turn_rad_s))
        assert not vehicle.safety.sensors.fault(vehicle.clock_s)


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
