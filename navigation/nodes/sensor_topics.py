"""Feeds the odometry and each range sensor to a Sensors, and follows their mounts on TF."""

from collections.abc import Callable
from functools import partial

from nav_msgs.msg import Odometry as OdometryMsg
from sensor_msgs.msg import LaserScan, PointCloud2

from navigation.nodes.conversions import from_cloud_msg, from_odometry_msg, from_scan_msg
from navigation.sensors import Sensors
from p300_core.cloud import Cloud
from p300_core.mount import describe_mount, same_mount
from p300_core.nodes import qos
from p300_core.nodes.conversions import BASE, ODOM, message_type
from p300_core.nodes.runtime import StackNode, waiting_messages
from p300_core.nodes.socket_buffers import widen_receive_buffers
from p300_core.nodes.transforms import TransformReader
from p300_core.robot import DepthCamera, Laser, RangeSensor, Robot


class SensorTopics:
    """`remount` gets the robot as TF has it, and gives the Sensors to feed from then on."""

    def __init__(
        self,
        node: StackNode,
        tf: TransformReader,
        robot: Robot,
        sensors: Sensors,
        remount: Callable[[Robot], Sensors],
    ) -> None:
        self._node, self._robot, self._sensors, self._remount = node, robot, sensors, remount
        self._tf = tf if node.settings.use_tf else TransformReader(node, wanted=False)
        self.odom_frame, self.base_frame = ODOM, BASE
        """As the odometry names them."""
        self._subscriptions = [
            node.create_subscription(OdometryMsg, "odom", self._on_odometry, qos.SENSOR)
        ]
        for index, sensor in enumerate(robot.range_sensors):
            hear = partial(self._on_scan if isinstance(sensor, Laser) else self._on_cloud, index)
            self._subscriptions.append(
                node.create_subscription(message_type(sensor), sensor.topic, hear, qos.SENSOR)
            )
        cameras = any(isinstance(sensor, DepthCamera) for sensor in robot.sensors)
        if cameras and (advice := widen_receive_buffers()):
            node.get_logger().warning(advice)

    def catch_up(self) -> None:
        """ROS runs timers ahead of messages, so a busy node would find its sensors mute.

        A simulator's clock comes first, or the readings would seem to be from the future.
        """
        clocks = [each for each in self._node.subscriptions if each.topic_name == "/clock"]
        for subscription in (*clocks, *self._subscriptions):
            for message, _ in waiting_messages(subscription):
                subscription.callback(message)
                break

    def _now_s(self) -> float:
        self._sensors.follow_clock(now_s := self._node.now_s)
        return now_s

    def _on_odometry(self, message: OdometryMsg) -> None:
        self.odom_frame = message.header.frame_id or ODOM
        self.base_frame = message.child_frame_id or BASE
        self._sensors.add_odometry(from_odometry_msg(message), self._now_s())

    def _on_scan(self, index: int, message: LaserScan) -> None:
        laser, frame = self._robot.range_sensors[index], message.header.frame_id
        assert isinstance(laser, Laser)
        self._follow_mount(laser, partial(self._tf.laser, laser, self.base_frame, frame))
        self._sensors.add(laser.topic, from_scan_msg(message), self._now_s())

    def _on_cloud(self, index: int, message: PointCloud2) -> None:
        camera, frame = self._robot.range_sensors[index], message.header.frame_id
        assert isinstance(camera, DepthCamera)
        try:
            cloud = from_cloud_msg(message)
        except ValueError as error:
            why = f"the {camera.name} is mislabelled: {error}"
            self._sensors.feeds[camera.topic].pulse.refuse(why, self._now_s())
            return
        if frame == self.base_frame:
            cloud = Cloud.from_base(cloud, camera)
        elif cloud.telling:
            find = partial(self._tf.camera, camera, cloud.axes, self.base_frame, frame)
            self._follow_mount(camera, find)
        self._sensors.add(camera.topic, cloud, self._now_s())

    def _follow_mount(self, sensor: RangeSensor, find: Callable[[], RangeSensor | None]) -> None:
        try:
            found = find()
        except ValueError as error:
            self._sensors.feeds[sensor.topic].mount_fault = f"on TF, {error}"
            return
        self._sensors.feeds[sensor.topic].mount_fault = ""
        if found and not same_mount(found, sensor):
            mount = describe_mount(found)
            self._node.get_logger().info(f"the mount of the {sensor.name}, from TF: {mount}")
            self._robot, heard = self._robot.remounted(found), self._sensors.feeds
            self._sensors = self._remount(self._robot)
            for topic, feed in self._sensors.feeds.items():
                feed.optional = not heard[topic].fitted
