"""What a client sees of Nav2, by its documents: topics, services and actions on simulated time.

It plans nothing. A goal runs until a test ends it, or until it is cancelled or preempted.
"""

import array
import time
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, Twist
from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from nav2_msgs.action import BackUp, NavigateToPose
from nav2_msgs.srv import GetCostmap
from nav_msgs.msg import OccupancyGrid, Path
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from p300_core.geometry import Pose
from p300_core.grid import Grid
from p300_core.nodes import qos
from p300_core.nodes.conversions import from_pose_msg, to_grid_msg, to_pose_stamped
from p300_core.nodes.transforms import TransformWriter

TOPICS = {
    "map": OccupancyGrid,
    "plan": Path,
    "cmd_vel": Twist,
    "cmd_vel_nav": Twist,
    "goal_pose": PoseStamped,
    "pose": PoseWithCovarianceStamped,
}
"""Others that Nav2, RViz or slam_toolbox publish."""
ODOM = Pose(-3.0, 1.5, 0.7)


@dataclass
class Goal:
    handle: object
    result: object
    outcome: Future = field(default_factory=Future)
    cancelled_s: float | None = None

    @property
    def request(self):
        return self.handle.request

    @property
    def pose(self):
        return from_pose_msg(self.request.pose.pose)

    def end(self, how, error_code=0):
        if not self.outcome.done():
            getattr(self.handle, how)()
            self.outcome.set_result(self.result(error_code=error_code))


class Nav2:
    def __init__(self, node, costs, chair):
        self._node, self.costs, self.chair = node, costs, chair
        self.goals, self.refusals = [], 0
        self.active = self.sends_tf = self.sends_full_costmap = True
        self.accepting = Future()
        self.accepting.set_result(None)
        self.clock_zero_s = time.monotonic() - 500
        self._tf = TransformWriter(node)
        self._truth = node.create_publisher(PoseStamped, "sim/truth", qos.NEWEST)
        self._costmap = node.create_publisher(OccupancyGrid, "global_costmap/costmap", qos.LATCHED)
        others = {name: node.create_publisher(k, name, qos.LATCHED) for name, k in TOPICS.items()}
        others["map"].publish(to_grid_msg(Grid(np.full((9, 9), 100, np.int8), 1.0, (0, 0)), 0))
        node.create_service(GetState, "bt_navigator/get_state", self._state)
        node.create_service(GetCostmap, "global_costmap/get_costmap", self._raw)
        node.create_timer(0.05, self._tick)
        node.create_timer(1.0, self._publish_costmap)
        self._servers = []
        self.restart()

    @property
    def now_s(self):
        return time.monotonic() - self.clock_zero_s

    def restart(self):
        """Its goals vanish with no result."""
        for server in self._servers:
            server.destroy()
        self.goals = []
        self._servers = [
            ActionServer(
                self._node,
                kind,
                name,
                partial(self._execute, kind),
                goal_callback=self._on_goal,
                cancel_callback=self._on_cancel,
                callback_group=ReentrantCallbackGroup(),
            )
            for name, kind in (("navigate_to_pose", NavigateToPose), ("backup", BackUp))
        ]

    async def _on_goal(self, _):
        await self.accepting
        return GoalResponse.ACCEPT if self.active else GoalResponse.REJECT

    def _on_cancel(self, handle):
        if self.refusals:
            self.refusals -= 1
            return CancelResponse.REJECT
        for goal in self.goals:
            if goal.handle is handle:
                goal.cancelled_s = goal.cancelled_s or time.monotonic()
        return CancelResponse.ACCEPT

    async def _execute(self, kind, handle):
        for older in self.goals:
            older.end("abort")
        self.goals.append(goal := Goal(handle, kind.Result))
        return await goal.outcome

    def _tick(self):
        for goal in self.goals:
            if goal.handle.is_cancel_requested:
                goal.cancelled_s = goal.cancelled_s or time.monotonic()
                goal.end("canceled")
        self._truth.publish(to_pose_stamped(self.chair, self.now_s))
        if self.sends_tf:
            self._tf.send("map", "odom", ODOM, self.now_s + 1)
            self._tf.send("odom", "base_link", ODOM.relative(self.chair), self.now_s)

    def _publish_costmap(self):
        if self.sends_full_costmap:
            self._costmap.publish(to_grid_msg(self.costs, self.now_s))

    def _state(self, _, answer):
        states = (State.PRIMARY_STATE_INACTIVE, State.PRIMARY_STATE_ACTIVE)
        answer.current_state.id = states[self.active]
        return answer

    def _raw(self, _, answer):
        cells, info = self.costs.cells.astype(int), answer.map.metadata
        raw = np.select([cells < 0, cells > 98], [255, cells + 154], cells * 2.5)
        answer.map.header.frame_id = "map"
        answer.map.data = array.array("B", raw.astype(np.uint8).tobytes())
        (info.size_y, info.size_x), info.resolution = cells.shape, self.costs.resolution_m
        info.origin.position.x, info.origin.position.y = self.costs.origin
        return answer
