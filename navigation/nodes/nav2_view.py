"""Reads Nav2's costmap and TF, and publishes the map, the pose and the reach that the BCI uses."""

import time
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav2_msgs.srv import GetCostmap
from nav_msgs.msg import OccupancyGrid

from navigation.failures import Failure, NavigationError
from navigation.nav2.costmap import Costmap
from navigation.nav2.scout import NO_COSTMAP, OLD_POSE, Scout
from navigation.nav2.settings import Nav2Settings
from navigation.nodes.polling import Poll
from p300_core.geometry import Pose
from p300_core.nav2 import RENAMED
from p300_core.nodes import qos
from p300_core.nodes.conversions import (
    BASE,
    MAP,
    from_pose_msg,
    to_grid_msg,
    to_header,
    to_pose_stamped,
    to_reach_msg,
)
from p300_core.nodes.runtime import StackNode
from p300_core.nodes.transforms import TransformReader
from p300_core.reach import Reach
from p300_core.robot import Robot
from p300_nav import msg

_QUIET_S, _ASK_S = 2.5, 2.0
_AFRESH_S = 3.0


class Nav2View:
    """In what it publishes, `map` stands for the costmap's frame."""

    def __init__(self, node: StackNode[Nav2Settings], robot: Robot) -> None:
        self._node, self._base = node, node.settings.base_frame
        self.scout = Scout(robot)
        self.frame = ""
        """The costmap's."""
        self._unreadable = ""
        self._heard_s = self._fresh_s = time.monotonic()
        self._reach_sent: Reach | None = None
        self._tf = TransformReader(node)
        node.create_subscription(OccupancyGrid, "global_costmap/costmap", self._hear, qos.LATCHED)
        self._service = Poll(node, GetCostmap, "global_costmap/get_costmap", self._on_answer)
        self._map = node.create_publisher(OccupancyGrid, RENAMED["map"], qos.LATCHED)
        self._pose = node.create_publisher(PoseStamped, RENAMED["pose"], qos.NEWEST)
        self._reach = node.create_publisher(msg.Reach, "reach", qos.LATCHED)
        self._located = node.create_publisher(msg.Localisation, "localisation", qos.NEWEST)

    def look(self) -> str:
        """In each cycle. Gives the reason why no offer can be made, or an empty string."""
        now_s, scout = time.monotonic(), self.scout
        # Without always_send_full_costmap, the topic holds only Nav2's first grid. The updates
        # since then are not kept for a latecomer, so the service alone has the whole truth.
        if now_s - self._heard_s > _QUIET_S:
            self._service.ask(_ASK_S)
        if self._unreadable or not self.frame:
            return self._unreadable or NO_COSTMAP
        self._locate()
        if scout.chair is None:
            return f"waiting for TF from {self.frame} to {self._base}"
        fault = scout.fault(now_s)
        if fault != OLD_POSE or now_s - self._fresh_s > _AFRESH_S:
            self._fresh_s = now_s
            if fault == OLD_POSE:  # tf2 ignores a simulator whose clock has begun again.
                self._tf.clear()
        if not fault:
            self._publish(scout.chair)
        return fault

    def survey(self, can_back: bool) -> None:
        reach = self.scout.survey(time.monotonic(), can_back)
        if reach and reach is not self._reach_sent:
            self._reach_sent = reach
            self._reach.publish(to_reach_msg(reach, self._node.now_s))

    def place(self, goal: PoseStamped) -> Pose:
        """In the costmap's frame."""
        self._locate()
        frame, pose = goal.header.frame_id, from_pose_msg(goal.pose)
        known = {MAP: Pose(), BASE: self.scout.chair}
        origin = known.get(frame) or (self._tf.pose(self.frame, frame) if frame else None)
        if origin is None:
            raise NavigationError(Failure.INVALID_GOAL, f"the goal's frame '{frame}' is not on TF")
        if not abs(pose.x) + abs(pose.y) + abs(pose.yaw) < 1e8:
            raise NavigationError(Failure.INVALID_GOAL, "the goal is not finite")
        return origin.compose(pose)

    def _locate(self) -> None:
        self._tf.catch_up()
        if found := self._tf.dated_pose(self.frame, self._base):
            self.scout.see_pose(*found, time.monotonic())

    def _publish(self, chair: Pose) -> None:
        now_s = self._node.now_s
        if grid := self.scout.redraw():
            self._map.publish(to_grid_msg(grid, now_s))
        self._pose.publish(to_pose_stamped(chair, now_s))
        # Named places mean nothing on a costmap in the odometry's frame.
        sure = self.frame.endswith(MAP)
        self._located.publish(msg.Localisation(header=to_header(now_s, MAP), sure=sure))

    def _hear(self, message: OccupancyGrid) -> None:
        self._heard_s, info = time.monotonic(), message.info
        self._take(message, np.int8, (info.height, info.width), info)

    def _on_answer(self, answer: Any) -> None:
        info = answer.map.metadata
        self._take(answer.map, np.uint8, (info.size_y, info.size_x), info)

    def _take(
        self, message: Any, kind: type[np.integer], shape: tuple[int, int], info: Any
    ) -> None:
        data, origin = np.frombuffer(message.data, kind), from_pose_msg(info.origin)
        try:
            self.scout.see_costmap(Costmap.of(data, shape, info.resolution, origin))
        except ValueError as error:
            self._unreadable = f"Nav2's global costmap cannot be read: {error}"
        else:
            self._unreadable, self.frame = "", message.header.frame_id.lstrip("/") or MAP
