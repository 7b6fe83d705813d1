"""The `estop` topic, for every node that obeys it."""

from collections.abc import Callable

from std_msgs.msg import Bool

from p300_core.nodes import qos
from p300_core.nodes.runtime import StackNode

_LATCH_WATCH_S = 0.25


class EmergencyStop:
    """True stops and latches; only an explicit false releases. `changed` is called on either."""

    def __init__(self, node: StackNode, changed: Callable[[], None]) -> None:
        self._node, self._changed = node, changed
        self.holds = False
        node.create_subscription(Bool, "estop", self._on_message, qos.EVENTS)
        # A stop must get through however it is published: best effort, or latched before this
        # node started. A release counts only on the reliable path, where it cannot be reordered.
        node.create_subscription(Bool, "estop", self._on_stop_only, qos.SENSOR)
        self._latch_watch = node.create_timer(_LATCH_WATCH_S, self._subscribe_if_latched)

    def _subscribe_if_latched(self) -> None:
        """Not sooner, or every other publisher would be warned of an incompatible subscriber."""
        node = self._node
        publishers = node.get_publishers_info_by_topic(node.resolve_topic_name("estop"))
        if any(p.qos_profile.durability == qos.LATCHED.durability for p in publishers):
            node.create_subscription(Bool, "estop", self._on_stop_only, qos.LATCHED)
            self._latch_watch.cancel()

    def _on_stop_only(self, message: Bool) -> None:
        if message.data:
            self._on_message(message)

    def _on_message(self, message: Bool) -> None:
        if message.data != self.holds:
            self.holds = message.data
            self._changed()
