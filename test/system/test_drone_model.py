"""The bridge node and the firmware's binary, judged by the pulses on the board's pins."""

import math
import os
import signal
import time
from functools import partial
from itertools import pairwise

import pytest
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import TwistStamped
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import Imu, JointState
from std_msgs.msg import Bool, String

from p300_core.nodes import qos
from p300_core.nodes.discovery import DISCOVERY_S
from p300_nav.msg import Command, ProtocolState, Selection
from uno import REST, TOLERANCE_US

pytestmark = pytest.mark.light

MOVE_S = 60.0
"""So long that no move ends by itself."""
SIGNS = {
    "up": (1, 1, 1, 1, 0),
    "down": (-1, -1, -1, -1, 0),
    "forward": (-1, -1, 1, 1, 0),
    "backward": (1, 1, -1, -1, 0),
    "left": (0, 0, 0, 0, 1),
    "right": (0, 0, 0, 0, -1),
}


def widths(direction, eighths):
    """As docs/drone-model.md gives them."""
    step_us = 75 if direction in ("left", "right") else 50
    return tuple(1500 + sign * eighths * step_us for sign in SIGNS[direction])


class Bench:
    def __init__(self, lab, board, move_s=MOVE_S):
        self.lab, self.board, self._sequence = lab, board, 0
        self.faults = lab.record(String, "drone/fault", qos.NEWEST)
        self.twists = lab.record(TwistStamped, "drone/cmd_vel", qos.NEWEST)
        self._commands = lab.node.create_publisher(Command, "bci/command", qos.EVENTS)
        self.bridge = lab.run_node("bridge", "-p", f"port:={board.port}", "-p", f"move_s:={move_s}")
        lab.until(lambda: self.faults and self._commands.get_subscription_count())

    def until_fault(self, words):
        self.faults.clear()
        self.lab.until(lambda: self.faults and self.faults[-1].data in words)

    def until_ready(self):
        self.until_fault([""])

    def send(self, verb, magnitude, **more):
        self._sequence += 1
        message = Command(sequence=self._sequence, verb=verb, magnitude=float(magnitude), **more)
        self._commands.publish(message)

    def until_holding(self, widths_us):
        since_s = self.board.now_s
        self.lab.until(lambda: self.board.holds(widths_us, since_s), 30)

    def stays_at_rest(self, duration_s=1.0):
        since_s = self.board.now_s
        self.lab.until(lambda: self.board.now_s > since_s + duration_s)
        twist = self.twists[-1].twist
        assert (twist.linear.x, twist.linear.z, twist.angular.z) == (0, 0, 0)
        assert [period for period in self.board.since(since_s) if not period.near(REST)] == []


@pytest.fixture
def bench(lab, board):
    bench = Bench(lab, board)
    bench.until_ready()
    return bench


def test_all_50_commands_go_from_selections_to_the_right_pulses(lab, board, bench):
    states = lab.record(ProtocolState, "bci/state", qos.LATCHED)
    commands, joints = (
        lab.record(Command, "bci/command"),
        lab.record(JointState, "drone/joint_states"),
    )
    selections = lab.node.create_publisher(Selection, "bci/selection", qos.EVENTS)
    keys = lab.node.create_publisher(String, "bci/key", qos.EVENTS)
    eeg_fault = lab.node.create_publisher(String, "bci/eeg_fault", qos.NEWEST)
    lab.node.create_timer(0.2, lambda: eeg_fault.publish(String()))
    lab.run_node("protocol", "-p", "paradigm:=drone")
    lab.until(lambda: selections.get_subscription_count() and keys.get_subscription_count())

    def halts():
        return sum(state.state == "halted" for state in states)

    def select(name, halts_before):
        def offered():
            return name in [option.name for option in states[-1].options if option.offered]

        if lab.until(lambda: offered() or halts() > halts_before) and offered():
            trial = states[-1].trial
            selections.publish(Selection(trial=trial, option=name, probability=1.0))
            lab.until(lambda: states[-1].trial != trial)

    def fly(widths_us, *names):
        """Again after a halt: a busy machine can starve the board, which then drops its move."""
        lab.until(lambda: states and states[-1].flashing)
        before, since_s = halts(), board.now_s
        for name in names:
            select(name, before)
        lab.until(lambda: board.holds(widths_us, since_s) or halts() > before, 30)
        if not board.holds(widths_us, since_s):
            assert halts() < 9
            fly(widths_us, *names)

    lab.until(lambda: states and states[-1].flashing)
    first_offer = len(states)
    lab.listen(2 * DISCOVERY_S)  # No rider commands before protocol and bridge have met.
    for direction in SIGNS:
        for eighths in range(1, 9):
            turns = direction in ("left", "right")
            amount = f"{22.5 * eighths:g}deg" if turns else f"{eighths / 2:g}m"
            fly(widths(direction, eighths), direction, f"{direction}_{amount}")

            front, _, rear, _, pointer = SIGNS[direction]
            moved = eighths / 2 * (rear - front) / 2, eighths / 2 * (rear + front) / 2
            expected = [part / MOVE_S for part in (*moved, pointer * eighths * math.pi / 8)]
            angles = [math.radians((us - 1500) / 10) for us in widths(direction, eighths)]
            lab.until(lambda angles=angles: list(joints[-1].position) == pytest.approx(angles), 30)
            twist = bench.twists[-1].twist
            assert [twist.linear.x, twist.linear.z, twist.angular.z] == pytest.approx(expected)
    select("pause", halts())
    bench.until_holding(REST)
    keys.publish(String(data="space"))
    select("repeat", halts())
    bench.until_holding(widths("right", 8))

    assert len({command.option for command in commands}) == 50
    assert len(commands) <= 50 + sum(state.state == "halted" for state in states[first_offer:])
    steps = [
        abs(after - before)
        for first, second in pairwise(board.since(board.events[-1][0] + 2.1))
        for before, after in zip(first.widths_us, second.widths_us, strict=True)
    ]
    assert 30 - TOLERANCE_US < max(steps) <= 30 + 2 * TOLERANCE_US, "1,500 µs a second"


def test_the_sensors_tilt_comes_back_and_its_absence_is_only_reported(lab, board, bench):
    readings, reports = lab.record(Imu, "drone/imu"), lab.record(DiagnosticArray, "/diagnostics")

    def comes_back(roll_deg, pitch_deg):
        attitude = Rotation.from_euler("xyz", [roll_deg, pitch_deg, 0], degrees=True)
        up = attitude.inv().apply([0, 0, 1])
        board.order(f"sense {up[0]:.6f} {up[1]:.6f} {up[2]:.6f} 10 -20 30")

        def error_deg():
            q = readings[-1].orientation
            return math.degrees(
                (Rotation.from_quat([q.x, q.y, q.z, q.w]) * attitude.inv()).magnitude()
            )

        lab.until(lambda: readings and error_deg() < 0.05, 30)
        acceleration, rate = readings[-1].linear_acceleration, readings[-1].angular_velocity
        assert [acceleration.x, acceleration.y, acceleration.z] == pytest.approx(
            9.807 * up, abs=0.01
        )
        assert list(map(math.degrees, (rate.x, rate.y, rate.z))) == pytest.approx([10, -20, 30])

    comes_back(0, 20)
    comes_back(-12, -35)
    board.order("mpu 0")
    lab.until(lambda: reports and "no MPU-6050" in reports[-1].status[0].message)
    readings.clear()
    bench.send("up", 2)
    bench.until_holding(widths("up", 4))
    assert not readings
    board.order("mpu 0x69")
    comes_back(5, 10)


def test_a_command_given_while_the_board_starts_is_flown_once(lab, board):
    def attempt():
        bench, since_s = Bench(lab, board, move_s=1.0), board.now_s
        bench.send("forward", 1)
        flown = partial(board.holds, widths("forward", 2), since_s)
        lab.until(lambda: flown() or board.now_s > since_s + 6)
        if flown():
            return bench
        # A busy machine can starve the board, whose start then outlasts the command.
        bench.bridge.ctrl_c()
        lab.until(lambda: bench.bridge.ended)
        board.order("reset 2000000")
        return None

    bench = attempt() or attempt() or attempt()
    assert bench
    bench.until_holding(REST)
    bench.stays_at_rest()


def test_corrupt_bytes_cause_no_wrong_move(lab, board, bench):
    reports = lab.record(DiagnosticArray, "/diagnostics")
    bench.send("turn", math.pi / 2)
    bench.until_holding(widths("left", 4))
    since_s = board.order("noise 0.01")
    lab.until(lambda: board.now_s > since_s + 3)
    board.order("noise 0.3")
    bench.until_holding(REST)
    board.order("noise 0")
    bench.until_ready()
    bench.stays_at_rest()

    periods = board.since(since_s)
    assert all(period.near(widths("left", 4)) for period in periods[:50]), "it rides out a little"
    pointer = [period.widths_us[4] for period in periods]
    assert all(after <= before + 2 * TOLERANCE_US for before, after in pairwise(pointer))
    assert all(period.near((*REST[:4], period.widths_us[4])) for period in periods)
    assert min(pointer) > 1500 - TOLERANCE_US
    assert int({v.key: v.value for v in reports[-1].status[0].values}["spoilt_frames"]) > 10


@pytest.mark.parametrize("deaf_us", [0, 2_000_000])
def test_a_reset_in_mid_move_ends_the_move_for_good(lab, board, bench, deaf_us):
    bench.send("down", 3)
    bench.until_holding(widths("down", 6))
    reset_s = board.order(f"reset {deaf_us}")
    bench.until_holding(REST)
    bench.until_ready()
    bench.stays_at_rest()
    assert all(period.near(REST) for period in board.since(reset_s))
    bench.send("up", 0.5)
    bench.until_holding(widths("up", 1))


@pytest.mark.parametrize("silence", ["unplugged", "stalled", "frozen"])
def test_the_servos_head_for_rest_within_half_a_second_of_silence(lab, board, bench, silence):
    held = widths("backward", 8)
    bench.send("backward", 4)
    bench.until_holding(held)
    if silence == "frozen":
        os.kill(bench.bridge.process.pid, signal.SIGSTOP)
    silent_s = board.order({"unplugged": "unplug", "stalled": "stall 1"}.get(silence, "noise 0"))
    try:
        bench.until_holding(REST)
    finally:
        os.kill(bench.bridge.process.pid, signal.SIGCONT)
    heading_s = next(period.time_s for period in board.since(silent_s) if not period.near(held))
    print(f"{silence}: heading for rest after {heading_s - silent_s:.3f} s")
    assert heading_s - silent_s < 0.5

    rested_s = board.now_s
    if silence == "unplugged":
        bench.until_fault(["the drone's cable is unplugged"])
        bench.send("up", 4)
        lab.listen(0.3)
    board.order("plug" if silence == "unplugged" else "stall 0")
    bench.until_ready()
    bench.stays_at_rest()
    assert all(period.near(REST) for period in board.since(rested_s))
    bench.send("turn", -math.pi / 8)
    bench.until_holding(widths("right", 1))


def test_a_stop_or_a_doubtful_command_ends_the_move(lab, board, bench):
    estop = lab.node.create_publisher(Bool, "estop", qos.EVENTS)
    stale = Command().header
    stale.stamp.sec = int(time.time()) - 60
    for verb, magnitude, more in [
        ("stop", 0, {}),
        ("up", math.nan, {}),
        ("turn", 1, {"paradigm": "wheelchair"}),
        ("up", 1, {"header": stale}),
    ]:
        bench.send("up", 0.5)
        bench.until_holding(widths("up", 1))
        bench.send(verb, magnitude, **more)
        bench.until_holding(REST)
    assert bench.bridge.err.count("is refused") == 3

    bench.send("up", 0.5)
    bench.until_holding(widths("up", 1))
    lab.until(estop.get_subscription_count)
    estop.publish(Bool(data=True))
    bench.until_holding(REST)
    bench.send("up", 1)
    lab.until(lambda: "refused: emergency stop" in bench.bridge.err)
    estop.publish(Bool(data=False))
    bench.until_ready()
    bench.stays_at_rest(0.5)
