"""Listens to a base and its sensors for a few seconds. It cannot move a chair."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import rclpy
from nav_msgs.msg import Odometry as OdometryMsg
from rclpy.duration import Infinite
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, LivelinessPolicy, qos_profile_sensor_data
from rclpy.signals import SignalHandlerOptions
from rclpy.topic_endpoint_info import TopicEndpointInfo
from sensor_msgs.msg import LaserScan, PointCloud2

from navigation.control.safety import SafetySettings
from navigation.nodes.conversions import from_odometry_msg, from_scan_msg
from p300_core.errors import InputError
from p300_core.nodes.conversions import BASE, message_type, stamp_s
from p300_core.nodes.definitions import type_name
from p300_core.nodes.discovery import DISCOVERY_S
from p300_core.nodes.socket_buffers import widen_receive_buffers
from p300_core.nodes.transforms import TransformReader
from p300_core.robot import Robot
from p300_tools.doctor.base import STAMPED, TWIST, BaseHeard
from p300_tools.doctor.laser import LaserHeard
from p300_tools.doctor.sensors import SensorHeard
from p300_tools.doctor.topics import Peer, Timing, Topic

_LISTEN_S = DISCOVERY_S + 2.0
_ODOMETRY, _SCAN = "nav_msgs/msg/Odometry", "sensor_msgs/msg/LaserScan"


@contextmanager
def doctor_node(namespace: str, remaps: Sequence[str], use_sim_time: bool) -> Iterator[Node]:
    rules = [word for remap in remaps for word in ("--remap", remap)]
    arguments = ["--ros-args", "--disable-external-lib-logs", *rules]
    rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
    node = Node(
        "p300_nav_doctor",
        namespace=namespace,
        enable_rosout=False,
        start_parameter_services=False,
        parameter_overrides=[Parameter("use_sim_time", value=use_sim_time)],
    )
    try:
        if len({node.resolve_topic_name(name) for name in ("odom", "scan", "cmd_vel")}) < 3:
            raise InputError("--remap: odom, scan and cmd_vel must be three different topics")
        yield node
    finally:
        node.destroy_node()
        rclpy.try_shutdown()


def listen_to_ros(
    node: Node, safety: SafetySettings, robot: Robot
) -> tuple[BaseHeard, LaserHeard, list[SensorHeard]]:
    odom, scan = _Log(node, OdometryMsg, "odom"), _Log(node, LaserScan, "scan")
    kinds = [message_type(sensor) for sensor in robot.sensors]
    others = [_Log(node, kind, s.topic) for kind, s in zip(kinds, robot.sensors, strict=True)]
    if PointCloud2 in kinds and (advice := widen_receive_buffers()):
        node.get_logger().warning(advice)
    tf = TransformReader(node, safety.use_tf)
    clock_runs = _spin(node)

    readings = tuple(map(from_odometry_msg, odom.messages))
    frames = next(((m.header.frame_id, m.child_frame_id) for m in odom.messages), ("", ""))
    base = BaseHeard(
        _topic(node, "odom", _ODOMETRY),
        _topic(node, "cmd_vel", STAMPED if safety.stamped_cmd_vel else TWIST),
        readings,
        odom.timing() if clock_runs else None,
        frames,
        clock_runs if node.get_parameter("use_sim_time").value else None,
    )

    scans = tuple(map(from_scan_msg, scan.messages))
    on_tf, tf_fault = None, ""
    try:
        if scans:
            on_tf = tf.laser(robot.laser, frames[1] or BASE, scan.messages[-1].header.frame_id)
    except ValueError as error:
        tf_fault = str(error)
    timing = scan.timing() if clock_runs else None
    sensors = [
        SensorHeard(
            sensor,
            _topic(node, sensor.topic, type_name(kind)),
            bool(log.messages),
            log.timing() if clock_runs else None,
        )
        for sensor, kind, log in zip(robot.sensors, kinds, others, strict=True)
    ]
    return base, LaserHeard(_topic(node, "scan", _SCAN), scans, timing, on_tf, tf_fault), sensors


class _Log:
    def __init__(self, node: Node, kind: type, topic: str) -> None:
        self.messages: list[Any] = []
        self._times_s: list[tuple[float, float]] = []
        self._node = node
        node.create_subscription(kind, topic, self._add, qos_profile_sensor_data)

    def timing(self) -> Timing | None:
        if not self._times_s:
            return None
        arrivals_s, stamps_s = zip(*self._times_s, strict=True)
        return Timing(arrivals_s, stamps_s, _now_s(self._node))

    def _add(self, message: Any) -> None:
        self.messages.append(message)
        if now_s := _now_s(self._node):  # Simulated time is 0 until /clock is first heard.
            self._times_s.append((now_s, stamp_s(message.header)))


def _now_s(node: Node) -> float:
    return node.get_clock().now().nanoseconds / 1e9


def _spin(node: Node) -> bool:
    """Gives whether the node's clock ran meanwhile."""
    first_s, end_s = 0.0, time.monotonic() + _LISTEN_S
    with SingleThreadedExecutor() as executor:
        executor.add_node(node)
        while time.monotonic() < end_s:
            executor.spin_once(timeout_sec=0.05)
            first_s = first_s or _now_s(node)
    return _now_s(node) > first_s


def _topic(node: Node, name: str, kind: str) -> Topic:
    resolved = node.resolve_topic_name(name)
    publishers, subscribers = (
        node.get_publishers_info_by_topic,
        node.get_subscriptions_info_by_topic,
    )
    kinds, ends = ((TWIST, STAMPED), subscribers) if name == "cmd_vel" else ((kind,), publishers)
    alternatives = sorted(
        other
        for other, _ in node.get_topic_names_and_types()
        # cmd_vel_nav leads into a safety node, and never to a base.
        if other != resolved and not other.endswith("/cmd_vel_nav")
        if any(end.topic_type in kinds for end in ends(other))
    )
    peers = (tuple(map(_peer, find(resolved))) for find in (publishers, subscribers))
    return Topic(name, resolved, kind, next(peers), next(peers), tuple(alternatives))


def _peer(end: TopicEndpointInfo) -> Peer:
    qos = end.qos_profile
    demands = {
        "transient local durability": qos.durability == DurabilityPolicy.TRANSIENT_LOCAL,
        "a deadline": 0 < qos.deadline.nanoseconds < Infinite.nanoseconds,
        "manual liveliness": qos.liveliness == LivelinessPolicy.MANUAL_BY_TOPIC,
        "a liveliness lease": 0 < qos.liveliness_lease_duration.nanoseconds < Infinite.nanoseconds,
    }
    name = f"{end.node_namespace.rstrip('/')}/{end.node_name}"
    return Peer(name, end.topic_type, tuple(what for what, asked in demands.items() if asked))
