"""Sensors that lie, and sound ones that seem to, against the real navigator and safety nodes."""

import math
import signal
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely
from geometry_msgs.msg import Twist
from std_msgs.msg import Bool, String

from p300_core.geometry import Pose, Velocity
from p300_core.grid import FREE, UNKNOWN
from p300_core.nodes import qos
from p300_core.nodes.conversions import from_grid_msg, to_twist
from p300_nav.action import Navigate
from p300_sim import faults
from p300_sim.world import Obstacle, World
from rig import ForkedRig
from support import STOOL, TABLE, boxes, missing, room

pytestmark = pytest.mark.last

ROOM = room(-2, -3, 8, 3, (2.7, -0.3, 3.2, 0.3))
GOAL, RANDOM = Pose(5, 0), np.random.default_rng(0)
Result = Navigate.Result


def under_way(lab, world=ROOM, **base):
    rig = ForkedRig(lab, world, **base).start()
    rig.go(GOAL)
    assert rig.run(10, lambda: rig.chair.path_length_m >= 0.3), rig.ended and rig.result
    return rig


def put_down(rig, world, shape, radius_m=0.0):
    """`shape` is in base_link."""
    placed = shapely.transform(shape, rig.chair.pose.to_outer)
    rig.chair.furnish(World((*world.obstacles, Obstacle("newcomer", placed, radius_m))))


def with_late_box(lab, lie):
    rig = under_way(lab, empty := room(-2, -3, 8, 3))
    rig.chair.lies["scan"].append(lie)
    put_down(rig, empty, shapely.box(2.4, -0.3, 2.9, 0.3))
    return rig


def assert_arrives(rig):
    assert rig.finish().error_code == Result.NONE, rig.result
    assert rig.chair.pose.distance_to(GOAL) < 0.3
    assert rig.chair.collisions == 0


@pytest.mark.parametrize(("lie", "cause"), [(faults.covered, "blind"), (faults.frozen, "frozen")])
def test_a_covered_or_frozen_laser_stops_the_chair(lab, lie, cause):
    rig = under_way(lab)
    rig.chair.lies["scan"].append(lie(0, RANDOM))
    before_m = rig.chair.path_length_m
    rig.finish()
    assert rig.chair.path_length_m - before_m < 0.6
    rig.assert_named(cause)
    rig.go(GOAL)
    assert cause in rig.finish().error_msg
    rig.chair.lies.clear()
    rig.run(1)
    rig.go(GOAL)
    assert rig.run(5, lambda: rig.chair.velocity.speed_m_s > 0.1), "it is taken back"


def test_true_ranges_are_used_although_range_max_is_0(lab):
    assert_arrives(with_late_box(lab, lambda sweep: replace(sweep, range_max=0.0)))


def test_a_way_that_was_not_read_is_not_free(lab):
    rig = with_late_box(lab, lambda sweep: sweep.with_ranges(abs(sweep.angles) < 0.5, np.nan))
    rig.finish()
    assert (rig.chair.collisions, rig.chair.path_length_m < 0.6) == (0, True)
    rig.assert_named("cannot read the way")


@pytest.mark.parametrize("code", [0, np.inf])
def test_a_shin_that_comes_nearer_than_range_min_stays_there(lab, code):
    rig = under_way(lab, laser={"min_range_m": 0.15})
    rig.chair.lies["scan"].append(lambda sweep: sweep.with_ranges(sweep.ranges < 0.15, code))
    for gap_m in np.linspace(1.2, 0.09, 40):
        put_down(rig, ROOM, shapely.Point(0.85 + gap_m + 0.06, 0), 0.06)
        rig.tick()
    stood = rig.chair.pose
    assert rig.finish().error_code != Result.NONE
    assert rig.chair.collisions == 0
    assert rig.chair.pose.near(stood, 0.01, 0.01)


@pytest.mark.parametrize(
    ("twist", "sensors"),
    [(0, 1), (0, 3), (0.5, 3)],
    ids=["zero", "zero, at speed", "held, at speed"],
)
def test_a_frozen_pose_ends_a_turn(lab, twist, sensors):
    rig = ForkedRig(lab, ROOM, sensors=sensors).start()
    rig.go(Pose(yaw=math.pi / 2), any_heading=False)
    assert rig.run(10, lambda: rig.chair.pose.yaw >= math.radians(15))
    rig.chair.odometry_lie, before_rad = faults.pose_frozen(twist, RANDOM), rig.chair.pose.yaw
    rig.finish()
    assert 0 < rig.chair.pose.yaw - before_rad < math.radians(35)
    rig.assert_named("odometry")


def test_no_timeout_sleeps_through_a_step_of_the_simulators_clock(lab):
    rig = under_way(lab)
    rig.chair.clock_ahead_s, rig.chair.lies["scan"] = -5.0, [faults.silent(0, RANDOM)]
    assert rig.run(0.5, lambda: rig.command == Velocity())
    rig.finish()
    rig.assert_named("the clock stepped back")


@pytest.mark.light
def test_no_timeout_sleeps_through_a_step_of_the_systems_clock(lab):
    """The step is so long that a timer which slept through it would outlast the test."""
    library = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"), None)
    if library is None:
        missing("libfaketime")
    (offset := lab.folder / "offset").write_text("+0")
    faked = ("env", f"LD_PRELOAD={library}", f"FAKETIME_TIMESTAMP_FILE={offset}")
    faked += ("FAKETIME_NO_CACHE=1", "FAKETIME_DONT_FAKE_MONOTONIC=1", sys.executable, "-m")
    chair = lab.start(*faked, "p300_sim.nodes.chair")
    safety = lab.start(*faked, "navigation.nodes.safety")
    wheels, said = (
        lab.record(Twist, "cmd_vel"),
        lab.record(String, "safety/fault", qos.LATCHED_EVENTS),
    )
    request = lab.node.create_publisher(Twist, "cmd_vel_nav", 1)
    asking = lab.node.create_timer(0.1, lambda: request.publish(to_twist(Velocity(0.1, 0))))
    lab.until(lambda: wheels and wheels[-1].linear.x > 0)

    asking.cancel()
    (lab.folder / "next").write_text("-3600")
    (lab.folder / "next").replace(offset)
    chair.process.kill()
    lab.until(lambda: "the clock stepped back" in [each.data for each in said])
    lab.until(lambda: said[-1].data == "the laser has stopped")
    count = len(wheels)
    lab.until(lambda: len(wheels) > count + 10)
    assert all(each == Twist() for each in wheels[count:])
    assert "the clock stepped back" in safety.err


def test_a_navigator_that_was_suspended_does_not_drive_on(lab):
    rig = under_way(lab)
    rig.navigator.process.send_signal(signal.SIGSTOP)
    rig.in_step = False
    rig.run(3)
    rig.navigator.process.send_signal(signal.SIGCONT)
    rig.in_step, stopped = True, rig.chair.pose
    rig.finish()
    assert rig.chair.pose == stopped
    rig.assert_named("stalled")


@pytest.mark.light
def test_a_button_that_keeps_saying_false_releases_no_other_stop(lab):
    def publisher():
        made = lab.node.create_publisher(Bool, "estop", 10)
        lab.until(lambda: made.get_subscription_count() >= 2)
        return made

    def once(value):
        """As `ros2 topic pub --once` does."""
        (made := publisher()).publish(Bool(data=value))
        lab.listen(0.3)
        lab.node.destroy_publisher(made)

    def assert_holds():
        lab.until(lambda: stopped[-1].data)
        first = len(stopped)
        lab.listen(3)
        assert all(each.data for each in stopped[first:])

    lab.start(sys.executable, "-m", "navigation.nodes.safety")
    stopped = lab.record(Bool, "safety/estopped", qos.LATCHED_EVENTS)
    keys, button, program = (
        lab.node.create_publisher(String, "bci/key", 10),
        publisher(),
        publisher(),
    )
    pressed = [False]
    lab.node.create_timer(0.1, lambda: button.publish(Bool(data=pressed[0])))
    lab.until(lambda: stopped and keys.get_subscription_count())
    lab.listen(1)

    program.publish(Bool(data=True))
    assert_holds()
    program.publish(Bool(data=False))
    lab.until(lambda: not stopped[-1].data)

    keys.publish(String(data="escape"))
    pressed[0] = True
    lab.listen(0.5)
    pressed[0] = False
    assert_holds()
    once(True)
    once(False)
    lab.until(lambda: not stopped[-1].data)


def test_no_return_given_as_range_max_is_no_obstacle(lab):
    rig = ForkedRig(lab, ROOM)
    rig.chair.lies["scan"].append(faults.short_range(0, RANDOM))
    rig.start().go(GOAL)
    assert_arrives(rig)
    assert ROOM.clearance_m(from_grid_msg(rig.maps[-1]).obstacles).max() < 0.1


def test_posts_inside_the_footprint_hide_floor_and_stop_nothing(lab):
    rig = ForkedRig(lab, ROOM, laser={"field_deg": 270.0, "beams": 541})
    on_posts = np.isin(np.abs(np.arange(541) - 270), range(220, 233))
    assert on_posts.sum() == 26
    rig.chair.lies["scan"].append(lambda sweep: sweep.with_ranges(on_posts, 0.25))
    rig.start()
    grid = from_grid_msg(rig.maps[-1])
    behind, beside = (
        Pose(0.85, 0, math.radians(deg)).to_outer(np.array([2.0, 0])) for deg in (113, 100)
    )
    assert (grid.sample(grid.cells, behind, 0), grid.sample(grid.cells, beside, 0)) == (
        UNKNOWN,
        FREE,
    )
    rig.go(GOAL)
    assert_arrives(rig)


def test_late_scans_of_which_one_is_lost_end_no_mission(lab):
    rig = ForkedRig(lab, ROOM)
    rig.chair.lies["scan"] += [faults.now_and_then_lost(0.5, RANDOM), faults.late(0, RANDOM)]
    rig.start().go(GOAL)
    assert_arrives(rig)


def test_each_beam_of_a_slow_sweep_is_placed_by_its_own_time(lab):
    rig = ForkedRig(lab, ROOM)
    rig.chair.sweep_s = 0.2
    rig.start().run(4, stick=Velocity(0, 0.7))
    assert rig.chair.pose.yaw > 2.3
    assert np.percentile(ROOM.clearance_m(from_grid_msg(rig.maps[-1]).obstacles), 99) < 0.08


def test_with_side_sensing_it_does_not_turn_into_a_stool(lab):
    rig = ForkedRig(lab, STOOL, sensors=3).start()
    rig.go(Pose(-1, 3))
    assert rig.finish().error_code == Result.NONE
    assert rig.chair.collisions == 0


def test_with_the_front_laser_alone_it_creeps_over_unseen_floor_and_says_so(lab):
    rig = ForkedRig(lab, STOOL).start()
    notices = lab.record(String, "navigator/notice", qos.LATCHED_EVENTS)
    rig.go(Pose(-1, 3))
    rates = []
    rig.run(20, lambda: rates.append(rig.chair.velocity) or abs(rig.chair.pose.yaw) > 0.1)
    assert 0 < max(v.speed_m_s + 0.92 * abs(v.turn_rad_s) for v in rates) < 0.11
    lab.until(lambda: notices and "cannot see" in notices[-1].data)
    lab.until(
        lambda: "cannot see" in rig.navigator.err and "cannot see" in rig.said("/navigator")[-1]
    )


def test_a_depth_camera_stops_it_at_a_table_top_and_its_death_does_too(lab):
    rig = ForkedRig(lab, TABLE, robot="wheelchair-depth", sensors=4).start()
    rig.run(9, stick=Velocity(0.3, 0))
    assert rig.chair.collisions == 0
    assert 1.8 < rig.chair.pose.x + 0.85 < 2.0
    rig.chair.lies["points"].append(faults.silent(0, RANDOM))
    rig.run(4, stick=Velocity(-0.3, 0))
    rig.run(2)
    assert (backed := rig.chair.pose).x < 0.7
    rig.run(2, stick=Velocity(0.3, 0))
    assert rig.chair.pose == backed
    lab.until(lambda: "the depth camera on points has stopped" in rig.said("/safety")[-1])


def test_an_attendant_takes_over_at_once_and_nothing_resumes(lab):
    rig = under_way(lab, boxes((3, -9, 3.2, -1), (6, -9, 6.2, 9)))
    attended = lab.record(Bool, "safety/attended", qos.LATCHED_EVENTS)
    rig.run(1, stick=Velocity())
    assert not rig.ended, "a joystick at rest takes nothing over"

    rig.attend(Velocity(0.2, -0.1))
    rig.run(0.1, lambda: rig.command == Velocity(0.2, -0.1))
    lab.until(lambda: rig.command == Velocity(0.2, -0.1) and rig.ended)
    assert (rig.result.error_code, rig.result.error_msg) == (
        Result.PREEMPTED,
        "the attendant has the chair",
    )
    rig.run(25, stick=Velocity(5, 0))
    assert rig.chair.collisions == 0
    assert rig.chair.pose.x > 4.9
    stood = rig.chair.pose
    rig.run(4)
    assert rig.chair.pose == stood
    assert [each.data for each in attended][-1:] == [False]
    assert any(each.data for each in attended)
