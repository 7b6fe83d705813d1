"""A simulated base: cmd_vel in, scan and odom out. The truth goes out under sim/ alone."""

import array

from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan
from std_msgs.msg import String, UInt32

from p300_core.geometry import Velocity
from p300_core.nodes import qos
from p300_core.nodes.company import refuse_company
from p300_core.nodes.conversions import (
    BASE,
    LASER,
    ODOM,
    from_twist,
    to_header,
    to_pose_msg,
    to_pose_stamped,
    to_twist,
)
from p300_core.nodes.runtime import Health, StackNode
from p300_core.nodes.transforms import TransformWriter
from p300_core.robot import load_robot
from p300_sim.base import Base
from p300_sim.chair import ChairSettings
from p300_sim.description import Body, urdf

ODOMETRY_PERIOD_S = 0.05
_WATCH_S = 0.2
_COMMANDS = {"geometry_msgs/msg/Twist": Twist, "geometry_msgs/msg/TwistStamped": TwistStamped}


class BaseNode(StackNode[ChairSettings]):
    """The topics of either simulator. A subclass makes `chair`, and keeps its time."""

    chair: Base

    def __init__(self) -> None:
        super().__init__("chair", ChairSettings)
        self.robot = robot = load_robot(self.settings.robot)
        self._reported_collisions = -1
        self._scan = self.create_publisher(LaserScan, "scan", qos.NEWEST)
        self._odometry = self.create_publisher(Odometry, "odom", qos.NEWEST)
        self._truth = self.create_publisher(PoseStamped, "sim/truth", qos.NEWEST)
        self._collisions = self.create_publisher(UInt32, "sim/collisions", qos.LATCHED)
        description = self.create_publisher(String, "robot_description", qos.LATCHED)
        description.publish(String(data=urdf(robot)))
        self._tf = TransformWriter(self)
        TransformWriter(self, static=True).send(
            BASE, LASER, robot.laser.mount, 0.0, Body(robot).laser_height, robot.laser.upside_down
        )
        self._command_type = Twist
        self._commands = self.create_subscription(Twist, "cmd_vel", self._on_command, qos.NEWEST)
        self.create_wall_timer(_WATCH_S, self._follow_command_type)
        # A real base on these topics would obey what was meant for this one.
        self.create_wall_timer(_WATCH_S, lambda: refuse_company(self, ("odom", "scan"), beyond=1))

    def health(self) -> Health:
        return Health(warning="the chair has collided" if self.chair.collisions else "")

    def command(self, velocity: Velocity) -> None:
        self.chair.command(velocity, self.chair.odometry.stamp_s)

    def publish_odometry(self) -> None:
        odometry = self.chair.odometry
        message = Odometry(header=to_header(odometry.stamp_s, ODOM), child_frame_id=BASE)
        message.pose.pose = to_pose_msg(odometry.pose)
        message.twist.twist = to_twist(odometry.velocity)
        self._odometry.publish(message)
        self._tf.send(ODOM, BASE, odometry.pose, odometry.stamp_s)

    def publish_scan(self) -> None:
        scan, laser = self.chair.scan(), self.robot.laser
        message = LaserScan(
            header=to_header(scan.stamp_s, LASER),
            angle_min=scan.first_angle_rad,
            angle_max=scan.first_angle_rad + scan.step_rad * (len(scan.ranges_m) - 1),
            angle_increment=scan.step_rad,
            scan_time=1 / laser.rate_hz,
            range_min=laser.min_range_m,
            range_max=laser.max_range_m,
            ranges=array.array("f", scan.ranges_m),
        )
        self._scan.publish(message)
        if self.chair.collisions != self._reported_collisions:
            self._reported_collisions = self.chair.collisions
            self._collisions.publish(UInt32(data=self.chair.collisions))
        self._truth.publish(to_pose_stamped(self.chair.pose, scan.stamp_s, "world"))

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
        self.command(from_twist(message.twist if isinstance(message, TwistStamped) else message))
