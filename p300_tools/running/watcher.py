"""Follows a running graph from outside, for the terminal. Its own nodes speak for themselves."""

import json
import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.executors import Executor, SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import String

from p300_core.nodes import qos
from p300_core.nodes.company import refuse_company
from p300_core.nodes.conversions import to_header
from p300_core.nodes.discovery import DISCOVERY_S, set_discovery
from p300_core.nodes.range_check import check_range
from p300_core.nodes.roll_call import RollCall
from p300_nav.msg import Command, ProtocolState
from p300_sim.referee import Score

if TYPE_CHECKING:
    from p300_tools.running.graph import Graph

_START_UP_S, _GAZEBO_START_UP_S = 20.0, 60.0
"""While the nodes find each other, most report something missing; that is not news."""


class Watcher:
    def __init__(self, node: Node, executor: Executor, log: Callable[[str], None]) -> None:
        self._node = node
        self._log = log
        self._executor = executor
        self._executor.add_node(node)
        self._troubles: dict[str, str] = {}
        self._own: set[str] = set()
        self._guarded: tuple[str, ...] = ()
        self._joined_s = self._quiet_until_s = time.monotonic()
        self.score = Score()
        self.state = "starting"
        self.under_way = False
        self.commands = 0
        node.create_subscription(String, "sim/score", self._on_score, qos.LATCHED)
        node.create_subscription(ProtocolState, "bci/state", self._on_state, qos.LATCHED)
        node.create_subscription(Command, "bci/command", self._on_command, qos.EVENTS)
        self._roll_call = RollCall(node)
        self._diagnostics = node.create_publisher(DiagnosticArray, "/diagnostics", 10)

    def listen(self) -> None:
        self._executor.spin_once(timeout_sec=0.03)
        refuse_company(self._node, self._guarded, beyond=1)  # The graph has its own one by now.
        if time.monotonic() >= self._quiet_until_s:
            self._tell_of_troubles()

    def announce(self, error: str) -> None:
        status = DiagnosticStatus(level=DiagnosticStatus.ERROR, name="/p300_nav", message=error)
        self._diagnostics.publish(DiagnosticArray(header=to_header(time.time()), status=[status]))

    def guard(self, graph: "Graph") -> None:
        """Refuses whoever else publishes its topics: now, before it starts, and in `listen`."""
        self._guarded = topics = graph.own_topics
        self._own = {"chair" if name == "gazebo" else name for name in graph.executables}
        time.sleep(max(self._joined_s + DISCOVERY_S - time.monotonic(), 0))
        start_up_s = _GAZEBO_START_UP_S if "/clock" in topics else _START_UP_S
        self._quiet_until_s = time.monotonic() + start_up_s
        refuse_company(self._node, topics, beyond=0)

    def _on_score(self, message: String) -> None:
        self.score = Score(**json.loads(message.data))

    def _on_state(self, message: ProtocolState) -> None:
        detail = message.reason or message.pending
        if message.cue:
            detail = f"{message.cue}, {message.progress:.0%} of the longest run done"
        self.state = message.state.replace("_", " ") + (f": {detail}" if detail else "")
        if message.state != ProtocolState.HALTED:
            self.under_way = True
            self._quiet_until_s = min(self._quiet_until_s, time.monotonic() + 1.5)

    def _on_command(self, message: Command) -> None:
        self.commands += 1
        if "protocol" not in self._own:
            option, confidence = message.option, message.confidence
            self._log(f"command {message.sequence}: {option} (p = {confidence:.3f})")

    def _tell_of_troubles(self) -> None:
        troubles = self._roll_call.troubles | {"warning": self._roll_call.absence()}
        for name, trouble in troubles.items():
            if trouble and trouble not in self._troubles.values():  # Several nodes may say it.
                if name not in self._own:
                    self._log(f"{name}: {trouble}")
                self._troubles[name] = trouble
        self._troubles = troubles


@contextmanager
def watching(
    allow_network: bool, log: Callable[[str], None], remaps: Sequence[str] = ()
) -> Iterator[Watcher]:
    """Also sets the range of discovery for this process, and so for the nodes that it starts."""
    set_discovery(allow_network)
    if warning := check_range(rclpy.get_rmw_implementation_identifier(), os.environ):
        log(str(warning))
    arguments = ["--ros-args", "--disable-external-lib-logs"]
    arguments += [word for rule in remaps for word in ("--remap", rule)]
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    node = Node("p300_nav_watcher", start_parameter_services=False)
    try:
        # Left to the garbage collector, an executor can print a traceback at exit.
        with SingleThreadedExecutor() as executor:
            yield Watcher(node, executor, log)
    finally:
        node.destroy_node()
        rclpy.try_shutdown()
