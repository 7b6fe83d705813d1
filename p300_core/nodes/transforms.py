"""TF, where tf2 is installed. Without it nothing is sent, and nothing is found."""

from collections.abc import Iterable

from geometry_msgs.msg import Transform, TransformStamped
from rclpy.node import Node
from rclpy.time import Time

from p300_core.geometry import Floats, Pose
from p300_core.mount import aimed, mounted
from p300_core.nodes.conversions import to_header, to_pose_msg, yaw_of
from p300_core.robot import DepthCamera, Laser

try:
    import tf2_ros
except ModuleNotFoundError:
    tf2_ros = None

HAS_TF = tf2_ros is not None


def _numbers(transform: Transform) -> tuple[tuple[float, ...], tuple[float, ...]]:
    at, turn = transform.translation, transform.rotation
    return (at.x, at.y, at.z), (turn.x, turn.y, turn.z, turn.w)


class TransformReader:
    def __init__(self, node: Node, wanted: bool = True) -> None:
        self._buffer = tf2_ros.Buffer() if HAS_TF and wanted else None
        self._listener = self._buffer and tf2_ros.TransformListener(self._buffer, node)

    def laser(self, laser: Laser, base_frame: str, scan_frame: str) -> Laser | None:
        """`laser` as TF has it mounted, if it has. Raises ValueError for an unusable mount."""
        # A driver that stamps its scans with the base's frame says nothing about the mount.
        found = self._latest(base_frame, scan_frame) if scan_frame != base_frame else None
        return found and mounted(laser, *_numbers(found))

    def camera(
        self, camera: DepthCamera, axes: Floats, base_frame: str, cloud_frame: str
    ) -> DepthCamera | None:
        found = self._latest(base_frame, cloud_frame)
        return found and aimed(camera, axes, *_numbers(found))

    def pose(self, parent: str, child: str) -> Pose | None:
        found = self._latest(parent, child)
        return found and Pose(found.translation.x, found.translation.y, yaw_of(found.rotation))

    def _latest(self, parent: str, child: str) -> Transform | None:
        if self._buffer is None:
            return None
        try:
            return self._buffer.lookup_transform(parent, child, Time()).transform
        except tf2_ros.TransformException:
            return None


class TransformWriter:
    def __init__(self, node: Node, wanted: bool = True, static: bool = False) -> None:
        self._broadcaster = None
        if HAS_TF and wanted:
            kind = tf2_ros.StaticTransformBroadcaster if static else tf2_ros.TransformBroadcaster
            self._broadcaster = kind(node)

    def send(self, parent: str, child: str, pose: Pose, stamp_s: float) -> None:
        turn = to_pose_msg(pose).orientation
        self.place(parent, child, (pose.x, pose.y, 0), (0, 0, turn.z, turn.w), stamp_s)

    def place(
        self,
        parent: str,
        child: str,
        position: Iterable[float],
        quaternion: Iterable[float],
        stamp_s: float = 0.0,
    ) -> None:
        if self._broadcaster is None:
            return
        message = TransformStamped(header=to_header(stamp_s, parent), child_frame_id=child)
        at, turn = message.transform.translation, message.transform.rotation
        at.x, at.y, at.z = map(float, position)
        turn.x, turn.y, turn.z, turn.w = map(float, quaternion)
        self._broadcaster.sendTransform(message)
