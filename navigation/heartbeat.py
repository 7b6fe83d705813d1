"""Whether the sender of a goal is still there."""

_FIRST_BEAT_S = 2.0
_ASKINGS = 3
"""A listener who was busy must first read what came. ROS runs timers ahead of messages, so a beat
that came during one turn is read only after the asking of the next."""


class Heartbeat:
    def __init__(self, timeout_s: float, now_s: float) -> None:
        self._timeout_s = timeout_s
        self._due_s = now_s + max(timeout_s, _FIRST_BEAT_S)
        self._overdue = 0
        self.heard = False
        """The chair waits for the first beat: the goal itself may have been held up for long."""

    def beat(self, now_s: float) -> None:
        self._due_s, self._overdue, self.heard = now_s + self._timeout_s, 0, True

    def lost(self, now_s: float) -> bool:
        self._overdue += now_s > self._due_s
        return self._overdue >= _ASKINGS
