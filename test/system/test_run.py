"""`run` with an LSL amplifier and the simulated chair, driven by a separate rclpy program."""

import math
import re
import signal
import sys
from pathlib import Path

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import Odometry
from rclpy.action import ActionClient
from rclpy.qos import DurabilityPolicy, ReliabilityPolicy
from std_msgs.msg import Bool, String

from p300_core.geometry import Pose
from p300_core.nodes import qos
from p300_core.nodes.conversions import from_pose_msg, to_pose_stamped
from p300_nav.action import Navigate
from p300_nav.msg import Command, EegFrame, ProtocolState, Selection
from support import with_rosbags

Result = Navigate.Result


class Stack:
    def __init__(self, lab, model):
        self.lab, self.amplifier = lab, lab.amplifier()
        # The wearer is at rest, and the test selects in their place.
        (lab.folder / "deaf.yaml").write_text(
            "decoder: {ros__parameters: {stopping.confidence: 0.999999999}}"
        )
        words = ("--world", "corridor", "--headless", "--no-brake", "--params", "deaf.yaml")
        self.run = lab.p300_nav("run", "--model", model, *words)
        self.states = lab.record(ProtocolState, "bci/state", qos.LATCHED)
        self.commands = lab.record(Command, "bci/command")
        self.odometry = lab.record(Odometry, "odom", 1)
        self.feedback = []
        self.selections = lab.node.create_publisher(Selection, "bci/selection", 10)
        self._client = ActionClient(lab.node, Navigate, "navigate")
        self.await_state("waiting_command")
        lab.until(lambda: self._client.server_is_ready() and self.odometry)
        lab.until(self.selections.get_subscription_count)

    @property
    def pose(self):
        return from_pose_msg(self.odometry[-1].pose.pose)

    def await_state(self, name):
        self.lab.until(lambda: self.states and self.states[-1].state == name)
        return self.states[-1]

    def await_motion(self):
        self.lab.until(lambda: self.odometry[-1].twist.twist.linear.x > 0.1)

    def assert_comes_to_rest(self):
        before = self.pose
        self.lab.until(lambda: self.odometry[-1].twist.twist == Twist())
        stopped = self.pose
        self.lab.listen(1.5)
        assert self.pose == stopped
        assert stopped.distance_to(before) < 1.5, "it drove on to the goal"

    def select(self, option, then):
        """Again if need be: a trial may end while the selection is on its way."""
        while self.states[-1].state != then:
            trial = self.states[-1].trial
            self.selections.publish(Selection(trial=trial, option=option, probability=1.0))
            self.lab.until(lambda trial=trial: self.states[-1].trial != trial)

    def start_mission(self, option="go_4m_ahead"):
        self.await_state("waiting_command")
        self.select(option, "waiting_validation")
        self.select("validate", "moving")
        self.await_motion()

    def send(self, pose, frame="base_link"):
        goal = Navigate.Goal(pose=to_pose_stamped(pose, 0, frame))
        return self.lab.finish(self._client.send_goal_async(goal, self.feedback.append))

    def outcome(self, handle):
        answer = self.lab.finish(handle.get_result_async())
        return answer.status, answer.result.error_code


@pytest.mark.xdist_group("stack")
class TestOneRide:
    """Each needs the chair where it started, and only the last moves it."""

    @pytest.fixture(scope="class")
    @classmethod
    def stack(cls, shared_lab, model):
        return Stack(shared_lab, model)

    def test_help_is_called_when_ready_and_in_a_lasting_halt(self, stack):
        lab = stack.lab
        estop = lab.node.create_publisher(Bool, "estop", 10)
        for state in ("waiting_command", "halted"):
            if state == "halted":
                lab.until(
                    lambda: estop.publish(Bool(data=True)) or stack.states[-1].state == "halted"
                )
                lab.until(lambda: stack.states[-1].flashing)
            calls = len(stack.commands)
            for option in ("help", "validate"):
                trial = stack.states[-1].trial
                stack.selections.publish(Selection(trial=trial, option=option, probability=1.0))
                lab.until(lambda trial=trial: stack.states[-1].trial != trial)
            lab.until(lambda calls=calls: stack.run.err.count("ALARM: the rider calls") > calls)
            lab.until(lambda calls=calls: len(stack.commands) > calls)
            assert (stack.commands[-1].verb, stack.commands[-1].has_goal) == (Command.HELP, False)
            assert stack.states[-1].state == state
        assert stack.pose == Pose()
        estop.publish(Bool(data=False))
        stack.await_state("waiting_command")

    def test_a_separate_program_sends_and_cancels_goals(self, stack):
        lab, commands = stack.lab, list(stack.commands)
        for goal, frame, code in (
            (Pose(3, 2.6), "map", Result.GOAL_BLOCKED),
            (Pose(1, 0), "moon", Result.INVALID_GOAL),
            (Pose(math.nan, 0), "odom", Result.INVALID_GOAL),
        ):
            assert stack.outcome(stack.send(goal, frame)) == (GoalStatus.STATUS_ABORTED, code)
        assert stack.pose == Pose()

        handle = stack.send(Pose(1, 0, 0.3))
        assert stack.outcome(handle) == (GoalStatus.STATUS_SUCCEEDED, Result.NONE)
        assert stack.pose.near(Pose(1, 0, 0.3), 0.21, 0.06)
        remaining_m = [message.feedback.distance_remaining for message in stack.feedback]
        assert remaining_m[0] > 0.9 > 0.3 > remaining_m[-1]

        first = stack.send(Pose(9, 0), "map")
        stack.await_motion()
        second = stack.send(Pose(9, 1), "map")
        assert stack.outcome(first) == (GoalStatus.STATUS_ABORTED, Result.PREEMPTED)
        assert lab.finish(second.cancel_goal_async()).goals_canceling
        assert stack.outcome(second) == (GoalStatus.STATUS_CANCELED, Result.CANCELLED)
        stack.assert_comes_to_rest()

        rviz, before = lab.node.create_publisher(PoseStamped, "goal_pose", 1), stack.pose
        lab.until(rviz.get_subscription_count)
        lab.listen(0.5)
        rviz.publish(to_pose_stamped(Pose(1), 0, "base_link"))
        lab.until(lambda: stack.pose.distance_to(before) > 0.7)
        assert stack.commands == commands


def test_stop_estop_and_bad_eeg_each_end_a_mission_for_good(lab, model):
    stack = Stack(lab, model)
    frames = lab.record(EegFrame, "eeg/frames")
    estop = lab.node.create_publisher(Bool, "estop", 10)
    keys = lab.node.create_publisher(String, "bci/key", 10)
    health = lab.record(DiagnosticArray, "/diagnostics")
    stack.start_mission()
    assert "TRIGGER" not in frames[-1].labels
    assert 5 < np.std(np.concatenate([frame.samples_uv for frame in frames])) < 50

    stack.select("stop", "waiting_command")
    stack.assert_comes_to_rest()
    assert [(command.sequence, command.verb) for command in stack.commands] == [
        (1, "go_to"),
        (2, "stop"),
    ]
    (publisher,) = lab.node.get_publishers_info_by_topic("/bci/command")
    assert publisher.qos_profile.reliability == ReliabilityPolicy.RELIABLE
    assert publisher.qos_profile.durability == DurabilityPolicy.VOLATILE

    stack.start_mission()
    estop.publish(Bool(data=True))
    assert stack.await_state("halted").reason == "emergency stop"
    assert stack.outcome(stack.send(Pose(2)))[1] == Result.EMERGENCY_STOP
    keys.publish(String(data="r"))
    stack.assert_comes_to_rest()
    assert stack.states[-1].state == "halted", "the key does not release somebody's button"
    estop.publish(Bool(data=False))

    stack.start_mission("go_2m_ahead")
    keys.publish(String(data="escape"))
    assert stack.await_state("halted").reason == "emergency stop"
    stack.assert_comes_to_rest()
    keys.publish(String(data="r"))

    stack.start_mission()
    states = len(stack.states)
    stack.amplifier.process.send_signal(signal.SIGUSR1)
    for node, words in (("/eeg", "Cz is flat"), ("/decoder", "decoding without Cz: a flash")):
        lab.until(
            lambda node=node, words=words: any(
                r.status[0].name == node and words in r.status[0].message for r in health
            )
        )
    assert {each.state for each in stack.states[states - 1 :]} == {"moving"}
    stack.amplifier.process.send_signal(signal.SIGUSR2)
    flat = stack.await_state("halted").reason
    assert re.fullmatch(r"electrode (?!Cz)\w+ is flat", flat)
    for each in (signal.SIGUSR1, signal.SIGUSR2):
        stack.amplifier.process.send_signal(each)
    stack.await_state("waiting_command")
    stack.assert_comes_to_rest()

    stack.start_mission()
    stack.amplifier.process.kill()
    assert "the EEG has stopped" in stack.await_state("halted").reason
    stack.assert_comes_to_rest()
    lab.amplifier()
    stack.await_state("waiting_command")
    stack.assert_comes_to_rest()

    stack.run.ctrl_c()
    assert stack.run.result()["commands"] == 6
    for line in (
        r"command 1: go_4m_ahead \(p = 1.000\), to x = [34]\.\d\d m",
        r"command 1 was stopped by the rider after \d+ s",
        r"command 3 failed after \d+ s: emergency stop\n(.*\n)*protocol: halted: emergency stop",
        f"halted: {flat}",
    ):
        assert re.search(f"protocol: {line}", stack.run.err), stack.run.err
    log = Path(stack.run.result()["log"])
    assert (log.parent, log.stat().st_mode & 0o777) == (lab.folder / "p300_nav/logs", 0o600)
    logged = with_rosbags(log)
    assert [c.option for c in logged["/bci/command"]] == [c.option for c in stack.commands]
    live, kept = (
        np.concatenate([f.samples_uv for f in each]) for each in (frames, logged["/eeg/frames"])
    )
    assert live.astype("f4").tobytes() in kept.tobytes()
    report = lab.p300_nav("report", log).result()
    assert report["failed_missions"][:4] == [
        "stopped",
        *["emergency stop"] * 2,
        flat,
    ]
    assert (report["closed"], report["collisions"], report["accuracy"]) == (True, 0, None)


@pytest.mark.parametrize(
    ("amplifiers", "cause"),
    [((), "no EEG stream"), (("one", "two"), "several EEG streams are on offer ('one', 'two')")],
)
def test_without_exactly_one_eeg_stream_it_says_so_and_nothing_moves(lab, model, amplifiers, cause):
    for name in amplifiers:
        lab.amplifier(name)
    wheels = lab.record(Twist, "cmd_vel")
    run = lab.p300_nav("run", "--model", model, "--world", "corridor", "--headless")
    lab.until(lambda: run.ended)
    assert (run.process.returncode, run.out) == (2, "")
    (complaint,) = (line for line in run.err.splitlines() if line.startswith("p300-nav"))
    assert cause in complaint
    assert "Traceback" not in run.err
    assert all(velocity == Twist() for velocity in wheels)


@pytest.mark.parametrize("profile", [qos.LATCHED, qos.SENSOR], ids=["latched", "best effort"])
@pytest.mark.light
def test_an_emergency_stop_gets_through_however_it_is_published(lab, profile):
    estop = lab.node.create_publisher(Bool, "/chair/estop", profile)
    estop.publish(Bool(data=True))
    stopped = lab.record(Bool, "/chair/safety/estopped", qos.LATCHED)
    lab.start(sys.executable, "-m", "navigation.nodes.safety", "--ros-args", "-r", "__ns:=/chair")
    if profile is qos.SENSOR:
        lab.node.create_timer(0.1, lambda: estop.publish(Bool(data=True)))
    assert lab.until(lambda: stopped and stopped[-1].data)


@pytest.mark.light
def test_a_node_warns_of_a_publisher_that_it_cannot_hear(lab):
    lab.node.create_publisher(Twist, "cmd_vel_nav", qos.SENSOR)
    safety = lab.run_node("safety")
    lab.until(lambda: "cmd_vel_nav', offering incompatible QoS" in safety.err)


@pytest.mark.light
def test_the_protocol_names_a_node_that_starts_again_or_stays_away(lab):
    states = lab.record(ProtocolState, "bci/state", qos.LATCHED_EVENTS)
    health = lab.record(DiagnosticArray, "/diagnostics")
    lab.run_node("protocol")
    lab.until(lambda: states)
    first = lab.run_node("safety")
    lab.until(lambda: sum(report.status[0].name == "/safety" for report in health) > 2)
    assert not any("safety node has" in state.reason for state in states)

    second = lab.run_node("safety")  # Before the first ends, so that there is no silence.
    lab.until(lambda: states[-1].reason == "the safety node has started again")
    lab.until(lambda: "safety node has" not in states[-1].reason)
    first.process.kill()
    second.process.kill()
    lab.until(lambda: states[-1].reason == "the safety node has fallen silent")


@pytest.mark.light
def test_a_node_started_by_hand_refuses_a_misspelt_parameter(lab):
    node = lab.start(
        sys.executable, "-m", "navigation.nodes.safety", "--ros-args", "-p", "margn_m:=1"
    )
    assert node.process.wait(60) == 2
    assert node.err == "p300-nav: safety: unknown setting 'margn_m' (did you mean 'margin_m'?)\n"
