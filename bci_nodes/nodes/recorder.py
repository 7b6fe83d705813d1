"""Writes a ride or a calibration to a log, as it happens."""

import time
from functools import partial
from pkgutil import resolve_name
from typing import Any, NamedTuple

from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from nav_msgs.msg import OccupancyGrid, Odometry, Path
from rclpy.executors import Executor
from rclpy.qos import QoSProfile
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Bool, String, UInt32

from bci_nodes.paradigms.catalogue import paradigms
from p300_core import limits
from p300_core.files import read_bytes
from p300_core.logs import SETTINGS
from p300_core.logs.settings import Contents, RecorderSettings, new_log, versions
from p300_core.logs.writer import LogWriter
from p300_core.nodes import qos
from p300_core.nodes.definitions import definition, type_name
from p300_core.nodes.runtime import Health, StackNode, run_node, waiting_messages
from p300_core.settings import from_json
from p300_nav import msg

_POLL_S, _FLUSH_S, _LINGER_S = 0.1, 0.5, 0.5
_DEPTH = 2000
"""Enough for half a minute of a disk that does not answer."""


class _Topic(NamedTuple):
    kind: type
    profile: QoSProfile = qos.EVENTS
    period_s: float = 0.0
    """Of a bulky topic, only the newest message of each period is kept."""


_TOPICS = {
    "eeg/frames": _Topic(msg.EegFrame),
    "bci/flash": _Topic(msg.Flash),
    "bci/evidence": _Topic(msg.Evidence),
    "bci/selection": _Topic(msg.Selection),
    "bci/state": _Topic(msg.ProtocolState, qos.LATCHED),
    "bci/command": _Topic(msg.Command),
    "bci/key": _Topic(String),
    "/diagnostics": _Topic(DiagnosticArray),
    "scan": _Topic(LaserScan, qos.SENSOR),
    "odom": _Topic(Odometry, qos.SENSOR),
    "map": _Topic(OccupancyGrid, qos.LATCHED, 2.0),
    "pose": _Topic(PoseStamped),
    "localisation": _Topic(msg.Localisation),
    "plan": _Topic(Path, period_s=0.5),
    "cmd_vel_nav": _Topic(Twist),
    "cmd_vel_attendant": _Topic(Twist, qos.SENSOR),
    "safety/estopped": _Topic(Bool, qos.LATCHED),
    "safety/attended": _Topic(Bool, qos.LATCHED),
    "safety/fault": _Topic(String, qos.LATCHED),
    "sim/wish": _Topic(msg.Selection),
    "sim/truth": _Topic(PoseStamped),
    "sim/collisions": _Topic(UInt32, qos.LATCHED),
}


class RecorderNode(StackNode[RecorderSettings]):
    def __init__(self) -> None:
        super().__init__("recorder", RecorderSettings)
        contents = from_json(Contents, self.settings.contents, "recorder: contents")
        files = {name: read_bytes(f, most=limits.MODEL_BYTES) for name, f in contents.files.items()}
        files |= {SETTINGS: contents.settings.encode()} if contents.settings else {}
        self._path = new_log(self.settings.log, "ride")
        self._writer = LogWriter(self._path, contents.about | versions(), files)
        if str(self._path) != self.settings.log:
            self.get_logger().info(f"the log is {self._path}")
        self._topics = {"cmd_vel": _Topic(TwistStamped if contents.stamped_cmd_vel else Twist)}
        for name, paradigm in list(paradigms().items()):  # Started by hand, it is told of none.
            with paradigms().trying(name):
                self._topics |= {t: _Topic(resolve_name(k)) for t, k in paradigm.logged.items()}
        self._topics |= _TOPICS
        self._heard: list[tuple[int, int, str, bytes]] = []
        self._newest: dict[str, tuple[int, int, str, bytes]] = {}
        self._kept_s: dict[str, float] = {}
        self._declared: set[str] = set()
        self._flushed_s = time.monotonic()
        for name, topic in self._topics.items():
            profile = QoSProfile(
                depth=5 if topic.period_s else _DEPTH,
                reliability=topic.profile.reliability,
                durability=topic.profile.durability,
            )
            self.create_subscription(topic.kind, name, partial(self._hear, name), profile, raw=True)

    def health(self) -> Health:
        return Health(values={"log": self._path, "bytes": self._writer.size})

    def turn(self, executor: Executor) -> None:
        time.sleep(_POLL_S)
        self._drain()
        executor.spin_once(timeout_sec=0)
        if time.monotonic() - self._flushed_s >= _FLUSH_S:
            self._write(last=False)
            self._writer.flush()

    def close(self) -> None:
        time.sleep(_LINGER_S)  # The others are ending too, and say why.
        self._drain()
        self._write(last=True)
        self._writer.close()

    def _drain(self) -> None:
        for subscription in self.subscriptions:
            for message, info in waiting_messages(subscription):
                subscription.callback(message, info)

    def _hear(self, name: str, message: bytes, info: dict[str, Any]) -> None:
        received_ns = info["received_timestamp"] or time.time_ns()  # Not every DDS gives it.
        heard = (received_ns, info["source_timestamp"], name, message)
        if self._topics[name].period_s:
            self._newest[name] = heard
        else:
            self._heard.append(heard)

    def _write(self, last: bool) -> None:
        self._flushed_s = now_s = time.monotonic()
        for name in list(self._newest):
            if last or now_s - self._kept_s.get(name, 0) >= self._topics[name].period_s:
                self._kept_s[name] = now_s
                self._heard.append(self._newest.pop(name))
        heard, self._heard = sorted(self._heard, key=lambda each: each[0]), []
        for received_ns, sent_ns, name, message in heard:
            topic, kind = "/" + name.lstrip("/"), self._topics[name].kind
            if name not in self._declared:
                self._declared.add(name)
                latched = self._topics[name].profile.durability == qos.LATCHED.durability
                self._writer.declare(topic, type_name(kind), definition(kind), latched)
            self._writer.add(topic, message, received_ns, sent_ns)


if __name__ == "__main__":
    run_node(RecorderNode)
