"""The only publisher of cmd_vel."""

import math
import time
from dataclasses import replace

from geometry_msgs.msg import Twist, TwistStamped
from rclpy.parameter import Parameter
from std_msgs.msg import Bool, Float64, String

from navigation.control.safety import SafetyMonitor, SafetySettings, Verdict
from navigation.nodes.sensor_topics import SensorTopics
from navigation.sensing.warm_up import warm_up_senses
from p300_core.errors import InputError
from p300_core.geometry import Velocity
from p300_core.keys import ATTENDED
from p300_core.nodes import qos
from p300_core.nodes.conversions import from_pose_msg, from_twist, to_header, to_twist
from p300_core.nodes.estop import EmergencyStop
from p300_core.nodes.runtime import Complaint, Health, StackNode, run_node
from p300_core.nodes.transforms import TransformReader
from p300_core.robot import load_robot
from p300_nav.msg import Localisation

_RIVAL = "another program publishes cmd_vel, past every check"
_PERIOD_S, _HEARTBEAT_S = 0.05, 0.2
_CLOCK_STOPPED_S = 0.5
_PATIENCE_S, _START_UP_S = 1.5, 15.0
"""How long cmd_vel may go unheard before it is logged: once the base is up, and until then."""


class SafetyNode(StackNode[SafetySettings]):
    when_slow = "the chair may stop and missions may fail"

    def __init__(self) -> None:
        super().__init__("safety", SafetySettings)
        robot = load_robot(self.settings.robot)
        with self.announcing_compilation():
            warm_up_senses()
        self._monitor = SafetyMonitor(robot, self.settings)
        self._top_m_s, limit_m_s = robot.limits.speed_m_s, self._monitor.speed_limit_m_s
        self._limit = self.create_publisher(Float64, "safety/speed_limit", qos.LATCHED)
        self._limit.publish(Float64(data=limit_m_s))
        self.set_parameters([Parameter("speed_limit_m_s", value=limit_m_s)])
        self._verdict = Verdict(Velocity())
        self._ticked = (0.0, 0.0)
        """The node's time, and the real time at which it last changed."""
        kind = TwistStamped if self.settings.stamped_cmd_vel else Twist
        self._wheels = self.create_publisher(kind, "cmd_vel", qos.NEWEST)
        self._unheard = Complaint(self)
        self._estopped = self.create_publisher(Bool, "safety/estopped", qos.LATCHED)
        self._attended = self.create_publisher(Bool, "safety/attended", qos.LATCHED)
        self._fault = self.create_publisher(String, "safety/fault", qos.LATCHED)
        self._told: tuple[bool, str, str] | None = None
        self._has_been_well = False
        tf = TransformReader(self, self.settings.use_tf)
        self._topics = SensorTopics(self, tf, robot, self._monitor.sensors, self._monitor.refit)
        self.create_subscription(Localisation, "localisation", self._on_localisation, qos.SENSOR)
        self.create_subscription(Twist, "cmd_vel_attendant", self._on_attendant, qos.SENSOR)
        self.create_subscription(Twist, "cmd_vel_nav", self._on_request, qos.NEWEST)
        self._estop = EmergencyStop(self, self._on_estop)
        self.create_timer(_PERIOD_S, self._publish)
        if self.on_sim_time:
            self.create_wall_timer(_PERIOD_S, self._watch_clock)
        self.create_wall_timer(_HEARTBEAT_S, self._tell_of_estop)
        self._tell_of_estop()
        self._tell_of_changes(self.now_s)

    def health(self) -> Health:
        feeds = self._monitor.sensors.feeds.items()
        each = {t: (f.fault(self.now_s) or "ok") if f.fitted else "not fitted" for t, f in feeds}
        return replace(self._health(), values={**each})

    def _health(self) -> Health:
        fault, mismatch = self._monitor.fault(self.now_s), self._type_mismatch()
        unheard = mismatch
        if not (mismatch or self._heard()):
            unheard = f"nothing subscribes to cmd_vel as {self._wheels.msg_type.__name__}"
        self._unheard.update(unheard, _START_UP_S if fault and not mismatch else _PATIENCE_S)
        if self._monitor.estopped or fault:
            return Health(error="; ".join(filter(None, (self._verdict.reason or fault, unheard))))
        if unheard:
            return Health(warning=unheard)
        if self.count_publishers(self._wheels.topic_name) > 1:
            return Health(warning=_RIVAL)
        sensors, attended = self._monitor.sensors, self._monitor.attended(self.now_s)
        warnings = (
            ATTENDED if attended else "",
            self._verdict.reason,
            sensors.troubles(self.now_s),
        )
        return Health(warning="; ".join(filter(None, dict.fromkeys(warnings))))

    def news(self, health: Health) -> str:
        """Once the sensors have been well, `_tell_of_changes` logs each fault at once."""
        if not self._has_been_well:
            return self._monitor.fault(self.now_s)
        return _RIVAL * (health.warning == _RIVAL)

    def retune(self, settings: SafetySettings) -> None:
        if settings.speed_limit_m_s > self._top_m_s:
            raise InputError(f"speed_limit_m_s: the robot's top speed is {self._top_m_s:g} m/s")
        self._monitor.speed_limit_m_s = settings.speed_limit_m_s
        self._limit.publish(Float64(data=settings.speed_limit_m_s))

    def close(self) -> None:
        self._send(Velocity())

    def _heard(self) -> bool:
        """By more than the recorder."""
        subscribers = self.get_subscriptions_info_by_topic(self._wheels.topic_name)
        recorders = sum(subscriber.node_name == "recorder" for subscriber in subscribers)
        return self._wheels.get_subscription_count() > recorders

    def _type_mismatch(self) -> str:
        """Said even while another subscriber hears us, since that may be only a recorder."""
        stamped = self.settings.stamped_cmd_vel
        ours, other = ("TwistStamped", "Twist") if stamped else ("Twist", "TwistStamped")
        for subscriber in self.get_subscriptions_info_by_topic(self._wheels.topic_name):
            other_type = subscriber.topic_type == f"geometry_msgs/msg/{other}"
            if other_type and subscriber.node_name != "recorder":
                return (
                    f"cmd_vel is sent as {ours}, but {subscriber.node_name} subscribes to {other};"
                    f" set the safety node's stamped_cmd_vel to {str(not stamped).lower()}"
                )
        return ""

    def _on_request(self, message: Twist) -> None:
        self._monitor.request(from_twist(message), self.now_s)
        self._publish()

    def _on_attendant(self, message: Twist) -> None:
        self._monitor.attend(from_twist(message), self.now_s)
        self._publish()

    def _on_localisation(self, message: Localisation) -> None:
        frame = from_pose_msg(message.odom)
        sure = message.sure and math.isfinite(frame.x + frame.y + frame.yaw)
        self._monitor.locate(frame if sure else None, self.now_s)

    def _on_estop(self) -> None:
        self._monitor.estopped = self._estop.holds
        self._publish()
        self._tell_of_estop()

    def _tell_of_estop(self) -> None:
        self._estopped.publish(Bool(data=self._estop.holds))

    def _watch_clock(self) -> None:
        """The timer on /clock is silent while that stands, and for a period after it steps back."""
        if self.now_s < self._ticked[0] or self._clock_stands():
            self._publish()

    def _clock_stands(self) -> bool:
        return time.monotonic() - self._ticked[1] > _CLOCK_STOPPED_S

    def _publish(self) -> None:
        self._topics.catch_up()
        now_s = self.now_s
        if now_s != self._ticked[0]:
            self._ticked = (now_s, time.monotonic())
        if self._clock_stands():  # No sensor would ever go stale.
            self._verdict = Verdict(Velocity(), "the clock has stopped")
        else:
            self._verdict = self._monitor.verdict(now_s)
        self._send(self._verdict.velocity)
        self._tell_of_changes(now_s)

    def _tell_of_changes(self, now_s: float) -> None:
        attended, sensors = self._monitor.attended(now_s), self._monitor.sensors
        fault = self._monitor.fault(now_s)
        troubles = self._verdict.reason if self._verdict.unread else sensors.troubles(now_s)
        if (attended, fault, troubles) == self._told:
            return
        said, self._told = self._told or (False, "", ""), (attended, fault, troubles)
        self._attended.publish(Bool(data=attended))
        self._fault.publish(String(data=fault))
        if self._has_been_well:  # Until then, the others are still starting.
            for news in {ATTENDED * (attended > said[0]), fault, troubles} - {"", *said[1:]}:
                self.get_logger().warning(news)
            self.report()
        self._has_been_well |= not fault

    def _send(self, velocity: Velocity) -> None:
        message = to_twist(velocity)
        if self.settings.stamped_cmd_vel:
            message = TwistStamped(
                header=to_header(self.now_s, self._topics.base_frame), twist=message
            )
        self._wheels.publish(message)


if __name__ == "__main__":
    run_node(SafetyNode)
