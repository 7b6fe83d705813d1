"""Stands where the navigator and the safety node would, and has Nav2 do the driving."""

import math
import time
from dataclasses import dataclass

from geometry_msgs.msg import Twist
from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.task import Future
from std_msgs.msg import Bool, String
from unique_identifier_msgs.msg import UUID

from navigation.failures import Failure, NavigationError
from navigation.heartbeat import Heartbeat
from navigation.nav2.goals import FOREIGN
from navigation.nav2.scout import warm_up
from navigation.nav2.settings import Nav2Settings
from navigation.nodes.navigate_result import conclude
from p300_core.keys import ATTENDED, ESTOPPED
from p300_core.nav2 import NOT_STOPPED, require_nav2
from p300_core.nodes import qos
from p300_core.nodes.conversions import from_twist, to_pose_stamped
from p300_core.nodes.estop import EmergencyStop
from p300_core.nodes.runtime import Complaint, Health, StackNode, run_node
from p300_core.robot import load_robot
from p300_nav.action import Navigate

RECOVERING = "Nav2 is looking for another way: the chair may turn or reverse"
_STARTING = "waiting for Nav2"
_WATCH_S, _CYCLE_S = 0.02, 0.2
_HAND_BACK_S, _RECOVERY_S, _CLOSING_S, _PATIENCE_S = 1.5, 10.0, 1.0, 5.0
_BEHIND_M, _BEHIND_RAD = 0.15, 0.1
"""A goal that is so nearly straight behind the chair, and faces the same way, is backed up to."""
_MOST_BACK_M = 1.0
"""Backing up follows no plan, so a farther goal goes to Nav2's planner."""


@dataclass
class _Mission:
    handle: ServerGoalHandle
    outcome: Future
    heartbeat: Heartbeat | None
    recoveries: int = 0
    recovered_s: float = -math.inf


class Nav2AdapterNode(StackNode[Nav2Settings]):
    def __init__(self) -> None:
        require_nav2()
        from navigation.nodes.nav2_link import Nav2Link
        from navigation.nodes.nav2_view import Nav2View

        super().__init__("nav2_adapter", Nav2Settings)
        robot = load_robot(self.settings.robot)
        self._mission: _Mission | None = None
        self._trouble, self._attended_s = _STARTING, -math.inf
        self._complaint = Complaint(self)
        self._told: dict[str, bool | str] = {}
        kinds = {"safety/fault": String, "safety/attended": Bool, "safety/estopped": Bool}
        self._topics = {
            topic: self.create_publisher(kind, topic, qos.LATCHED)
            for topic, kind in (kinds | {"navigator/notice": String}).items()
        }
        self._link, self._view = Nav2Link(self, self._end), Nav2View(self, robot)
        self._estop = EmergencyStop(self, self._watch)
        self._watch()
        with self.announcing_compilation():
            warm_up(robot)
        # Best effort, so that a link that comes back delivers no old beat.
        self.create_subscription(UUID, "navigate_heartbeat", self._on_heartbeat, qos.SENSOR)
        self.create_subscription(Twist, "cmd_vel_attendant", self._on_attendant, qos.SENSOR)
        self.create_wall_timer(_WATCH_S, self._watch)
        self._cycling = self.create_timer(_CYCLE_S, self._cycle)
        self._server = ActionServer(
            self,
            Navigate,
            self.resolve_topic_name("navigate"),
            self._execute,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )

    def health(self) -> Health:
        refusal, unstopped = self._refusal(), self._link.goals.fault(time.monotonic())
        if refusal and refusal.failure is Failure.PREEMPTED:
            return Health(unstopped, str(refusal))
        return Health(unstopped or str(refusal or ""))

    def news(self, health: Health) -> str:
        """`_cycle` logs its faults, and the protocol logs the stops."""
        return ""

    def close(self) -> None:
        """Nav2 would drive on, so this waits until the goal is known to be over."""
        self._cycling.cancel()
        self._trouble = "the adapter to Nav2 has ended"
        self._watch()
        until_s = time.monotonic() + _CLOSING_S
        while self._link.goals.stopping and time.monotonic() < until_s:
            self.executor.spin_once(timeout_sec=_WATCH_S)
        if self._link.goals.stopping:
            self.get_logger().error(NOT_STOPPED)

    async def _execute(self, handle: ServerGoalHandle) -> Navigate.Result:
        heartbeat = None
        if handle.request.needs_heartbeat:
            heartbeat = Heartbeat(self.settings.heartbeat_timeout_s, time.monotonic())
        self._end(NavigationError(Failure.PREEMPTED, "a newer goal took over"))
        self._mission = mission = _Mission(handle, Future(), heartbeat)
        self._watch()
        return conclude(handle, await mission.outcome)

    def _on_heartbeat(self, message: UUID) -> None:
        mission = self._mission
        if mission and mission.heartbeat and message == mission.handle.goal_id:
            mission.heartbeat.beat(time.monotonic())

    def _on_attendant(self, message: Twist) -> None:
        if not from_twist(message).at_rest:
            self._attended_s = time.monotonic()

    @property
    def _attended(self) -> bool:
        return time.monotonic() - self._attended_s < _HAND_BACK_S

    def _fault(self) -> str:
        goals = self._link.goals
        return goals.fault(time.monotonic()) or self._trouble or FOREIGN * goals.foreign

    def _refusal(self) -> NavigationError | None:
        if self._estop.holds:
            return NavigationError(Failure.EMERGENCY_STOP, ESTOPPED)
        if not (reason := ATTENDED * self._attended or self._fault()):
            return None
        overruled = reason in (ATTENDED, FOREIGN)
        return NavigationError(Failure.PREEMPTED if overruled else Failure.SENSOR_FAULT, reason)

    def _watch(self) -> None:
        try:
            if self._mission:
                self._pursue(self._mission)
        except NavigationError as error:
            self._end(error)
        self._link.cancel(everyones=self._estop.holds)
        self._tell("safety/fault", self._fault())
        self._tell("safety/attended", self._attended)
        self._tell("safety/estopped", self._estop.holds)

    def _pursue(self, mission: _Mission) -> None:
        if mission.handle.is_cancel_requested:
            raise NavigationError(Failure.CANCELLED, "cancelled")
        if refusal := self._refusal():
            raise refusal
        heartbeat, goals = mission.heartbeat, self._link.goals
        if heartbeat and heartbeat.lost(time.monotonic()):
            raise NavigationError(Failure.LINK_LOST, "the link to the chair was lost")
        if not (goals.wanted or goals.stopping or (heartbeat and not heartbeat.heard)):
            self._send(mission.handle.request, mission.handle.goal_id)

    def _send(self, request: Navigate.Goal, goal_id: UUID) -> None:
        """Under the same id, by which the protocol can cancel it if this node dies."""
        if request.behavior_tree:
            raise NavigationError(Failure.INVALID_GOAL, "behaviour trees are not supported")
        goal, scout = self._view.place(request.pose), self._view.scout
        assert scout.chair is not None
        end = scout.chair.relative(goal)
        in_line = abs(end.y) < _BEHIND_M and abs(end.yaw) < _BEHIND_RAD
        behind = in_line and _BEHIND_M < -end.x < _MOST_BACK_M
        if behind and self._link.can_back and not (request.any_heading or request.precise):
            self._link.back_up(goal_id, -end.x)
        else:
            goal = scout.facing(goal) if request.any_heading else goal
            # A stamp of zero means the latest, on whichever clock Nav2 runs.
            self._link.go_to(goal_id, to_pose_stamped(goal, 0.0, self._view.frame))

    def _cycle(self) -> None:
        self._link.check()
        unseen = self._view.look()
        self._trouble = self._link.fault() or unseen
        fault = self._fault()
        self._complaint.update(fault, _PATIENCE_S * fault.startswith("waiting"))
        mission, now_s = self._mission, time.monotonic()
        if mission and (heard := self._link.feedback):
            fields = Navigate.Feedback.get_fields_and_field_types()
            mission.handle.publish_feedback(
                Navigate.Feedback(**{name: getattr(heard, name) for name in fields})
            )
            if heard.number_of_recoveries > mission.recoveries:
                mission.recoveries, mission.recovered_s = heard.number_of_recoveries, now_s
        recovering = bool(mission and now_s - mission.recovered_s < _RECOVERY_S)
        self._tell("navigator/notice", RECOVERING * recovering)
        if not (mission or fault or self._link.goals.stopping):  # It would hold up a cancel.
            self._view.survey(self._link.can_back)

    def _tell(self, topic: str, value: bool | str) -> None:
        if self._told.get(topic) != value:
            self._told[topic] = value
            self._topics[topic].publish(self._topics[topic].msg_type(data=value))

    def _end(self, error: NavigationError | None) -> None:
        mission, self._mission = self._mission, None
        self._link.drop()
        if mission:
            mission.outcome.set_result(error)


if __name__ == "__main__":
    run_node(Nav2AdapterNode)
