"""TF, where tf2 is installed. Without it nothing is sent, and nothing is found."""

from collections.abc import Callable, Iterable
from typing import Any

from geometry_msgs.msg import TransformStamped
from rclpy.node import Node
from rclpy.time import Time

from p300_core.geometry import Floats, Pose
from p300_core.mount import aimed, mounted
from p300_core.nodes.conversions import stamp_s, to_header, to_pose_msg, yaw_of
from p300_core.nodes.runtime import waiting_messages
from p300_core.robot import DepthCamera, Laser

try:
    import tf2_ros
except ModuleNotFoundError:
    tf2_ros = None

HAS_TF = tf2_ros is not None


def _numbers(found: TransformStamped) -> tuple[tuple[float, ...], tuple[float, ...]]:
    at, turn = found.transform.translation, found.transform.rotation
    return (at.x, at.y, at.z), (turn.x, turn.y, turn.z, turn.w)


class TransformReader:
    """`heard` is told of each transform, and whether it is static."""

    def __init__(
        self,
        node: Node,
        wanted: bool = True,
        heard: Callable[[TransformStamped, bool], None] = lambda transform, static: None,
    ) -> None:
        self._buffer, self._heard = tf2_ros.Buffer() if HAS_TF and wanted else None, heard
        # A buffer does not tell who sent what, so this stands before it.
        self._listener: Any = self._buffer and tf2_ros.TransformListener(self, node)

    def set_transform(self, transform: TransformStamped, authority: str) -> None:
        assert self._buffer is not None
        self._heard(transform, False)
        self._buffer.set_transform(transform, authority)

    def set_transform_static(self, transform: TransformStamped, authority: str) -> None:
        assert self._buffer is not None
        self._heard(transform, True)
        self._buffer.set_transform_static(transform, authority)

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
        found = self.dated_pose(parent, child)
        return found[0] if found else None

    def dated_pose(self, parent: str, child: str) -> tuple[Pose, float] | None:
        """The date of a static one is 0."""
        if not (found := self._latest(parent, child)):
            return None
        at, turn = found.transform.translation, found.transform.rotation
        return Pose(at.x, at.y, yaw_of(turn)), stamp_s(found.header)

    def catch_up(self) -> None:
        """Reads all that is waiting. A busy node would otherwise fall behind a fast TF."""
        for message, _ in waiting_messages(self._listener.tf_sub) if self._listener else ():
            self._listener.callback(message)

    def clear(self) -> None:
        """Forgets all but the static transforms."""
        if self._buffer is not None:
            self._buffer.clear()

    def _latest(self, parent: str, child: str) -> TransformStamped | None:
        if self._buffer is None:
            return None
        try:
            return self._buffer.lookup_transform(parent, child, Time())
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
