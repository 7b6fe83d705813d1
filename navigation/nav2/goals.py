"""Which goals Nav2 may be driving to, and which of them must be cancelled."""

from collections import deque
from dataclasses import dataclass

from p300_core.nav2 import BACK_UP, NOT_STOPPED

FOREIGN = "Nav2 is driving to another program's goal"
_AGAIN_S, _CONFIRM_S = 0.2, 1.5


@dataclass
class _Running:
    action: str
    unwanted_s: float | None = None
    """When it was first cancelled. Nothing takes that back."""
    asked_s: float = 0.0


class Goals:
    """A cancel may be lost or refused, or overtake its goal. So it is repeated until Nav2 says
    that the goal is over, and begins again if Nav2 turns out to have the goal after all."""

    def __init__(self) -> None:
        self._running: dict[bytes, _Running] = {}
        self._ours: deque[bytes] = deque(maxlen=100)
        self.wanted: bytes | None = None
        """The one goal of ours that may run."""

    @property
    def stopping(self) -> bool:
        """Nav2 overlooks a cancel while a newer goal is pending, so none may be sent meanwhile."""
        return any(self._unwanted(goal) for goal in self._running)

    @property
    def foreign(self) -> bool:
        """Nav2's own recoveries back up too, so that action does not count."""
        others = (each for goal, each in self._running.items() if goal not in self._ours)
        return any(each.action != BACK_UP for each in others)

    def send(self, action: str, goal: bytes) -> None:
        self._ours.append(goal)
        self.wanted = goal
        self.hear(action, goal, running=True)

    def hear(self, action: str, goal: bytes, running: bool) -> None:
        if running:
            self._running.setdefault(goal, _Running(action))
        else:
            self._running.pop(goal, None)

    def forget(self, action: str) -> None:
        """Its server is gone. If only the link was, the server will tell of its goals again."""
        self._running = {g: each for g, each in self._running.items() if each.action != action}

    def due(self, now_s: float, everyones: bool = False) -> list[tuple[str, bytes]]:
        """The cancels to send now, each as an action and a goal."""
        due = []
        for goal, each in self._running.items():
            first = each.unwanted_s is None
            if (everyones or self._unwanted(goal)) and (first or now_s - each.asked_s >= _AGAIN_S):
                each.unwanted_s, each.asked_s = now_s if first else each.unwanted_s, now_s
                due.append((each.action, goal))
        return due

    def fault(self, now_s: float) -> str:
        since = (each.unwanted_s for each in self._running.values() if each.unwanted_s is not None)
        return NOT_STOPPED * (now_s - min(since, default=now_s) > _CONFIRM_S)

    def _unwanted(self, goal: bytes) -> bool:
        dropped = goal in self._ours and goal != self.wanted
        return dropped or self._running[goal].unwanted_s is not None
