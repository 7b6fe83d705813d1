"""Flies the drone's commands: on the model's servos, and as a velocity for a real drone."""

import math
import time

from geometry_msgs.msg import Quaternion, TwistStamped, Vector3
from sensor_msgs.msg import Imu, JointState
from std_msgs.msg import String

from drone_bridge.bridge import Bridge
from drone_bridge.imu import Reading
from drone_bridge.motion import Move, move_for
from drone_bridge.port import Port
from drone_bridge.servos import angles_rad
from drone_bridge.settings import BridgeSettings
from p300_core.drone import JOINTS
from p300_core.nodes import qos
from p300_core.nodes.conversions import BASE, stamp_s, to_header
from p300_core.nodes.estop import EmergencyStop
from p300_core.nodes.runtime import Complaint, Health, StackNode, run_node
from p300_nav.msg import Command, ProtocolState

_PARADIGM = "drone"
_NO_IMU = "no MPU-6050 answers on I2C"
_PERIOD_S = 0.04
_OLDEST_S = 2.0
"""Reliable delivery would hand over a command that a broken network held up for minutes."""
_IMU_PATIENCE_S = 1.5
_TILT_VARIANCE, _HEADING_VARIANCE = math.radians(3) ** 2, 1e6


class BridgeNode(StackNode[BridgeSettings]):
    """It times the moves by the monotonic clock, which no correction of the time can stretch."""

    def __init__(self) -> None:
        super().__init__("bridge", BridgeSettings)
        self._port = Port(self.settings.port) if self.settings.port else None
        self._bridge = Bridge(self.settings, self._port, time.monotonic())
        self._last: Command | None = None
        self._refusal = ""
        self._complaint = Complaint(self)
        self._twist = self.create_publisher(TwistStamped, "drone/cmd_vel", qos.NEWEST)
        self._joints = self.create_publisher(JointState, "drone/joint_states", qos.NEWEST)
        self._imu = self.create_publisher(Imu, "drone/imu", qos.NEWEST)
        self._fault = self.create_publisher(String, "drone/fault", qos.NEWEST)
        self._estop = EmergencyStop(self, self._bridge.stop)
        self.create_subscription(Command, "bci/command", self._on_command, qos.EVENTS)
        self.create_subscription(ProtocolState, "bci/state", self._on_state, qos.LATCHED)
        self.create_wall_timer(_PERIOD_S, self._step)

    def health(self) -> Health:
        bridge = self._bridge
        no_imu = time.monotonic() - bridge.imu_missing_since_s > _IMU_PATIENCE_S
        warnings = (self._refusal, _NO_IMU * no_imu)
        values = {"losses": bridge.link.losses, "spoilt_frames": bridge.link.spoilt_frames}
        return Health(self._trouble(), "; ".join(filter(None, warnings)), dict(values))

    def news(self, health: Health) -> str:
        """A refusal and a lost board are logged at once."""
        return _NO_IMU * (_NO_IMU in health.warning)

    def close(self) -> None:
        self._bridge.stop()
        self._publish_twist(Move())
        if self._port:  # The board rests by itself, once it hears no more.
            self._port.close()

    def _trouble(self) -> str:
        return "emergency stop" if self._estop.holds else self._bridge.fault

    def _on_state(self, message: ProtocolState) -> None:
        if (message.paradigm, message.state) == (_PARADIGM, ProtocolState.HALTED):
            self._bridge.stop()

    def _on_command(self, message: Command) -> None:
        if message == self._last:
            return
        self._last, self._refusal = message, ""
        try:
            self._bridge.begin(self._move_of(message), time.monotonic())
        except ValueError as error:
            self._bridge.stop()
            self._refusal = f"command {message.sequence} is refused: {error}"
            self.get_logger().warning(self._refusal)

    def _move_of(self, message: Command) -> Move:
        sent_s = stamp_s(message.header)
        if message.paradigm not in (_PARADIGM, ""):
            raise ValueError(f"it is for the {message.paradigm}")
        if sent_s and abs(self.now_s - sent_s) > _OLDEST_S:
            raise ValueError(f"its stamp is {abs(self.now_s - sent_s):.0f} s from this clock")
        if self._estop.holds or (self._port and not self._port.is_open):
            raise ValueError(self._trouble())
        return move_for(message.verb, message.magnitude)

    def _step(self) -> None:
        bridge, now_s = self._bridge, time.monotonic()
        bridge.step(now_s)
        self._publish_twist(bridge.move(now_s))
        self._fault.publish(String(data=self._trouble()))
        self._complaint.update(bridge.fault if bridge.link.losses else "", 0)
        if bridge.outwaited and not self._refusal:
            self._refusal = "the command is dropped: the drone's board took too long to start"
            self.get_logger().warning(self._refusal)
        if bridge.widths_us:
            positions = angles_rad(bridge.widths_us, self.settings)
            header = to_header(self.now_s)
            self._joints.publish(JointState(header=header, name=JOINTS, position=positions))
        if bridge.reading:
            self._imu.publish(_to_imu(bridge.reading, self.now_s))

    def _publish_twist(self, move: Move) -> None:
        message, move_s = TwistStamped(header=to_header(self.now_s, BASE)), self.settings.move_s
        message.twist.linear = Vector3(x=move.forward_m / move_s, z=move.up_m / move_s)
        message.twist.angular = Vector3(z=move.turn_rad / move_s)
        self._twist.publish(message)


def _to_imu(reading: Reading, now_s: float) -> Imu:
    """The heading is not measured: it is 0, with a variance that says so."""
    roll, pitch = (angle / 2 for angle in reading.tilt_rad)
    message = Imu(header=to_header(now_s, BASE))
    message.orientation = Quaternion(
        x=math.sin(roll) * math.cos(pitch),
        y=math.cos(roll) * math.sin(pitch),
        z=-math.sin(roll) * math.sin(pitch),
        w=math.cos(roll) * math.cos(pitch),
    )
    message.orientation_covariance[::4] = _TILT_VARIANCE, _TILT_VARIANCE, _HEADING_VARIANCE
    acceleration, rate = message.linear_acceleration, message.angular_velocity
    acceleration.x, acceleration.y, acceleration.z = reading.acceleration_m_s2
    rate.x, rate.y, rate.z = reading.turn_rate_rad_s
    return message


if __name__ == "__main__":
    run_node(BridgeNode)
