"""Which nodes of this ride are still heard on /diagnostics, and what ails them."""

import time
from collections.abc import Collection

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.node import Node

from p300_core.nodes import qos

_SILENCE_S = 3.5
_NODES = (
    *("eeg", "display", "decoder", "protocol", "calibrator", "navigator", "safety", "bridge"),
    *("recorder", "panel", "chair", "rider"),
)


class RollCall:
    """A node is missed only once it has been heard."""

    def __init__(self, node: Node, names: Collection[str] = _NODES) -> None:
        prefix = node.get_namespace().rstrip("/")
        self._names = {f"{prefix}/{name}": name for name in names}
        self._heard_s: dict[str, float] = {}
        self._latest_s = 0.0
        self.troubles: dict[str, str] = {}
        node.create_subscription(DiagnosticArray, "/diagnostics", self._hear, qos.EVENTS)

    def absence(self) -> str:
        """Empty if none is missed. Time is that of the last report from anyone, so that a listener
        who was held up does not miss those whose reports it has yet to read."""
        silent = [
            n for n, heard_s in self._heard_s.items() if self._latest_s - heard_s > _SILENCE_S
        ]
        if len(silent) > 1:
            return f"the {', '.join(silent[:-1])} and {silent[-1]} nodes have fallen silent"
        return f"the {silent[0]} node has fallen silent" if silent else ""

    def _hear(self, message: DiagnosticArray) -> None:
        now_s = time.monotonic()
        if now_s - self._latest_s > _SILENCE_S / 2:  # It was this node that was silent.
            self._heard_s = {n: s + now_s - self._latest_s for n, s in self._heard_s.items()}
        self._latest_s = now_s
        for status in message.status:
            if name := self._names.get(status.name):
                self._heard_s[name] = now_s
                self.troubles[name] = status.message * (status.level != DiagnosticStatus.OK)
