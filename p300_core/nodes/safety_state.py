"""What the safety node says of the chair, for the nodes that must give way to it."""

from collections.abc import Callable
from functools import partial

from std_msgs.msg import Bool, String

from p300_core.keys import ATTENDED, ESTOPPED
from p300_core.nodes import qos
from p300_core.nodes.runtime import StackNode


class SafetyState:
    """`heard` is called on each message. No change is skipped, however brief."""

    def __init__(self, node: StackNode, heard: Callable[[], None]) -> None:
        self._heard = heard
        self.estopped: bool | None = None
        """None until the safety node has spoken."""
        self.attended, self.fault = False, ""
        for name, kind in (("estopped", Bool), ("attended", Bool), ("fault", String)):
            hear = partial(self._hear, name)
            node.create_subscription(kind, f"safety/{name}", hear, qos.LATCHED_EVENTS)

    @property
    def reason(self) -> str:
        """Why no mission may run; empty if one may."""
        return ESTOPPED if self.estopped else ATTENDED if self.attended else self.fault

    def _hear(self, name: str, message: Bool | String) -> None:
        setattr(self, name, message.data)
        self._heard()
