"""The navigator's dealings over `map`: TF, the saved map, the initial pose and the last one."""

import math
import time
from collections import deque
from pathlib import Path

from geometry_msgs.msg import PoseWithCovarianceStamped, TransformStamped
from nav_msgs.msg import OccupancyGrid

from navigation.home import Home, LastPose
from navigation.navigator import Navigator
from navigation.settings import NavigatorSettings
from p300_core.errors import InputError
from p300_core.geometry import Pose
from p300_core.nodes import qos
from p300_core.nodes.conversions import (
    MAP,
    ODOM,
    from_pose_msg,
    to_grid_msg,
    to_header,
    to_pose_msg,
)
from p300_core.nodes.runtime import StackNode
from p300_core.nodes.transforms import TransformReader, TransformWriter
from p300_core.notes import Note
from p300_core.places import read_places
from p300_nav.msg import Localisation

_TF_VALID_S = 0.5
"""The correction is dated ahead, as AMCL's is, so that newer odometry can be looked up in it."""
_RIVAL_S, _NOTE_S = 5.0, 5.0


class MapFrame:
    def __init__(self, node: StackNode[NavigatorSettings], home: Home) -> None:
        self._node, self._home, settings = node, home, node.settings
        self._odom_frame = ODOM
        self._sent: deque[tuple[object, float, float]] = deque(maxlen=200)
        self._rival, self._rival_until_s = "", -math.inf
        self._followed_s: float | None = None
        self.tf = TransformReader(node, heard=self._on_transform)
        self._writer = TransformWriter(node, settings.publish_tf)
        self._publisher = node.create_publisher(Localisation, "localisation", qos.NEWEST)
        node.create_subscription(
            PoseWithCovarianceStamped, "initialpose", self._on_initial_pose, qos.NEWEST
        )
        file = settings.map_file
        self._note = file and Note(LastPose, "pose", file)
        self._pose: Pose | None = None
        self._noted, self._noted_s = Pose(math.inf), -math.inf
        if last := self._note and self._note.read():
            home.whereabouts.expect(Pose(last.x_m, last.y_m, math.radians(last.yaw_deg)), False)
        if home.saved:
            saved = node.create_publisher(OccupancyGrid, "saved_map", qos.LATCHED)
            saved.publish(to_grid_msg(home.saved, node.now_s))
        for place in read_places(file) if (file := settings.places_file) else ():
            if why := home.objection(place):
                node.get_logger().warning(f"{file}: the place '{place.name}' is {why}")

    @property
    def conflict(self) -> str:
        if time.monotonic() > self._rival_until_s:
            return ""
        return (
            f"another node publishes {self._rival} to {self._odom_frame} on TF;"
            " set the navigator's publish_tf to false"
        )

    def listen(self, odom_frame: str, now_s: float) -> None:
        """Before each cycle."""
        self._odom_frame, whereabouts = odom_frame, self._home.whereabouts
        whereabouts.disputed = self._rival == MAP and bool(self.conflict)
        if not self._node.settings.publish_tf and (found := self.tf.dated_pose(MAP, odom_frame)):
            frame, stamp_s = found
            if (stamp_s != self._followed_s or not stamp_s) and math.isfinite(frame.x + frame.y):
                self._followed_s = stamp_s
                whereabouts.follow(frame, now_s)

    def tell(self, navigator: Navigator, now_s: float) -> None:
        """After each cycle in which the sensors are sound."""
        frame, pose = navigator.odom_in_map, navigator.on_map
        if not self.conflict:
            self._sent.append((to_header(now_s + _TF_VALID_S).stamp, frame.x, frame.y))
            self._writer.send(MAP, self._odom_frame, frame, now_s + _TF_VALID_S)
        if self._home.whereabouts.anchored:
            message = Localisation(header=to_header(now_s, MAP), odom=to_pose_msg(frame))
            message.sure = pose is not None
            self._publisher.publish(message)
        self._pose = pose or self._pose
        if time.monotonic() - self._noted_s > _NOTE_S:
            self._note_pose()

    def close(self) -> None:
        self._note_pose()
        if sketch := self._home.sketch:
            try:
                sketch.save(path := Path(self._node.settings.save_map))
                self._node.get_logger().info(f"the map is saved as {path}")
            except InputError as error:
                self._node.get_logger().error(str(error))

    def _note_pose(self) -> None:
        if self._note and (pose := self._pose) and not pose.near(self._noted, 0.05, 0.05):
            self._noted, self._noted_s = pose, time.monotonic()
            self._note.write(LastPose(x_m=pose.x, y_m=pose.y, yaw_deg=math.degrees(pose.yaw)))

    def _on_initial_pose(self, message: PoseWithCovarianceStamped) -> None:
        pose, frame = from_pose_msg(message.pose.pose), message.header.frame_id.lstrip("/")
        if frame in (MAP, "") and abs(pose.x) + abs(pose.y) + abs(pose.yaw) < 1e7:
            self._home.whereabouts.expect(pose, told=True)
        else:
            self._node.get_logger().warning(f"initialpose: it must be a finite pose in {MAP}")

    def _on_transform(self, message: TransformStamped, static: bool) -> None:
        at, parent = message.transform.translation, message.header.frame_id.lstrip("/")
        if message.child_frame_id.lstrip("/") != self._odom_frame.lstrip("/"):
            return
        ours = not static and parent == MAP and (message.header.stamp, at.x, at.y) in self._sent
        if self._node.settings.publish_tf and not ours:
            self._rival = parent
            self._rival_until_s = math.inf if static else time.monotonic() + _RIVAL_S
