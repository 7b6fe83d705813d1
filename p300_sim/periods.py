"""A timer on simulated time."""


class Periods:
    """Counts its periods, so that rounding never moves two timers apart."""

    def __init__(self, first_s: float, rate_hz: float) -> None:
        self._first_s, self._rate_hz, self._count = first_s, rate_hz, 0
        self.next_s = first_s

    def take(self, now_s: float) -> bool:
        """Whether it is due. If so, its next period begins."""
        if now_s < self.next_s - 1e-6:
            return False
        self._count += 1
        self.next_s = self._first_s + self._count / self._rate_hz
        return True
