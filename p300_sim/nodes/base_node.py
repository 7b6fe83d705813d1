"""A simulated base: cmd_vel in, its sensors and odom out. The truth goes out under sim/ alone."""

import numpy as np
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.publisher import Publisher
from scipy.spatial.transform import Rotation
from std_msgs.msg import String, UInt32

from p300_core.cloud import OPTICAL
from p300_core.geometry import Velocity
from p300_core.nodes import qos
from p300_core.nodes.company import refuse_company
from p300_core.nodes.conversions import (
    BASE,
    ODOM,
    from_twist,
    message_type,
    to_pose_stamped,
)
from p300_core.nodes.runtime import Health, StackNode
from p300_core.nodes.transforms import TransformWriter
from p300_core.robot import Laser, RangeSensor, load_robot
from p300_core.scan import Scan
from p300_nav.msg import ProtocolState
from p300_sim.base import Base
from p300_sim.chair import ChairSettings
from p300_sim.description import Body, urdf
from p300_sim.faults import Sweep
from p300_sim.nodes.conversions import to_cloud_msg, to_odometry_msg, to_scan_msg

ODOMETRY_PERIOD_S = 0.05
_WATCH_S = 0.2
_COMMANDS = {"geometry_msgs/msg/Twist": Twist, "geometry_msgs/msg/TwistStamped": TwistStamped}


class BaseNode(StackNode[ChairSettings]):
    """The topics of either simulator. A subclass makes a chair, `fit`s it, and keeps its time."""

    chair: Base

    def __init__(self) -> None:
        super().__init__("chair", ChairSettings)
        self.robot = robot = load_robot(self.settings.robot)
        self._reported_collisions = -1
        self._sensors: dict[str, Publisher] = {}
        self._odometry = self.create_publisher(Odometry, "odom", qos.NEWEST)
        self._truth = self.create_publisher(PoseStamped, "sim/truth", qos.NEWEST)
        self._collisions = self.create_publisher(UInt32, "sim/collisions", qos.LATCHED)
        description = self.create_publisher(String, "robot_description", qos.LATCHED)
        description.publish(String(data=urdf(robot)))
        self._tf = TransformWriter(self)
        self._command_type = Twist
        self._commands = self.create_subscription(Twist, "cmd_vel", self._on_command, qos.NEWEST)
        self._bci_ready = self._commanded = self._begun = False
        self.create_subscription(ProtocolState, "bci/state", self._on_state, qos.LATCHED)
        self.create_wall_timer(_WATCH_S, self._follow_command_type)
        # A real base on these topics would obey what was meant for this one.
        self.create_wall_timer(_WATCH_S, lambda: refuse_company(self, ("odom", "scan"), beyond=1))

    def fit(self, chair: Base) -> None:
        self.chair, mounts = chair, TransformWriter(self, static=True)
        for sensor in chair.sensors:
            if isinstance(sensor, Laser):
                position = np.append(sensor.mount.xy, Body(self.robot).laser_height)
                turn = Rotation.from_euler("xz", [180 * sensor.upside_down, sensor.yaw_deg], True)
            else:
                position = sensor.position
                turn = Rotation.from_matrix(sensor.rotation @ OPTICAL)
            kind = message_type(sensor)
            self._sensors[sensor.topic] = self.create_publisher(kind, sensor.topic, qos.NEWEST)
            mounts.place(BASE, sensor.frame, position, turn.as_quat())

    def health(self) -> Health:
        return Health(warning="the chair has collided" if self.chair.collisions else "")

    def command(self, velocity: Velocity) -> None:
        self.chair.command(velocity, self.chair.odometry.stamp_s)

    def publish_odometry(self) -> None:
        odometry = self.chair.odometry
        self._begun = self._begun or self._all_ready()
        if not self._begun:  # People wait, so that a slow start does not change whom it meets.
            self.chair.recording_ahead_s = self.settings.pedestrians_from_s - odometry.stamp_s
        self._odometry.publish(to_odometry_msg(odometry))
        self._tf.send(ODOM, BASE, odometry.pose, odometry.stamp_s)

    def publish_reading(self, sensor: RangeSensor) -> None:
        reading = self.chair.read(sensor)
        if isinstance(reading, Scan):
            self._sensors[sensor.topic].publish(to_scan_msg(Sweep.of(reading), sensor))
        elif reading and not isinstance(sensor, Laser):
            self._sensors[sensor.topic].publish(to_cloud_msg(reading, sensor))
        if sensor is self.robot.laser:
            self._publish_truth()

    def _all_ready(self) -> bool:
        has_bci = self.count_publishers(self.resolve_topic_name("bci/state"))
        moving = not self.chair.velocity.at_rest
        return moving or (self._bci_ready if has_bci else self._commanded)

    def _on_state(self, message: ProtocolState) -> None:
        self._bci_ready = message.state != ProtocolState.HALTED

    def _publish_truth(self) -> None:
        if self.chair.collisions != self._reported_collisions:
            self._reported_collisions = self.chair.collisions
            self._collisions.publish(UInt32(data=self.chair.collisions))
        self._truth.publish(to_pose_stamped(self.chair.pose, self.chair.odometry.stamp_s, "world"))

    def _follow_command_type(self) -> None:
        """A process may give a topic only one type, so the old subscription goes a turn earlier."""
        if self._commands is None:
            kind = self._command_type
            self._commands = self.create_subscription(kind, "cmd_vel", self._on_command, qos.NEWEST)
            return
        publishers = self.get_publishers_info_by_topic(self._commands.topic_name)
        sent = {_COMMANDS[p.topic_type] for p in publishers if p.topic_type in _COMMANDS}
        if sent and self._command_type not in sent:
            self.destroy_subscription(self._commands)
            self._commands, self._command_type = None, sent.pop()

    def _on_command(self, message: Twist | TwistStamped) -> None:
        self._commanded = True
        self.command(from_twist(message.twist if isinstance(message, TwistStamped) else message))
