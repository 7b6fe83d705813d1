"""Cancels Nav2's goals by their ids, which needs neither nav2_msgs nor the goal's handle."""

from collections.abc import Iterable

from action_msgs.srv import CancelGoal
from rclpy.node import Node
from rclpy.task import Future


class Nav2Cancels:
    def __init__(self, node: Node, actions: Iterable[str]) -> None:
        self._clients = {
            action: node.create_client(
                CancelGoal, f"{node.resolve_topic_name(action)}/_action/cancel_goal"
            )
            for action in actions
        }

    def send(self, action: str, goal: bytes) -> Future | None:
        """None if nobody serves that action."""
        if not self._clients[action].service_is_ready():
            return None
        request = CancelGoal.Request()
        request.goal_info.goal_id.uuid = list(goal)
        return self._clients[action].call_async(request)
