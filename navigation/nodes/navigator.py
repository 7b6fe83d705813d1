"""The `navigate` action server; it also publishes the map, the pose and the plan."""

import time
from dataclasses import dataclass

import numpy as np
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import OccupancyGrid, Path
from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.duration import Duration
from rclpy.task import Future
from std_msgs.msg import Float64, String
from unique_identifier_msgs.msg import UUID

from navigation.failures import Failure, NavigationError
from navigation.heartbeat import Heartbeat
from navigation.mission import Goal
from navigation.navigator import REVERSING, STALLED, Navigator
from navigation.nodes.map_frame import MapFrame
from navigation.nodes.navigate_result import conclude
from navigation.nodes.sensor_topics import SensorTopics
from navigation.sensors import Sensors
from navigation.settings import NavigatorSettings
from navigation.warm_up import warm_up
from navigation.zones import BARRED_UNSURE, INSIDE
from p300_core.geometry import Pose
from p300_core.nodes import qos
from p300_core.nodes.conversions import (
    BASE,
    MAP,
    ODOM,
    from_pose_msg,
    to_grid_msg,
    to_header,
    to_pose_stamped,
    to_reach_msg,
    to_twist,
)
from p300_core.nodes.runtime import Complaint, Health, StackNode, run_node
from p300_core.nodes.safety_state import SafetyState
from p300_core.reach import Reach
from p300_core.robot import Robot, load_robot
from p300_nav import msg
from p300_nav.action import Navigate

_MAP_PERIOD_S = 0.35
_DENSE, _SPARSE = 400, 8
"""After so many points of a plan, only one in so many is sent."""
_WATCH_S, _SAFETY_SILENCE_S = 0.02, 0.9
_SUSPENDED_S = 2.0
"""In real time. A simulator's may run slowly, but that of a node that wakes is out of date."""
_MAP_TAKEN = "another node publishes on the topic map too; remap ours, as in map:=local_map"


@dataclass(frozen=True)
class _Client:
    """Whoever is waiting for the result of the mission."""

    handle: ServerGoalHandle
    outcome: Future
    started_s: float
    heartbeat: Heartbeat | None


class NavigatorNode(StackNode[NavigatorSettings]):
    def __init__(self) -> None:
        super().__init__("navigator", NavigatorSettings)
        self._robot = load_robot(self.settings.robot)
        with self.announcing_compilation():
            warm_up()
        self._speed_limit_m_s = self._robot.limits.speed_m_s
        self._navigator = Navigator(self._robot, self.settings)
        self._client: _Client | None = None
        self._awake_s, self._noticed = time.monotonic(), ""
        self._complaint, self._rivalry = Complaint(self), Complaint(self)
        self._safety: Heartbeat | None = None
        self._map_sent_s = 0.0

        self._velocity = self.create_publisher(Twist, "cmd_vel_nav", qos.NEWEST)
        self._map = self.create_publisher(OccupancyGrid, "map", qos.LATCHED)
        self._pose = self.create_publisher(PoseStamped, "pose", qos.NEWEST)
        self._plan = self.create_publisher(Path, "plan", qos.NEWEST)
        self._reach = self.create_publisher(msg.Reach, "reach", qos.LATCHED)
        self._reach_sent: Reach | None = None
        self._notice = self.create_publisher(String, "navigator/notice", qos.LATCHED)
        self._notice.publish(String())
        self._frame = MapFrame(self, self._navigator.home)
        sensors = self._navigator.sensors
        self._topics = SensorTopics(self, self._frame.tf, self._robot, sensors, self._remount)
        # Best effort, so that a link that comes back delivers no old beat.
        self.create_subscription(UUID, "navigate_heartbeat", self._on_heartbeat, qos.SENSOR)
        self.create_subscription(PoseStamped, "goal_pose", self._on_goal_pose, qos.NEWEST)
        self.create_subscription(Float64, "safety/speed_limit", self._on_speed_limit, qos.LATCHED)
        self._state = SafetyState(self, self._on_safety)
        self.create_timer(1 / self._robot.control_rate_hz, self._cycle)
        self.create_wall_timer(_WATCH_S, self._watch_heartbeat)
        self._server = ActionServer(
            self,
            Navigate,
            self.resolve_topic_name("navigate"),  # Jazzy does not remap an action by itself.
            self._execute,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )

    def health(self) -> Health:
        publishers = self.get_publishers_info_by_topic(self._map.topic_name)
        names = {each.node_name for each in publishers} - {self.get_name(), "_NODE_NAME_UNKNOWN_"}
        taken, conflict = _MAP_TAKEN if names else "", self._frame.conflict
        self._rivalry.update("; ".join(filter(None, (conflict, taken))), 0)
        warning = ("" if self._noticed == REVERSING else self._noticed) or taken
        linked = bool(self._safety and self._velocity.get_subscription_count())
        error = self._navigator.sensors.fault(self.now_s) or conflict
        return Health(error, warning, {"safety node": "heard" if linked else "not heard"})

    def news(self, health: Health) -> str:
        """The safety node logs the sensors' faults, and `_tell` the rest."""
        return ""

    def close(self) -> None:
        self._velocity.publish(Twist())
        self._frame.close()

    async def _execute(self, handle: ServerGoalHandle) -> Navigate.Result:
        heartbeat = None
        if handle.request.needs_heartbeat:
            heartbeat = Heartbeat(self.settings.heartbeat_timeout_s, time.monotonic())
        client = _Client(handle, Future(), self.now_s, heartbeat)
        self._start(handle.request, client)
        return conclude(handle, await client.outcome)

    def _on_goal_pose(self, message: PoseStamped) -> None:
        self._start(Navigate.Goal(pose=message), None)

    def _on_heartbeat(self, message: UUID) -> None:
        client = self._client
        if client and client.heartbeat and message == client.handle.goal_id:
            client.heartbeat.beat(time.monotonic())

    def _on_speed_limit(self, message: Float64) -> None:
        if message.data > 0:
            self._speed_limit_m_s = min(message.data, self._robot.limits.speed_m_s)

    def _watch_self(self) -> None:
        """The safety node has stopped the chair meanwhile, and it must not set off by itself."""
        asleep_s, self._awake_s = time.monotonic() - self._awake_s, time.monotonic()
        limit_s = _SUSPENDED_S if self.on_sim_time else self._navigator.longest_cycle_s
        if self._navigator.mission and asleep_s > limit_s:
            self._end(NavigationError(Failure.SENSOR_FAULT, STALLED))

    def _watch_heartbeat(self) -> None:
        self._watch_self()
        heartbeat = self._client and self._client.heartbeat
        if heartbeat and heartbeat.lost(time.monotonic()):
            self._end(NavigationError(Failure.LINK_LOST, "the link to the chair was lost"))
        # Or a safety node that is started again would let the mission go on.
        if self._navigator.mission and self._safety and self._safety.lost(time.monotonic()):
            self._end(NavigationError(Failure.EMERGENCY_STOP, "the safety node has fallen silent"))

    def _remount(self, robot: Robot) -> Sensors:
        if self._navigator.mission:
            self._end(NavigationError(Failure.SENSOR_FAULT, "a sensor's mount has changed"))
        self._navigator = Navigator(robot, self.settings, self._navigator.home)
        return self._navigator.sensors

    def _on_safety(self) -> None:
        self._safety = self._safety or Heartbeat(_SAFETY_SILENCE_S, time.monotonic())
        self._safety.beat(time.monotonic())
        if self._navigator.mission and (refusal := self._refusal()):
            self._end(refusal)

    def _refusal(self) -> NavigationError | None:
        state = self._state
        if state.estopped:
            return NavigationError(Failure.EMERGENCY_STOP, state.reason)
        failure = Failure.PREEMPTED if state.attended else Failure.SENSOR_FAULT
        if state.reason in (BARRED_UNSURE, INSIDE):
            failure = Failure.NOT_LOCALISED
        return NavigationError(failure, state.reason) if state.reason else None

    def _start(self, request: Navigate.Goal, client: _Client | None) -> None:
        self._watch_self()
        if self._navigator.mission:
            self._end(NavigationError(Failure.PREEMPTED, "a newer goal took over"))
        self._client = client
        try:
            self._navigator.start(self._goal(request), self.now_s)
        except NavigationError as error:
            self._end(error)

    def _goal(self, request: Navigate.Goal) -> Goal:
        frame, pose = request.pose.header.frame_id, from_pose_msg(request.pose.pose)
        self._topics.catch_up()
        self._frame.listen(self._topics.odom_frame, self.now_s)
        if refusal := self._refusal():
            raise refusal
        if request.behavior_tree:
            raise NavigationError(Failure.INVALID_GOAL, "behaviour trees are not supported")
        if frame not in (MAP, ODOM, BASE):
            fixed = MAP if self._navigator.on_map else self._topics.odom_frame
            origin = self._frame.tf.pose(fixed, frame) if frame else None
            if origin is None:
                raise NavigationError(
                    Failure.INVALID_GOAL,
                    f"the goal's frame is '{frame}', not {MAP}, {ODOM}, {BASE} or one known to TF",
                )
            frame, pose = MAP if fixed == MAP else ODOM, origin.compose(pose)
        if frame == MAP and self._navigator.home.whereabouts.disputed:
            raise NavigationError(Failure.NOT_LOCALISED, self._frame.conflict)
        return Goal(pose, request.any_heading, frame == ODOM, frame == BASE, request.precise)

    def _cycle(self) -> None:
        self._watch_self()
        self._topics.catch_up()
        navigator, now_s = self._navigator, self.now_s
        navigator.speed_limit_m_s = self._speed_limit_m_s
        if self._client and self._client.handle.is_cancel_requested:
            self._end(NavigationError(Failure.CANCELLED, "cancelled"))
        self._frame.listen(self._topics.odom_frame, now_s)
        under_way = navigator.mission is not None
        try:
            velocity = navigator.cycle(now_s)
        except NavigationError as error:
            self._end(error)
            return
        finally:
            self._tell(navigator.notice(now_s))
        arrived = under_way and not navigator.mission
        self._watch_self()
        if navigator.mission:
            waiting = self._client and self._client.heartbeat and not self._client.heartbeat.heard
            self._velocity.publish(Twist() if waiting else to_twist(velocity))
            self._report_progress(now_s)
        if navigator.mapping and not navigator.sensors.fault(now_s):
            self._pose.publish(to_pose_stamped(navigator.pose, now_s))
            self._frame.tell(navigator, now_s)
            if abs(now_s - self._map_sent_s) >= _MAP_PERIOD_S and (grid := navigator.grid):
                self._map_sent_s = now_s
                self._map.publish(to_grid_msg(grid, now_s))
        if arrived:
            self._end(None)
        elif self._reach.get_subscription_count():
            self._survey(now_s)

    def _survey(self, now_s: float) -> None:
        reach, sent = self._navigator.survey(now_s), self._reach_sent
        # The same reach moves on a saved map, as the pose is corrected.
        if reach and not (
            sent and reach.places is sent.places and sent.chair.near(reach.chair, 0.03, 0.02)
        ):
            self._reach_sent = reach
            self._reach.publish(to_reach_msg(reach, now_s))

    def _tell(self, notice: str) -> None:
        troubles = self._navigator.sensors.troubles(self.now_s)  # The safety node logs those.
        self._complaint.update("" if notice in (troubles, REVERSING) else notice, 0.0)
        if notice != self._noticed:
            self._noticed = notice
            self._notice.publish(String(data=notice))
            self.report()

    def _report_progress(self, now_s: float) -> None:
        path, remaining_m = self._navigator.path
        path = np.vstack([path[:_DENSE], path[_DENSE:][::-_SPARSE][::-1]])
        poses = [to_pose_stamped(Pose(x, y), now_s) for x, y in path]
        self._plan.publish(Path(header=to_header(now_s, MAP), poses=poses))
        if self._client:
            remaining_s = remaining_m / self._speed_limit_m_s
            feedback = Navigate.Feedback(
                current_pose=to_pose_stamped(self._navigator.pose, now_s),
                navigation_time=Duration(seconds=now_s - self._client.started_s).to_msg(),
                estimated_time_remaining=Duration(seconds=remaining_s).to_msg(),
                distance_remaining=remaining_m,
            )
            self._client.handle.publish_feedback(feedback)

    def _end(self, error: NavigationError | None) -> None:
        self._navigator.mission = None
        self._velocity.publish(Twist())
        self._plan.publish(Path(header=to_header(self.now_s, MAP)))
        client, self._client = self._client, None
        if client:
            client.outcome.set_result(error)
        if error and (error.failure is Failure.SENSOR_FAULT or not client):
            self.get_logger().warning(f"{'the mission ended' if client else 'goal_pose'}: {error}")
            self.report(str(error))


if __name__ == "__main__":
    run_node(NavigatorNode)
