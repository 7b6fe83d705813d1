"""The `estop` topic and the operator's stop key, for every node that obeys them."""

import time
from collections.abc import Callable
from typing import Any

from std_msgs.msg import Bool, String

from p300_core.keys import RELEASE_KEY, STOP_KEY
from p300_core.nodes import qos
from p300_core.nodes.runtime import StackNode, waiting_messages
from p300_core.stop_latch import Publishers, StopLatch, Word

_WATCH_S = 0.2


class EmergencyStop:
    """`changed` is called on each stop and each release."""

    def __init__(self, node: StackNode, changed: Callable[[], None]) -> None:
        self._node, self._changed = node, changed
        self._latch = StopLatch()
        self.holds = self._hears_latched = False
        node.create_subscription(String, "bci/key", self._on_key, qos.EVENTS)
        self._in_order = node.create_subscription(Bool, "estop", self._on_message, qos.EVENTS)
        # A stop must get through however it is published: best effort, or latched before this
        # node started. A release counts only on the reliable path, where it cannot be reordered.
        node.create_subscription(Bool, "estop", self._on_stop_only, qos.SENSOR)
        node.create_wall_timer(_WATCH_S, self._watch)

    def _watch(self) -> None:
        # Or after a stall, a button whose words are still unread would seem to have fallen silent.
        for message, info in waiting_messages(self._in_order):
            self._on_message(message, info)
        if self._latch.pending:
            self._latch.review(time.monotonic(), self._present())
            self._tell()
        # Not sooner, or every other publisher would be warned of an incompatible subscriber.
        if not self._hears_latched and any(
            each.qos_profile.durability == qos.LATCHED.durability for each in self._publishers()
        ):
            self._node.create_subscription(Bool, "estop", self._on_stop_only, qos.LATCHED)
            self._hears_latched = True

    def _publishers(self) -> list[Any]:
        return self._node.get_publishers_info_by_topic(self._in_order.topic_name)

    def _present(self) -> Publishers:
        return frozenset(bytes(each.endpoint_gid) for each in self._publishers())

    def _word(self, message: Bool, info: dict[str, Any]) -> Word:
        number, sent_ns = info.get("publication_sequence_number"), info["source_timestamp"]
        return Word(message.data, time.monotonic(), self._present(), number, sent_ns)

    def _on_stop_only(self, message: Bool, info: dict[str, Any]) -> None:
        if message.data:
            self._latch.overhear(self._word(message, info))
            self._tell()

    def _on_message(self, message: Bool, info: dict[str, Any]) -> None:
        self._latch.hear(self._word(message, info))
        self._tell()

    def _on_key(self, message: String) -> None:
        if message.data in (STOP_KEY, RELEASE_KEY):
            self._latch.key(message.data == STOP_KEY, time.monotonic())
            self._tell()

    def _tell(self) -> None:
        held, self.holds = self.holds, self._latch.holds
        if self.holds != held:
            self._changed()
