"""A fault that cannot be seen at rest, and so has to be given up on trust."""

import math

_FIRST_S, _LONGEST_S, _PROBATION_S = 2.0, 32.0, 60.0


class Suspicion:
    """Each time that it comes back it holds longer, so that the rider can try again, but slowly."""

    def __init__(self) -> None:
        self._cause, self._since_s, self._hold_s = "", -math.inf, 0.0

    def arouse(self, cause: str, now_s: float) -> None:
        if not self.cause(now_s):
            again = abs(now_s - self._since_s) < self._hold_s + _PROBATION_S
            self._hold_s = min(4 * self._hold_s, _LONGEST_S) if again else _FIRST_S
            self._cause = cause
        self._since_s = now_s

    def cause(self, now_s: float) -> str:
        return self._cause if 0 <= now_s - self._since_s < self._hold_s else ""
