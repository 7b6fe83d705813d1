"""Sends a validated command to the navigator, and reports how it ended."""

import time
import uuid
from collections.abc import Callable
from functools import partial

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from rclpy.action.client import ClientGoalHandle
from rclpy.task import Future
from unique_identifier_msgs.msg import UUID

from p300_core.nav2 import BACK_UP, TO_POSE
from p300_core.nodes import qos
from p300_core.nodes.nav2_cancels import Nav2Cancels
from p300_core.nodes.runtime import StackNode
from p300_nav.action import Navigate

_ANSWER_S = 5.0
_HEARTBEAT_S = 0.05
_NAV2_ACTIONS = (TO_POSE, BACK_UP)


class MissionClient:
    """`ended` gets the reason for a failure, or an empty string; once for each mission.

    The navigator drives only while it hears the heartbeat, so a mission cannot outlive this node,
    the link to it, or a cancel that is lost on the way. Nav2 has no heartbeat, and would outlive
    its adapter, so a cancel also goes straight to Nav2, which knows the goal by the same id.
    """

    def __init__(self, node: StackNode, ended: Callable[[str], None]) -> None:
        self._ended = ended
        self._client = ActionClient(node, Navigate, node.resolve_topic_name("navigate"))
        self._heartbeat = node.create_publisher(UUID, "navigate_heartbeat", qos.NEWEST)
        node.create_wall_timer(_HEARTBEAT_S, self._beat)
        self._nav2 = Nav2Cancels(node, _NAV2_ACTIONS)
        self._id = b""
        self._goal: Navigate.Goal | None = None
        self._handle: ClientGoalHandle | None = None
        self._sent_s = 0.0

    def fault(self) -> str:
        if not self._client.server_is_ready():
            return "waiting for the navigator"
        if self._goal and not self._handle and time.monotonic() - self._sent_s > _ANSWER_S:
            return "the navigator does not answer"
        return ""

    def send(self, goal: Navigate.Goal) -> None:
        goal.needs_heartbeat = True
        self._goal, self._handle, self._sent_s = goal, None, time.monotonic()
        self._id = uuid.uuid4().bytes
        answer = self._client.send_goal_async(goal, goal_uuid=UUID(uuid=list(self._id)))
        answer.add_done_callback(partial(self._on_answer, goal))

    def cancel(self) -> None:
        """Also covers a goal that the navigator has yet to accept."""
        if self._handle:
            self._handle.cancel_goal_async()
        if self._goal:
            for action in _NAV2_ACTIONS:
                self._nav2.send(action, self._id)
            self._end("cancelled")

    def _beat(self) -> None:
        if self._handle:
            self._heartbeat.publish(self._handle.goal_id)

    def _on_answer(self, goal: Navigate.Goal, answer: Future) -> None:
        handle = answer.result()
        if goal is not self._goal:
            if handle.accepted:
                handle.cancel_goal_async()
        elif handle.accepted:
            self._handle = handle
            self._beat()
            handle.get_result_async().add_done_callback(partial(self._on_result, goal))
        else:
            self._end("the navigator refused the goal")

    def _on_result(self, goal: Navigate.Goal, outcome: Future) -> None:
        if goal is self._goal:
            arrived = outcome.result().status == GoalStatus.STATUS_SUCCEEDED
            self._end("" if arrived else outcome.result().result.error_msg or "the mission failed")

    def _end(self, failure: str) -> None:
        self._goal = self._handle = None
        self._ended(failure)
