"""Feeds `scan` and `odom` to a Sensors, and follows the laser's mount on TF."""

from collections.abc import Callable

from nav_msgs.msg import Odometry as OdometryMsg
from sensor_msgs.msg import LaserScan

from navigation.nodes.conversions import from_odometry_msg, from_scan_msg
from navigation.sensors import Sensors
from p300_core.geometry import Pose
from p300_core.mount import describe_mount, same_mount
from p300_core.nodes import qos
from p300_core.nodes.conversions import BASE, ODOM
from p300_core.nodes.runtime import StackNode
from p300_core.nodes.transforms import TransformReader
from p300_core.robot import Robot


class SensorTopics:
    """`remount` gets the robot as TF has it, and gives the Sensors to feed from then on."""

    def __init__(
        self, node: StackNode, robot: Robot, sensors: Sensors, remount: Callable[[Robot], Sensors]
    ) -> None:
        self._node, self._robot, self._sensors, self._remount = node, robot, sensors, remount
        self._tf = TransformReader(node, node.settings.use_tf)
        self.odom_frame, self.base_frame = ODOM, BASE
        """As the odometry names them."""
        node.create_subscription(LaserScan, "scan", self._on_scan, qos.SENSOR)
        node.create_subscription(OdometryMsg, "odom", self._on_odometry, qos.SENSOR)

    def in_odom(self, frame: str) -> Pose | None:
        return self._tf.pose(self.odom_frame, frame) if frame else None

    def _on_scan(self, message: LaserScan) -> None:
        self._follow_mount(message.header.frame_id)
        self._sensors.scan = from_scan_msg(message)

    def _on_odometry(self, message: OdometryMsg) -> None:
        self.odom_frame = message.header.frame_id or ODOM
        self.base_frame = message.child_frame_id or BASE
        self._sensors.add_odometry(from_odometry_msg(message))

    def _follow_mount(self, frame: str) -> None:
        try:
            laser = self._tf.laser(self._robot.laser, self.base_frame, frame)
        except ValueError as error:
            self._sensors.mount_fault = f"on TF, {error}"
            return
        self._sensors.mount_fault = ""
        if laser and not same_mount(laser, self._robot.laser):
            self._node.get_logger().info(f"the laser's mount, from TF: {describe_mount(laser)}")
            self._robot = self._robot.model_copy(update={"laser": laser})
            self._sensors = self._remount(self._robot)
