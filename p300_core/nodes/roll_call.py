"""Which nodes of this ride are still heard on /diagnostics, and what ails them."""

import time
from collections.abc import Collection

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.node import Node

from p300_core.nodes import qos

STARTED = "started"
"""The key by which a report tells one life of its node from the next."""
_SILENCE_S, _NEWS_S = 3.5, 3.0
_NODES = (
    *("eeg", "display", "decoder", "protocol", "calibrator", "navigator", "safety", "bridge"),
    *("recorder", "panel", "chair", "rider", "nav2_adapter"),
)


class RollCall:
    """A node is missed only once it has been heard. One that comes back before it is missed is
    named too, for a while: it has forgotten the ride."""

    def __init__(self, node: Node, names: Collection[str] = _NODES) -> None:
        prefix = node.get_namespace().rstrip("/")
        self._names = {f"{prefix}/{name}": name for name in names}
        self._heard_s: dict[str, float] = {}
        self._lives: dict[str, set[str]] = {}
        self._restarted_s: dict[str, float] = {}
        self._latest_s = 0.0
        self.troubles: dict[str, str] = {}
        node.create_subscription(DiagnosticArray, "/diagnostics", self._hear, qos.EVENTS)

    def absence(self) -> str:
        """Empty if none is missed. Time is that of the last report from anyone, so that a listener
        who was held up does not miss those whose reports it has yet to read."""
        silent = [
            n for n, heard_s in self._heard_s.items() if self._latest_s - heard_s > _SILENCE_S
        ]
        back = [n for n, back_s in self._restarted_s.items() if self._latest_s - back_s < _NEWS_S]
        return _sentence(silent, "fallen silent") or _sentence(back, "started again")

    def _hear(self, message: DiagnosticArray) -> None:
        now_s = time.monotonic()
        if now_s - self._latest_s > _SILENCE_S / 2:  # It was this node that was silent.
            self._heard_s = {n: s + now_s - self._latest_s for n, s in self._heard_s.items()}
        self._latest_s = now_s
        for status in message.status:
            if name := self._names.get(status.name):
                self._heard_s[name] = now_s
                self.troubles[name] = status.message * (status.level != DiagnosticStatus.OK)
                lives = self._lives.setdefault(name, set())
                life = {pair.value for pair in status.values if pair.key == STARTED}
                if lives and not life <= lives:
                    self._restarted_s[name] = now_s
                lives |= life


def _sentence(names: list[str], deed: str) -> str:
    if len(names) > 1:
        return f"the {', '.join(names[:-1])} and {names[-1]} nodes have {deed}"
    return f"the {names[0]} node has {deed}" if names else ""
