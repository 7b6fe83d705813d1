"""Whoever asks the safety node for a velocity: the navigator, or an attendant."""

import math

from p300_core.geometry import Velocity


class Driver:
    def __init__(self, timeout_s: float) -> None:
        self._timeout_s = timeout_s
        self._wanted, self._asked_s, self._moved_s = Velocity(), -math.inf, -math.inf
        self._dismissed = False

    def ask(self, velocity: Velocity, now_s: float) -> None:
        if velocity.at_rest or not self._fresh(now_s):
            self._dismissed = False
        if not velocity.at_rest:
            self._moved_s = now_s
        self._wanted, self._asked_s = velocity, now_s

    def wanted(self, now_s: float) -> Velocity:
        return self._wanted if self._fresh(now_s) and not self._dismissed else Velocity()

    def moved_within(self, duration_s: float, now_s: float) -> bool:
        """Whether it has lately asked for any motion."""
        return 0 <= now_s - self._moved_s <= duration_s

    def drop(self) -> None:
        """Forgets the request that stands. The next one counts."""
        self._wanted = Velocity()

    def dismiss(self, now_s: float) -> None:
        """If it is asking to move, it must let go before it is obeyed again."""
        self._dismissed |= not self.wanted(now_s).at_rest

    def _fresh(self, now_s: float) -> bool:
        return 0 <= now_s - self._asked_s <= self._timeout_s
