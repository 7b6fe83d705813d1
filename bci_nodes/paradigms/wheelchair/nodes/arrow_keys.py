"""Lets the operator drive as the attendant, by the arrow keys."""

from collections.abc import Collection

from geometry_msgs.msg import Twist

from bci_nodes.paradigms.settings import PanelSettings
from p300_core.geometry import Velocity
from p300_core.nodes import qos
from p300_core.nodes.conversions import to_twist
from p300_core.nodes.runtime import StackNode
from p300_core.robot import load_robot

_SHARE = 0.6
"""Of the top speeds: a key knows no half measures."""


class ArrowKeys:
    def __init__(self, node: StackNode[PanelSettings]) -> None:
        self._limits = load_robot(node.settings.robot).limits
        self._publisher = node.create_publisher(Twist, "cmd_vel_attendant", qos.NEWEST)
        self._node, self._driving = node, False

    def obeyed(self) -> bool:
        """Only the safety node drives by them. Beside Nav2, they just end the rider's mission."""
        listeners = self._node.get_subscriptions_info_by_topic(self._publisher.topic_name)
        return any(each.node_name == "safety" for each in listeners)

    def hold(self, keys: Collection[str]) -> None:
        """It is silent while none is down, so that it does not drown out a joystick."""
        ahead, left = ("up" in keys) - ("down" in keys), ("left" in keys) - ("right" in keys)
        velocity = Velocity(ahead * self._limits.speed_m_s, left * self._limits.turn_rate_rad_s)
        if self._driving or not velocity.at_rest:
            self._publisher.publish(to_twist(velocity.scaled(_SHARE)))
        self._driving = not velocity.at_rest
