"""The `estop` topic and the operator's stop key, for every node that obeys them."""

from collections.abc import Callable

from std_msgs.msg import Bool, String

from p300_core.keys import RELEASE_KEY, STOP_KEY
from p300_core.nodes import qos
from p300_core.nodes.runtime import StackNode

_LATCH_WATCH_S = 0.25


class EmergencyStop:
    """True stops and latches; only an explicit false releases. `changed` is called on either.

    The stop key latches too. The release key undoes only that, and never somebody's button.
    """

    def __init__(self, node: StackNode, changed: Callable[[], None]) -> None:
        self._node, self._changed = node, changed
        self._by_topic = self._by_key = False
        node.create_subscription(String, "bci/key", self._on_key, qos.EVENTS)
        node.create_subscription(Bool, "estop", self._on_message, qos.EVENTS)
        # A stop must get through however it is published: best effort, or latched before this
        # node started. A release counts only on the reliable path, where it cannot be reordered.
        node.create_subscription(Bool, "estop", self._on_stop_only, qos.SENSOR)
        self._latch_watch = node.create_timer(_LATCH_WATCH_S, self._subscribe_if_latched)

    @property
    def holds(self) -> bool:
        return self._by_topic or self._by_key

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
        self._latch(message.data, self._by_key and message.data)

    def _on_key(self, message: String) -> None:
        if message.data in (STOP_KEY, RELEASE_KEY):
            self._latch(self._by_topic, message.data == STOP_KEY)

    def _latch(self, by_topic: bool, by_key: bool) -> None:
        held, self._by_topic, self._by_key = self.holds, by_topic, by_key
        if self.holds != held:
            self._changed()
