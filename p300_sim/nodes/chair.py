"""The simulated chair: cmd_vel in, scan and odom out. The truth goes out under sim/ alone."""

import array

from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan
from std_msgs.msg import UInt32

from p300_core.geometry import Pose
from p300_core.nodes import qos
from p300_core.nodes.conversions import (
    BASE,
    ODOM,
    from_twist,
    to_header,
    to_pose_msg,
    to_pose_stamped,
    to_twist,
)
from p300_core.nodes.runtime import Health, StackNode, run_node
from p300_core.robot import load_robot
from p300_sim.chair import Chair, ChairSettings
from p300_sim.readers import load_world

_ODOMETRY_PERIOD_S = 0.05
_TYPE_WATCH_S = 0.2
_COMMANDS = {"geometry_msgs/msg/Twist": Twist, "geometry_msgs/msg/TwistStamped": TwistStamped}


class ChairNode(StackNode[ChairSettings]):
    def __init__(self) -> None:
        super().__init__("chair", ChairSettings)
        robot, world = load_robot(self.settings.robot), load_world(self.settings.world)
        self._laser = robot.laser
        start = world.frames.get("start", Pose())
        self._chair = Chair(robot, world, start, self.settings, self.now_s)
        self._chair.scan()  # Compiles the ray casting before any timer runs.
        self._reported_collisions = -1
        self._scan = self.create_publisher(LaserScan, "scan", qos.NEWEST)
        self._odometry = self.create_publisher(Odometry, "odom", qos.NEWEST)
        self._truth = self.create_publisher(PoseStamped, "sim/truth", qos.NEWEST)
        self._collisions = self.create_publisher(UInt32, "sim/collisions", qos.LATCHED)
        self._command_type = Twist
        self._commands = self.create_subscription(Twist, "cmd_vel", self._on_command, qos.NEWEST)
        self.create_timer(_TYPE_WATCH_S, self._follow_command_type)
        self.create_timer(_ODOMETRY_PERIOD_S, self._publish_odometry)
        self.create_timer(1 / robot.laser.rate_hz, self._publish_scan)

    def health(self) -> Health:
        collisions = self._chair.collisions
        return Health(warning="the chair has collided" if collisions else "")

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
        twist = message.twist if isinstance(message, TwistStamped) else message
        self._chair.advance(self.now_s)
        self._chair.command(from_twist(twist), self.now_s)

    def _publish_odometry(self) -> None:
        self._chair.advance(self.now_s)
        odometry = self._chair.odometry
        message = Odometry(header=to_header(odometry.stamp_s, ODOM), child_frame_id=BASE)
        message.pose.pose = to_pose_msg(odometry.pose)
        message.twist.twist = to_twist(odometry.velocity)
        self._odometry.publish(message)

    def _publish_scan(self) -> None:
        self._chair.advance(self.now_s)
        scan = self._chair.scan()
        message = LaserScan(
            header=to_header(scan.stamp_s, "laser"),
            angle_min=scan.first_angle_rad,
            angle_max=scan.first_angle_rad + scan.step_rad * (len(scan.ranges_m) - 1),
            angle_increment=scan.step_rad,
            scan_time=1 / self._laser.rate_hz,
            range_min=self._laser.min_range_m,
            range_max=self._laser.max_range_m,
            ranges=array.array("f", scan.ranges_m),
        )
        self._scan.publish(message)
        if self._chair.collisions != self._reported_collisions:
            self._reported_collisions = self._chair.collisions
            self._collisions.publish(UInt32(data=self._chair.collisions))
        self._truth.publish(to_pose_stamped(self._chair.pose, scan.stamp_s, "world"))


if __name__ == "__main__":
    run_node(ChairNode)
