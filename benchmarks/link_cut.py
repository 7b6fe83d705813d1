"""A ride with the BCI and navigation on two computers, whose link is cut during missions.

Prints a Markdown table, and fails if a mission went on, or the chair moved without a new command.

Usage: python benchmarks/link_cut.py [CUT ...] [finish]
A CUT is cable:SECONDS or radio:SECONDS, or kill as the last word. `finish` rides to the end.
"""

import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from itertools import pairwise
from pathlib import Path

import rclpy
from action_msgs.msg import GoalStatus, GoalStatusArray
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry

from computers import CUTS, Computer, Switch, become_chair_computer, wire
from p300_core.nodes import qos
from p300_core.nodes.conversions import stamp_s
from p300_core.nodes.discovery import set_discovery
from p300_nav.msg import Command
from tables import header, row

USUAL = ("cable:1", "radio:1", "cable:5", "radio:5", "cable:30", "radio:30", "finish")
CRUISE_M_S = 0.25
PATIENCE_S, WATCH_S = 600.0, 10.0


def start(stack: ExitStack, enter: tuple[str, ...], part: str) -> subprocess.Popen[bytes]:
    program = Path(sys.executable).with_name("p300-nav")
    words = ["demo", "--part", part, "--world", "corridor", "--headless", "--allow-network"]
    words += ["--no-brake"]
    output = None if part == "bci" else subprocess.DEVNULL
    half = subprocess.Popen([*enter, program, *words, "--json"], stdout=output)
    stack.enter_context(half)
    stack.callback(half.terminate)
    return half


def kill(half: subprocess.Popen[bytes]) -> None:
    """With all its nodes, so that none can say goodbye."""
    nodes = Path(f"/proc/{half.pid}/task/{half.pid}/children").read_text().split()
    for pid in (*map(int, nodes), half.pid):
        os.kill(pid, signal.SIGKILL)


class Onlooker:
    """On the chair's computer. It notes when each message arrives."""

    def __init__(self, halves: Sequence[subprocess.Popen[bytes]]) -> None:
        self._node = node = rclpy.create_node("onlooker")
        self.halves = list(halves)
        self.speeds: list[tuple[float, float]] = []
        self.driven: list[tuple[float, bool]] = []
        self.commanded_s = 0.0
        self.mission = GoalStatus.STATUS_UNKNOWN
        node.create_subscription(Odometry, "odom", self._on_odometry, qos.EVENTS)
        node.create_subscription(Twist, "cmd_vel", self._on_velocity, qos.EVENTS)
        node.create_subscription(Command, "bci/command", self._on_command, qos.EVENTS)
        node.create_subscription(GoalStatusArray, "navigate/_action/status", self._on_status, 10)

    def until(self, condition: Callable[[], object]) -> None:
        deadline_s = time.time() + PATIENCE_S
        while not condition():
            if time.time() > deadline_s or any(half.poll() is not None for half in self.halves):
                sys.exit("The ride did not go on.")
            rclpy.spin_once(self._node, timeout_sec=0.02)

    def listen(self, duration_s: float) -> None:
        end_s = time.time() + duration_s
        self.until(lambda: time.time() > end_s)

    def _on_odometry(self, message: Odometry) -> None:
        self.speeds.append((time.time(), message.twist.twist.linear.x))

    def _on_velocity(self, message: Twist) -> None:
        self.driven.append((time.time(), message != Twist()))

    def _on_command(self, message: Command) -> None:
        self.commanded_s = stamp_s(message.header)

    def _on_status(self, message: GoalStatusArray) -> None:
        goals = sorted(message.status_list, key=lambda goal: stamp_s(goal.goal_info))
        self.mission = goals[-1].status if goals else self.mission


def cut(word: str, switch: Switch, seen: Onlooker) -> None:
    seen.until(lambda: seen.speeds and seen.speeds[-1][1] >= CRUISE_M_S)
    cut_s, speed_m_s = time.time(), seen.speeds[-1][1]
    if word == "kill":
        kill(seen.halves.pop())
        seen.listen(WATCH_S)
        back_s, outcome = cut_s, seen.mission
    else:
        kind, duration = word.split(":")
        switch.order(CUTS[kind][0])
        seen.listen(float(duration))
        back_s, outcome = time.time(), seen.mission
        switch.order(CUTS[kind][1])
        seen.until(lambda: seen.commanded_s > back_s)
    if outcome not in (GoalStatus.STATUS_ABORTED, GoalStatus.STATUS_CANCELED):
        sys.exit(f"{word}: the mission was not given up")

    end_s = time.time() if word == "kill" else seen.commanded_s
    driven = [(at_s, moving) for at_s, moving in seen.driven if cut_s < at_s < end_s]
    zero_s = next(at_s for at_s, moving in driven if not moving)
    if any(moving for at_s, moving in driven if at_s > zero_s):
        sys.exit(f"{word}: the chair moved again without a command")
    slowing_s = next(b[0] for a, b in pairwise(seen.speeds) if b[0] > zero_s and b[1] < a[1])
    rest_s = next(at_s for at_s, speed in seen.speeds if at_s > zero_s and not speed)
    after = (f"{at_s - cut_s:.2f}" for at_s in (zero_s, slowing_s, rest_s))
    row(f"`{word}`", f"{speed_m_s:.2f}", *after, f"{end_s - back_s:.0f}")


def main(words: Sequence[str]) -> None:
    with ExitStack() as stack:
        switch, other = Switch(stack), Computer(stack)
        wire(switch, other)
        navigation, bci = start(stack, (), "navigation"), start(stack, other.enter, "bci")
        set_discovery(allow_network=True)
        rclpy.init()
        stack.callback(rclpy.try_shutdown)
        seen = Onlooker((navigation, bci))
        header(
            "Cut", "Speed (m/s)", "`cmd_vel` is zero (s)", "Odometry slows (s)", "At rest (s)",
            "Stood on, once the link was back (s)",
        )  # fmt: skip
        for word in words:
            if word != "finish":
                cut(word, switch, seen)
        print(flush=True)
        if "finish" in words:
            bci.wait()


if __name__ == "__main__":
    chosen = sys.argv[1:] or USUAL
    if not re.fullmatch(r"((cable|radio):\d+ )*(kill |finish )?", " ".join(chosen) + " "):
        sys.exit(__doc__)
    become_chair_computer()
    main(chosen)
