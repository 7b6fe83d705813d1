"""Nav2's actions: sends goals, follows everyone's, and cancels those that must not run."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseStamped
from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from nav2_msgs.action import BackUp, NavigateToPose
from rclpy.action import ActionClient
from rclpy.duration import Duration
from rclpy.task import Future
from unique_identifier_msgs.msg import UUID

from navigation.failures import Failure, NavigationError
from navigation.nav2.goals import Goals
from navigation.nav2.outcomes import why_aborted
from navigation.nodes.polling import Poll
from p300_core.nav2 import BACK_UP, THROUGH_POSES, TO_POSE
from p300_core.nodes import qos
from p300_core.nodes.nav2_cancels import Nav2Cancels
from p300_core.nodes.runtime import StackNode

NO_SERVER = f"waiting for Nav2's {TO_POSE} action"
INACTIVE, SILENT = "Nav2 is not active", "Nav2 does not answer"
_NO_STATE = "waiting for Nav2 to say that it is active"
_ACTIONS = (TO_POSE, THROUGH_POSES, BACK_UP)
_RUNNING = (GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING, GoalStatus.STATUS_CANCELING)
_OVER = (CancelGoal.Response.ERROR_UNKNOWN_GOAL_ID, CancelGoal.Response.ERROR_GOAL_TERMINATED)
_ANSWER_S = 3.0
_BACK_M_S = 0.1


class Nav2Link:
    """`ended` gets None if the wanted goal was reached, and otherwise the reason."""

    def __init__(self, node: StackNode, ended: Callable[[NavigationError | None], None]) -> None:
        self._node, self._ended = node, ended
        self.goals = Goals()
        self.feedback: Any = None
        """NavigateToPose's latest, for the wanted goal."""
        self._action, self._answer_by_s = TO_POSE, math.inf
        self._clients = {
            action: ActionClient(node, kind, node.resolve_topic_name(action))
            for action, kind in ((TO_POSE, NavigateToPose), (BACK_UP, BackUp))
        }
        self._cancels = Nav2Cancels(node, _ACTIONS)
        self._statuses = {
            action: node.create_subscription(
                GoalStatusArray,
                f"{node.resolve_topic_name(action)}/_action/status",
                partial(self._on_status, action),
                qos.LATCHED_EVENTS,
            )
            for action in _ACTIONS
        }
        self._servers: dict[str, set[bytes]] = {action: set() for action in _ACTIONS}
        self._inactive = _NO_STATE
        self._state = Poll(node, GetState, "bt_navigator/get_state", self._on_state)

    @property
    def can_back(self) -> bool:
        return self._clients[BACK_UP].server_is_ready()

    def fault(self) -> str:
        if not self._clients[TO_POSE].server_is_ready():
            return NO_SERVER
        if not self._state.offered:  # The navigator has another name; it will reject a goal.
            return ""
        return SILENT if self._state.unanswered_s > _ANSWER_S else self._inactive

    def go_to(self, goal_id: UUID, pose: PoseStamped) -> None:
        self._send(TO_POSE, goal_id, NavigateToPose.Goal(pose=pose))

    def back_up(self, goal_id: UUID, way_m: float) -> None:
        allowance = Duration(seconds=5 + 2 * way_m / _BACK_M_S).to_msg()
        goal = BackUp.Goal(speed=_BACK_M_S, time_allowance=allowance)
        goal.target.x = way_m
        self._send(BACK_UP, goal_id, goal)

    def drop(self) -> None:
        self.goals.wanted, self.feedback, self._answer_by_s = None, None, math.inf
        self.cancel()

    def cancel(self, everyones: bool = False) -> None:
        """Call it often."""
        for action, goal in self.goals.due(time.monotonic(), everyones):
            if answer := self._cancels.send(action, goal):
                answer.add_done_callback(partial(self._on_cancelled, action, goal))

    def check(self) -> None:
        """In each cycle. A server that is killed or restarted sends no result."""
        self._state.ask(every_s=1.0)
        for action, status in self._statuses.items():
            found = self._node.get_publishers_info_by_topic(status.topic_name)
            before = self._servers[action]
            now = self._servers[action] = {bytes(each.endpoint_gid) for each in found}
            if before - now:
                self.goals.forget(action)
            if before and now != before and self.goals.wanted and action == self._action:
                self._ended(NavigationError(Failure.LINK_LOST, "Nav2 has ended or restarted"))
        if time.monotonic() > self._answer_by_s:
            self._ended(NavigationError(Failure.LINK_LOST, SILENT))

    def _send(self, action: str, goal_id: UUID, goal: Any) -> None:
        self.goals.send(action, key := bytes(goal_id.uuid))
        self._action, self._answer_by_s = action, time.monotonic() + _ANSWER_S
        heard = partial(self._on_feedback, key) if action == TO_POSE else None
        answer = self._clients[action].send_goal_async(goal, heard, goal_id)
        answer.add_done_callback(partial(self._on_answer, action, key))

    def _on_answer(self, action: str, goal: bytes, answer: Future) -> None:
        handle = answer.result()
        self.goals.hear(action, goal, handle.accepted)
        if handle.accepted:
            handle.get_result_async().add_done_callback(partial(self._on_result, action, goal))
        if goal == self.goals.wanted:
            self._answer_by_s = math.inf
            if not handle.accepted:
                self._ended(NavigationError(Failure.INVALID_GOAL, "Nav2 rejected the goal"))

    def _on_result(self, action: str, goal: bytes, outcome: Future) -> None:
        status, result = outcome.result().status, outcome.result().result
        self.goals.hear(action, goal, running=False)
        if goal != self.goals.wanted:
            return
        if status == GoalStatus.STATUS_SUCCEEDED:
            self._ended(None)
        elif status == GoalStatus.STATUS_CANCELED:
            self._ended(NavigationError(Failure.CANCELLED, "the goal was cancelled in Nav2"))
        else:
            self._ended(why_aborted(result.error_code, result.error_msg))

    def _on_feedback(self, goal: bytes, message: Any) -> None:
        if goal == self.goals.wanted:
            self.feedback = message.feedback

    def _on_status(self, action: str, message: GoalStatusArray) -> None:
        for each in message.status_list:
            self.goals.hear(action, bytes(each.goal_info.goal_id.uuid), each.status in _RUNNING)

    def _on_cancelled(self, action: str, goal: bytes, answer: Future) -> None:
        if answer.result().return_code in _OVER:
            self.goals.hear(action, goal, running=False)

    def _on_state(self, answer: GetState.Response) -> None:
        self._inactive = INACTIVE * (answer.current_state.id != State.PRIMARY_STATE_ACTIVE)
