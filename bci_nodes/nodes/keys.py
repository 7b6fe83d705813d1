"""Reports the operator's and the paradigm's keys, from whichever window has the keyboard."""

from collections.abc import Iterable

from std_msgs.msg import String

from p300_core.keys import RELEASE_KEY, STOP_KEY
from p300_core.nodes import qos
from p300_core.nodes.runtime import StackNode


class Keys:
    def __init__(self, node: StackNode, own: Iterable[str]) -> None:
        self._wanted = (STOP_KEY, RELEASE_KEY, *own)
        self._publisher = node.create_publisher(String, "bci/key", qos.EVENTS)

    def report(self, pressed: Iterable[str]) -> None:
        for key in pressed:
            if key in self._wanted:
                self._publisher.publish(String(data=key))
