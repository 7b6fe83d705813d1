"""Whether the sender of a goal is still there."""

_FIRST_BEAT_S = 2.0


class Heartbeat:
    def __init__(self, timeout_s: float, now_s: float) -> None:
        self._timeout_s = timeout_s
        self._due_s = now_s + max(timeout_s, _FIRST_BEAT_S)
        self._overdue = False
        self.heard = False
        """The chair waits for the first beat: the goal itself may have been held up for long."""

    def beat(self, now_s: float) -> None:
        self._due_s, self._overdue, self.heard = now_s + self._timeout_s, False, True

    def lost(self, now_s: float) -> bool:
        """True only at the second asking, so that a listener who was busy can read what came."""
        before, self._overdue = self._overdue, now_s > self._due_s
        return before
