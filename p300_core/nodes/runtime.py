"""A node's life: parameters, diagnostics, spinning and a clean end."""

import gc
import os
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, Generic

import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.clock import Clock
from rclpy.clock_type import ClockType
from rclpy.event_handler import EventHandler
from rclpy.executors import Executor, SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.subscription import Subscription
from rclpy.waitable import Waitable

from p300_core import plugins
from p300_core.compiling import COMPILING, on_compiling
from p300_core.errors import InputError, NodeDiedError
from p300_core.load import Load, processor_times_s, too_slow
from p300_core.nodes.discovery import SUPERVISOR_VARIABLE, asks_for_network, set_discovery
from p300_core.nodes.parameters import allow_changes, declare, live_values
from p300_core.nodes.range_check import check_range
from p300_core.nodes.roll_call import STARTED
from p300_core.settings import S
from p300_core.signals import ENDING, end_quietly

_STOPPED_S, _ABSENT_S, _LOADING_S = 1.5, 10.0, 60.0
"""How long /clock may be silent before it is logged: once it has run, if nobody offers it, and
if a simulator that offers it is still loading its world."""
_EVENTS_EVERY_S, _EVENTS_FOR_S = 2.0, 0.25
_NEWS_S, _FIRST_NEWS_S, _START_UP_S = 1.5, 10.0, 20.0
"""How long a trouble must last to be logged: later, and while the others may still be starting."""
_IMPORTING_S, _SLOW_AGAIN_S = 15.0, 60.0
"""Any machine is busy while the other nodes load their libraries."""


@dataclass(frozen=True)
class Health:
    """What a node says of itself on /diagnostics."""

    error: str = ""
    warning: str = ""
    values: dict[str, object] = field(default_factory=dict)


class Complaint:
    """Logs a trouble once it has lasted, and not again until it has changed."""

    def __init__(self, node: Node) -> None:
        self._logger = node.get_logger()
        self._trouble, self._since_s, self._said = "", 0.0, False

    def update(self, trouble: str, patience_s: float) -> None:
        """`trouble` is empty while all is well."""
        if trouble != self._trouble:
            self._trouble, self._since_s, self._said = trouble, time.monotonic(), False
        if trouble and not self._said and time.monotonic() - self._since_s >= patience_s:
            self._logger.warning(trouble)
            self._said = True


class StackNode(Node, Generic[S]):
    """Reads its settings from ROS parameters, and reports its health once a second."""

    when_slow = ""
    """What a slow machine does to the ride. A node that gives this warns of a slow machine."""

    def __init__(self, name: str, model: type[S]) -> None:
        super().__init__(name, automatically_declare_parameters_from_overrides=True)
        self.settings = declare(self, model)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._clock_complaint, self._news = Complaint(self), Complaint(self)
        self._born_s, self._load = time.monotonic(), Load()
        self._reported_s, self._clock_trouble = 0.0, ""
        self._started = datetime.now().astimezone().isoformat()
        # On the node's own clock, a missing /clock would also silence the report of it.
        self.create_wall_timer(1.0, self._report)
        self.ending = False

    @property
    def now_s(self) -> float:
        return self.get_clock().now().nanoseconds / 1e9

    @property
    def on_sim_time(self) -> bool:
        return bool(self.get_parameter("use_sim_time").value)

    @property
    def waitables(self) -> Iterator[Waitable]:
        """The executor pays for each in every turn, and every topic brings two event handlers.

        Those only warn of a peer that does not match. An event keeps, so they wait their turn.
        """
        due = time.monotonic() % _EVENTS_EVERY_S < _EVENTS_FOR_S
        return (each for each in super().waitables if due or not isinstance(each, EventHandler))

    def create_timer(self, period_s: float, callback: Callable[[], None], **options: Any) -> Any:
        """A timer on the system's clock would sleep for as long as that clock had stepped back."""
        if not self.on_sim_time:
            options.setdefault("clock", Clock(clock_type=ClockType.STEADY_TIME))
        return super().create_timer(period_s, callback, **options)

    def create_wall_timer(self, period_s: float, callback: Callable[[], None]) -> None:
        """Runs in real time, whatever use_sim_time says."""
        self.create_timer(period_s, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def health(self) -> Health:
        return Health()

    def news(self, health: Health) -> str:
        """What of its health belongs on the console, because nothing else logs it."""
        return health.error or health.warning

    def retune(self, settings: S) -> None:
        """Takes a change of its live settings, or refuses it with an InputError."""

    def announcing_compilation(self) -> AbstractContextManager[None]:
        return on_compiling(lambda: self.get_logger().info(COMPILING))

    def turn(self, executor: Executor) -> None:
        """One turn of the main loop."""
        executor.spin_once(timeout_sec=0.1)

    def close(self) -> None:
        """Called once at the end, while publishing still works."""

    def _clock_fault(self) -> str:
        before_s, self._reported_s = self._reported_s, self.now_s
        if not self.on_sim_time or self._reported_s != before_s:
            return ""
        if before_s:
            return "use_sim_time is set, and /clock has stopped"
        return "use_sim_time is set, but no /clock has arrived; publish it, or unset use_sim_time"

    def _clock_patience_s(self) -> float:
        if self._reported_s:
            return _STOPPED_S
        return _LOADING_S if self.count_publishers("/clock") else _ABSENT_S

    def _report(self) -> None:
        self._clock_trouble = self._clock_fault()
        self._clock_complaint.update(self._clock_trouble, self._clock_patience_s())
        self._load.add(*processor_times_s())
        age_s = time.monotonic() - self._born_s
        if self.when_slow and self._load.too_high and age_s > _IMPORTING_S:
            self.get_logger().warning(too_slow(self.when_slow), throttle_duration_sec=_SLOW_AGAIN_S)
        patience_s = _FIRST_NEWS_S if age_s < _START_UP_S else _NEWS_S
        self._news.update(self.news(self.report()), patience_s)

    def report(self, event: str = "") -> Health:
        """Now, since what is over within a second could fall between two reports."""
        health = self.health()
        error = "; ".join(filter(None, (self._clock_trouble, event or health.error)))
        level = DiagnosticStatus.WARN if health.warning else DiagnosticStatus.OK
        values = health.values | live_values(self, type(self.settings))
        values |= {STARTED: self._started, "processor_wait": f"{self._load.waiting:.1f}"}
        status = DiagnosticStatus(
            level=DiagnosticStatus.ERROR if error else level,
            name=self.get_fully_qualified_name(),
            message=error or health.warning or "ok",
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
        message = DiagnosticArray(status=[status])
        message.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(message)
        return health


def waiting_messages(subscription: Subscription) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Each with its times. The executor would take one a turn, at many times the cost."""
    with subscription.handle:
        while taken := subscription.handle.take_message(subscription.msg_type, subscription.raw):
            yield taken


def run_node(make: Callable[[], StackNode]) -> None:
    """Runs a node until it is told to end. Bad input ends it with one line and status 2."""
    gc.freeze()  # Or each full collection, and the exit, would go through all that was imported.
    gc.enable()
    end_quietly()
    try:
        set_discovery(asks_for_network(os.environ))
    except InputError as error:
        print(f"p300-nav: {error}", file=sys.stderr)
        sys.exit(2)
    supervisor = int(os.environ.get(SUPERVISOR_VARIABLE, 0))
    plugins.logger.disabled = bool(supervisor)  # It has named the broken ones.
    warning = check_range(rclpy.get_rmw_implementation_identifier(), os.environ)
    if warning and not supervisor:  # A supervisor warns once for all its nodes.
        print(warning, file=sys.stderr)
    signals: list[int] = []
    node, starting = None, False

    def on_signal(number: int, _frame: object) -> None:
        signals.append(number)
        if starting:  # Starting can take long, and there is nothing yet to stop.
            # The exit may cut into a finaliser, or leave an object half made.
            sys.unraisablehook = lambda _: None
            sys.exit(0)

    for number in ENDING:
        signal.signal(number, on_signal)
    # rclpy's own handlers would shut the context down before a last stop could be published.
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    executor = SingleThreadedExecutor()
    try:
        starting = True
        if signals:
            return
        node = make()
        starting = False
        allow_changes(node, node.settings, node.retune)
        executor.add_node(node)
        while not (signals or node.ending) and supervisor in (0, os.getppid()):
            node.turn(executor)
    except InputError as error:
        print(f"p300-nav: {error}", file=sys.stderr)
        sys.exit(2)
    except NodeDiedError as error:
        sys.exit(str(error))
    except Exception:
        if not (starting and signals):  # A library may turn that exit into an error of its own.
            raise
    finally:
        starting = False
        if node is not None:
            node.close()
        executor.shutdown()
        if node is not None:
            node.destroy_node()
        rclpy.try_shutdown()
