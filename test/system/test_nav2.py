"""Beside a stand-in for Nav2, with the real nav2_msgs and tf2. The ROS wheels lack both."""

import math
import os
import shutil
import signal
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest

pytest.importorskip("nav2_msgs")
pytest.importorskip("tf2_ros")

from geometry_msgs.msg import Twist
from nav2_msgs.action import NavigateToPose
from nav_msgs.msg import OccupancyGrid
from rclpy.action import ActionClient
from rclpy.task import Future
from std_msgs.msg import Bool, String

from costmaps import costmap_of
from nav2_stand_in import ODOM, TOPICS, Nav2
from navigation.nav2.goals import FOREIGN
from navigation.nav2.scout import OLD_POSE
from navigation.nodes.nav2_adapter import RECOVERING
from p300_core.geometry import Pose, Velocity
from p300_core.nav2 import NOT_STOPPED
from p300_core.nodes import qos
from p300_core.nodes.conversions import from_grid_msg, from_reach_msg, to_pose_stamped, to_twist
from p300_core.places import read_places
from p300_nav.action import Navigate
from p300_nav.msg import Command, ProtocolState, Reach
from support import ROOT

HOME = ROOT / "worlds/home.yaml"
PLACES = {place.name: place.pose for place in read_places(ROOT / "worlds/home.places.yaml")}
START = Pose(2.6, 3.9, 0.2)


def node_pid(program, name):
    for file in Path(f"/proc/{program.process.pid}/task").glob("*/children"):
        for child in file.read_text().split():
            words = Path("/proc", child, "cmdline").read_text().split("\0")
            if any(word.rpartition(".")[2] == name for word in words):
                return int(child)
    raise AssertionError(f"{name} is not running")


def assert_cancelled(lab, goal, cause, since_s):
    lab.until(lambda: goal.cancelled_s, 30)
    print(f"{cause}: cancelled after {goal.cancelled_s - since_s:.3f} s")


def assert_at(goal, pose, what):
    header, turned_rad = (
        goal.request.pose.header,
        math.remainder(goal.pose.yaw - pose.yaw, math.tau),
    )
    print(f"{what}: {goal.pose.distance_to(pose):.1e} m and {abs(turned_rad):.1e} rad off")
    assert goal.pose.near(pose, 1e-3, 1e-3)
    assert (header.frame_id, header.stamp.sec, header.stamp.nanosec) == ("map", 0, 0)


@pytest.mark.parametrize(("starter", "victim"), [("run", "protocol"), ("launch", "nav2_adapter")])
def test_a_riders_commands_reach_nav2_and_every_stop_cancels_them(lab, model, starter, victim):
    if starter == "launch" and not shutil.which("ros2"):
        pytest.skip("ros2 launch is not installed")
    nav2 = Nav2(lab.node, costmap_of(HOME), START)
    states = lab.record(ProtocolState, "bci/state", qos.LATCHED_EVENTS)
    commands = lab.record(Command, "bci/command")
    estop = lab.node.create_publisher(Bool, "estop", 10)
    rider = ("stream:=cap", "world:=home", "map:=home", "brake_after_s:=6.0")
    lab.run_node("rider", *(word for setting in rider for word in ("-p", setting)))
    given = {"model": model, "stream": "cap", "map": "home", "log": lab.folder / "ride.mcap"}
    if starter == "run":
        flags = [f"--{name}={value}" for name, value in given.items()]
        ride = lab.p300_nav("run", "--part", "nav2", "--headless", *flags)
    else:
        words = [f"{name}:={value}" for name, value in given.items()]
        ride = lab.start("ros2", "launch", "p300_nav", "nav2.launch.py", "headless:=true", *words)

    def next_goal():
        count = len(nav2.goals)
        lab.until(lambda: ride.ended or len(nav2.goals) > count, 300)
        assert not ride.ended, ride.out + ride.err
        lab.listen(0.5)
        return nav2.goals[-1], commands[-1]

    goal, command = next_goal()
    assert_at(goal, PLACES[command.option.removeprefix("place:")], command.option)
    for topic in (*TOPICS, "/tf", "/tf_static"):
        publishers = lab.node.get_publishers_info_by_topic(topic)
        assert {each.node_name for each in publishers} <= {"tester"}, topic
    assert not lab.node.count_subscribers("/map")
    goal.end("abort", error_code=208)
    lab.until(lambda: states[-1].reason == "Nav2 found no way there")

    goal, command = next_goal()
    option = next(o for s in states[::-1] for o in s.options if o.name == command.option)
    ahead = START.compose(Pose(yaw=option.bearing_rad)).compose(Pose(option.magnitude))
    end = START.compose(Pose(yaw=option.magnitude)) if option.verb == "turn" else ahead
    assert_at(goal, end if option.verb == "turn" else replace(end, yaw=goal.pose.yaw), option.name)
    stop = lab.until(lambda: commands[-1].verb == "stop" and commands[-1])
    sent_s = stop.header.stamp.sec + stop.header.stamp.nanosec / 1e9
    assert_cancelled(lab, goal, "the brake", sent_s - time.time() + time.monotonic())

    goal, since_s = next_goal()[0], time.monotonic()
    estop.publish(Bool(data=True))
    assert_cancelled(lab, goal, "the emergency stop", since_s)
    estop.publish(Bool(data=False))

    goal, nav2.refusals = next_goal()[0], 10**6
    estop.publish(Bool(data=True))
    lab.until(lambda: states[-1].reason == NOT_STOPPED, 30)
    nav2.refusals = 0
    assert_cancelled(lab, goal, "a cancel, once allowed", time.monotonic())
    estop.publish(Bool(data=False))

    for name in ("eeg", "protocol", "nav2_adapter"):
        goal, since_s = next_goal()[0], time.monotonic()
        os.kill(node_pid(ride, name), signal.SIGSTOP)
        try:
            assert_cancelled(lab, goal, f"a hung {name}", since_s)
        finally:
            os.kill(node_pid(ride, name), signal.SIGCONT)

    goal, since_s = next_goal()[0], time.monotonic()
    os.kill(node_pid(ride, victim), signal.SIGKILL)
    assert_cancelled(lab, goal, f"a killed {victim}", since_s)
    assert [command.verb for command in commands].count("stop") == 1
    lab.until(lambda: ride.ended)
    print(ride.out, ride.err)
    assert "Traceback" not in ride.out + ride.err
    report = lab.p300_nav("report", given["log"])
    lab.until(lambda: report.ended)
    assert Path(report.result()["report"]).exists()


class Beside:
    """The adapter alone, and a client of its `navigate` action."""

    def __init__(self, lab):
        self.lab, self.nav2 = lab, Nav2(lab.node, costmap_of(HOME), START)
        self.faults = lab.record(String, "safety/fault", qos.LATCHED_EVENTS)
        self.adapter = lab.start(sys.executable, "-m", "navigation.nodes.nav2_adapter")
        self._client = ActionClient(lab.node, Navigate, "navigate")
        lab.until(self._client.server_is_ready, 300)

    def says(self, fault):
        self.lab.until(lambda: self.faults and self.faults[-1].data == fault, 40)

    def ask(self, pose=PLACES["Hall"], frame="map"):
        self.says("")
        request = Navigate.Goal(pose=to_pose_stamped(pose, 0, frame))
        return self.lab.finish(self._client.send_goal_async(request))

    def go(self, *where):
        count, handle = len(self.nav2.goals), self.ask(*where)
        return handle, self.lab.until(lambda: self.nav2.goals[count:], 30)[0]

    def failure(self, handle):
        return self.lab.finish(handle.get_result_async()).result.error_msg


@pytest.mark.xdist_group("nav2")
class TestTheAdapter:
    @pytest.fixture(scope="class")
    @staticmethod
    def beside(shared_lab):
        return Beside(shared_lab)

    def test_backing_out_is_offered_and_goes_to_nav2s_behaviour(self, beside):
        beside.nav2.chair = Pose(3.8, 1.45)
        reaches = beside.lab.record(Reach, "reach", qos.LATCHED)
        back = beside.lab.until(lambda: reaches and from_reach_msg(reaches[-1]).back, 30)
        handle, goal = beside.go(back, "base_link")
        assert goal.request.target.x == pytest.approx(-back.x)
        goal.end("succeed")
        assert beside.failure(handle) == ""
        beside.nav2.chair = START

    @pytest.mark.parametrize(
        ("pose", "frame", "origin"),
        [
            (Pose(yaw=math.pi / 2), "base_link", START),
            (Pose(-2.0), "base_link", START),
            (Pose(5.0, -1.0, 0.3), "odom", ODOM),
        ],
    )
    def test_a_goal_is_put_in_the_costmaps_frame(self, beside, pose, frame, origin):
        beside.lab.listen(0.3)
        handle, goal = beside.go(pose, frame)
        assert_at(goal, origin.compose(pose), frame)
        goal.end("succeed")
        assert beside.failure(handle) == ""

    def test_an_unknown_frame_is_named(self, beside):
        assert "'attic' is not on TF" in beside.failure(beside.ask(Pose(), "attic"))

    def test_the_rider_is_warned_of_a_recovery(self, beside):
        notices = beside.lab.record(String, "navigator/notice", qos.LATCHED)
        _, goal = beside.go()
        goal.handle.publish_feedback(NavigateToPose.Feedback(number_of_recoveries=1))
        beside.lab.until(lambda: notices and notices[-1].data == RECOVERING, 30)
        goal.end("succeed")
        beside.lab.until(lambda: notices[-1].data == "", 30)

    def test_a_cancel_is_repeated_while_it_is_refused_and_that_is_said(self, beside):
        handle, goal = beside.go()
        beside.nav2.refusals = 10**6
        handle.cancel_goal_async()
        beside.says(NOT_STOPPED)
        beside.nav2.refusals = 0
        assert_cancelled(beside.lab, goal, "a cancel, once allowed", time.monotonic())

    def test_a_goal_that_is_accepted_after_its_cancel_is_cancelled_again(self, beside):
        nav2, count = beside.nav2, len(beside.nav2.goals)
        nav2.accepting = Future(executor=beside.lab.node.executor)
        assert beside.failure(beside.ask()) == "Nav2 does not answer"
        beside.lab.listen(0.5)
        nav2.accepting.set_result(None)
        since_s, (goal,) = time.monotonic(), beside.lab.until(lambda: nav2.goals[count:])
        assert_cancelled(beside.lab, goal, "a goal accepted late", since_s)

    def test_another_goal_takes_over_and_only_the_emergency_stop_cancels_it(self, beside):
        lab, (handle, ours) = beside.lab, beside.go()
        estop = lab.node.create_publisher(Bool, "estop", 10)
        rviz = ActionClient(lab.node, NavigateToPose, "navigate_to_pose")
        lab.until(lambda: rviz.server_is_ready() and estop.get_subscription_count())
        lab.finish(rviz.send_goal_async(NavigateToPose.Goal()))
        assert beside.failure(handle) in (FOREIGN, "Nav2 gave up")
        beside.says(FOREIGN)
        lab.listen(1)
        theirs = beside.nav2.goals[-1]
        assert theirs is not ours
        assert not theirs.cancelled_s
        estop.publish(Bool(data=True))
        assert_cancelled(lab, theirs, "the emergency stop, of RViz's goal", time.monotonic())
        estop.publish(Bool(data=False))
        lab.listen(0.5)

    def test_an_attendant_cancels_the_goal(self, beside):
        stick = beside.lab.node.create_publisher(Twist, "cmd_vel_attendant", 1)
        beside.lab.until(stick.get_subscription_count)
        _, goal = beside.go()
        stick.publish(to_twist(Velocity(0.1)))
        assert_cancelled(beside.lab, goal, "an attendant", time.monotonic())
        beside.lab.listen(2)

    def test_stale_tf_cancels_the_goal_and_a_clock_may_begin_again(self, beside):
        handle, goal = beside.go()
        beside.nav2.sends_tf = False
        assert_cancelled(beside.lab, goal, "stale TF", time.monotonic())
        assert beside.failure(handle) == OLD_POSE
        beside.says(OLD_POSE)
        beside.nav2.clock_zero_s, beside.nav2.sends_tf = time.monotonic() - 1, True
        beside.says("")

    def test_an_inactive_or_restarted_nav2_ends_the_mission(self, beside):
        handle, _ = beside.go()
        beside.nav2.restart()
        assert beside.failure(handle) == "Nav2 has ended or restarted"
        beside.nav2.active = False
        beside.says("Nav2 is not active")
        beside.nav2.active = True

    def test_without_full_costmaps_a_new_obstacle_is_still_seen(self, beside):
        maps, nav2 = beside.lab.record(OccupancyGrid, "bci/map", qos.LATCHED), beside.nav2
        nav2.sends_full_costmap, box = False, START.compose(Pose(1.2)).xy
        assert nav2.costs.sample(nav2.costs.cells, box, 100) < 100
        nav2.costs.cells[tuple(nav2.costs.index(box))] = 100
        beside.lab.until(
            lambda: maps and (grid := from_grid_msg(maps[-1])).sample(grid.cells, box, 0) == 100
        )

    def test_ctrl_c_cancels_the_goal(self, beside):
        _, goal = beside.go()
        beside.nav2.refusals, since_s = 1, time.monotonic()
        beside.adapter.ctrl_c()
        assert_cancelled(beside.lab, goal, "Ctrl-C, with one cancel refused", since_s)
        beside.lab.until(lambda: beside.adapter.ended)
        assert beside.adapter.process.returncode == 0
        assert "Traceback" not in beside.adapter.err
