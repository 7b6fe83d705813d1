"""Kills each node with SIGKILL while the simulated chair cruises, and starts it again.

The chair runs apart, as a real base would. This program selects in the rider's place. It fails
after a collision, a command that came twice, or motion that no new command explains.

Usage: python benchmarks/kills.py [--times 10] [--alone] [NODE ...]
Under `p300-nav run`, the starter itself is killed too. With --alone there is no starter, and only
the node that was killed is started again. The panel needs DISPLAY.

The time to brake is that of the first odometry that shows the chair slowing.
"""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import rclpy
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from std_msgs.msg import UInt32

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.model_file import save_model
from bci_nodes.stimuli.schedule import Timing
from p300_core.logs.reader import read_log
from p300_core.nodes import qos
from p300_core.nodes.conversions import stamp_s
from p300_core.nodes.discovery import set_discovery
from p300_core.nodes.roll_call import RollCall
from p300_nav.msg import Command, ProtocolState, Selection
from p300_sim.riders.synthetic import calibration_run
from tables import header, row

NODES = ("eeg", "display", "decoder", "protocol", "navigator", "safety", "recorder", "panel")
STARTER = "p300-nav"
AMPLIFIER = Path(__file__).parents[1] / "test/system/amplifier.py"
SETTINGS = """
chair: {ros__parameters: {world: corridor}}
decoder:  # The wearer is at rest, and must not select or brake by chance.
  ros__parameters:
    model: rider.model
    stopping: {confidence: 0.9999999, brake_confidence: 0.9999999}
recorder: {ros__parameters: {log: logs/}}
"""
CRUISE_M_S, CREEP_M_S, PATIENCE_S, WATCH_S = 0.29, 0.01, 300.0, 1.5


class Bench:
    def __init__(self, folder: Path) -> None:
        self.folder, node = folder, rclpy.create_node("onlooker")
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)
        self.states: list[ProtocolState] = []
        self.commands: list[Command] = []
        self.speeds: list[tuple[float, float]] = []
        self.collisions: list[UInt32] = []
        self.roll_call = RollCall(node)
        self._selections = node.create_publisher(Selection, "bci/selection", 10)
        node.create_subscription(ProtocolState, "bci/state", self.states.append, qos.LATCHED)
        node.create_subscription(Command, "bci/command", self.commands.append, qos.EVENTS)
        node.create_subscription(UInt32, "sim/collisions", self.collisions.append, qos.LATCHED)
        node.create_subscription(Odometry, "odom", self._on_odometry, qos.EVENTS)

    def _on_odometry(self, message: Odometry) -> None:
        twist = message.twist.twist
        self.speeds.append((stamp_s(message.header), twist.linear.x or abs(twist.angular.z) / 99))

    def until(self, condition: Callable[[], object], patience_s: float = PATIENCE_S) -> bool:
        end_s = time.monotonic() + patience_s
        while not condition() and time.monotonic() < end_s:
            self._executor.spin_once(timeout_sec=0.02)
        if not condition() and patience_s == PATIENCE_S:
            sys.exit(f"it is stuck, in the state {self.states[-1].state}: {self.states[-1].reason}")
        return bool(condition())

    def start(self, stack: ExitStack, *words: object) -> subprocess.Popen[bytes]:
        with (self.folder / "said").open("ab") as said:
            child = subprocess.Popen(
                list(map(str, words)), cwd=self.folder, stdout=said, stderr=said
            )
        stack.enter_context(child)
        stack.callback(child.terminate)
        return child

    def node(self, stack: ExitStack, name: str) -> subprocess.Popen[bytes]:
        words = ["-p", "headless:=true"] * (name == "display")
        program = Path(sys.executable).with_name("p300-nav-node")
        return self.start(
            stack, program, name, "--ros-args", "--params-file", "settings.yaml", *words
        )

    def await_offer(self, since_s: float) -> None:
        self.until(
            lambda: (
                self.states
                and self.states[-1].state == "waiting_command"
                and stamp_s(self.states[-1].header) > since_s
            )
        )

    def cruise(self) -> None:
        began_s = time.time()
        while not (self.states[-1].state == "moving" and self.speeds[-1][1] > CRUISE_M_S):
            state = self.states[-1]
            offered = [option.name for option in state.options if option.offered]
            moves = [n for n in ("go_8m_ahead", "go_4m_ahead", "go_2m_ahead") if n in offered]
            moves += [name for name in offered if name.startswith(("go", "turn"))]
            if option := "validate" if state.pending and moves else next(iter(moves), None):
                self._selections.publish(
                    Selection(trial=state.trial, option=option, probability=1.0)
                )
                self.until(lambda state=state: self.states[-1].trial != state.trial, 5)
            self.until(lambda: False, 0.05)
        self.until(lambda: self.commands and stamp_s(self.commands[-1].header) > began_s)

    def braking_s(self, killed_s: float) -> float:
        """From the kill to the first odometry of the fall to rest; infinite if it drives on."""
        if not self.until(lambda: not self.speeds[-1][1], 8):
            return np.inf
        times_s, speeds = np.array([each for each in self.speeds if each[0] > killed_s - 0.2]).T
        rest = int(np.argmax(speeds < CREEP_M_S))  # The last step down can be tiny.
        steady = np.flatnonzero(np.diff(speeds[: rest + 1]) > -1e-4)
        return times_s[steady[-1] + 2 if len(steady) else 1] - killed_s

    def moved_since(self, since_s: float) -> bool:
        self.until(lambda: False, WATCH_S)
        return any(speed for time_s, speed in self.speeds if time_s > since_s)


def name_of(pid: str) -> str:
    """Of a node; empty once it has ended."""
    try:
        return Path(f"/proc/{pid}/cmdline").read_text().split("\0")[2].rpartition(".")[2]
    except (OSError, IndexError):
        return ""


def under_run(bench: Bench, stack: ExitStack, name: str, times: int) -> list[tuple]:
    words = ["run", "--params", "settings.yaml", *["--headless"] * (name != "panel")]
    results, rested_s, outcome = [], 0.0, None
    for number in range(times + 1):
        (bench.folder / "said").write_text("")
        started_s, run = (
            time.time(),
            bench.start(stack, Path(sys.executable).with_name(STARTER), *words),
        )
        bench.await_offer(started_s)
        if outcome:
            results.append((*outcome, bench.moved_since(rested_s)))
        children = Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text().split()
        pids = {name_of(pid): pid for pid in children}
        if number == times:
            return results
        bench.cruise()
        before = len(bench.commands)
        os.kill(int(pids.get(name, run.pid)), signal.SIGKILL)
        braking_s = bench.braking_s(killed_s := time.time())
        rested_s = time.time()
        bench.until(lambda pids=children: not any(map(name_of, pids)))
        run.wait()
        told = f"the {name} node died" in (bench.folder / "said").read_text()
        log = read_log(max((bench.folder / "logs").iterdir()), ())
        outcome = (braking_s, told, killed_s - log.end_s, len(bench.commands) > before)
    return results


def alone(bench: Bench, stack: ExitStack, name: str, times: int) -> list[tuple]:
    started_s = time.time()
    nodes = {each: bench.node(stack, each) for each in NODES if each in (name, *NODES[:-1])}
    bench.await_offer(started_s)
    results = []
    for _ in range(times):
        bench.until(lambda: not bench.roll_call.absence())
        bench.cruise()
        before = len(bench.commands)
        nodes[name].kill()
        killed_s = time.time()
        nodes[name] = bench.node(stack, name)  # At once, as a service manager would.
        braking_s, rested_s = bench.braking_s(killed_s), time.time()
        told = bench.until(lambda: name in bench.roll_call.absence() + bench.states[-1].reason, 3)
        bench.await_offer(killed_s)
        results.append(
            (braking_s, told, np.nan, len(bench.commands) > before, bench.moved_since(rested_s))
        )
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("nodes", nargs="*")
    parser.add_argument("--times", type=int, default=10)
    parser.add_argument("--alone", action="store_true")
    arguments = parser.parse_args()
    names = arguments.nodes or (NODES[:6] if arguments.alone else (*NODES, STARTER))
    set_discovery(allow_network=False)
    rclpy.init()
    failed = False
    header(
        "Killed",
        "Braking after (s): median",
        "Most",
        "Named",
        "Log lost (s)",
        "Collisions",
        "Repeated",
        "Resumed",
    )
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder))
        save_model(
            calibrate(calibration_run(0, Timing()), "lda").model, bench.folder / "rider.model"
        )
        (bench.folder / "settings.yaml").write_text(SETTINGS)
        for name in names:
            with ExitStack() as stack:
                bench.start(stack, sys.executable, AMPLIFIER, "cap")
                bench.node(stack, "chair")
                results = (alone if arguments.alone else under_run)(
                    bench, stack, name, arguments.times
                )
            braking_s, told, lost_s, repeated, resumed = np.array(results, float).T
            collisions = max(message.data for message in bench.collisions)
            row(
                name,
                *np.percentile(braking_s, [50, 100], method="higher").round(2),
                "-" if name == STARTER else f"{told.sum():.0f} of {len(told)}",
                "-" if arguments.alone else f"{max(lost_s.max(), 0):.1f}",
                collisions,
                int(repeated.sum()),
                int(resumed.sum()),
            )
            failed |= bool(collisions or repeated.any() or resumed.any())
    sys.exit(failed)


if __name__ == "__main__":
    main()
