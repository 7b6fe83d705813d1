"""TF, where tf2 is installed. Without it nothing is sent, and nothing is found."""

from geometry_msgs.msg import Transform, TransformStamped
from rclpy.node import Node
from rclpy.time import Time

from p300_core.geometry import Pose
from p300_core.mount import mounted
from p300_core.nodes.conversions import to_header, to_pose_msg, yaw_of
from p300_core.robot import Laser

try:
    import tf2_ros
except ModuleNotFoundError:
    tf2_ros = None

HAS_TF = tf2_ros is not None


class TransformReader:
    def __init__(self, node: Node, wanted: bool = True) -> None:
        self._buffer = tf2_ros.Buffer() if HAS_TF and wanted else None
        self._listener = self._buffer and tf2_ros.TransformListener(self._buffer, node)

    def laser(self, laser: Laser, base_frame: str, scan_frame: str) -> Laser | None:
        """`laser` as TF has it mounted, if it has. Raises ValueError for an unusable mount."""
        # A driver that stamps its scans with the base's frame says nothing about the mount.
        found = self._latest(base_frame, scan_frame) if scan_frame != base_frame else None
        if found is None:
            return None
        at, turn = found.translation, found.rotation
        return mounted(laser, (at.x, at.y, at.z), (turn.x, turn.y, turn.z, turn.w))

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

    def send(
        self,
        parent: str,
        child: str,
        pose: Pose,
        stamp_s: float,
        height_m: float = 0.0,
        upside_down: bool = False,
    ) -> None:
        if self._broadcaster is None:
            return
        message = TransformStamped(header=to_header(stamp_s, parent), child_frame_id=child)
        at, turn = message.transform.translation, to_pose_msg(pose).orientation
        at.x, at.y, at.z = float(pose.x), float(pose.y), height_m
        if upside_down:
            turn.x, turn.y, turn.z, turn.w = turn.w, turn.z, 0.0, 0.0
        message.transform.rotation = turn
        self._broadcaster.sendTransform(message)
