"""Whether a sensor still gives readings that can be used."""

import math

DELAY_S, EARLY_S = 0.35, 0.5
"""How far a stamp may lie behind the reading's arrival, and ahead of it."""
_LEAST_PAUSE_S, _PAUSE_PERIODS, _GRACE_S = 0.45, 2.25, 0.25


def pause_s(rate_hz: float = math.inf) -> float:
    """The silence after which the chair waits for a sensor."""
    return max(_LEAST_PAUSE_S, _PAUSE_PERIODS / rate_hz)


class Pulse:
    """The chair pauses once two readings are missing. Soon after, it is a fault."""

    def __init__(self, name: str, rate_hz: float = math.inf, reading: str = "") -> None:
        self._name, self._reading = name, reading or name
        self._pause_s = pause_s(rate_hz)
        self.heard_s: float | None = None
        self._stamp_s = self._good_s = -math.inf
        self._refusal, self._urgent = "", False
        self._spoilt_s, self._spoilt_by = 0.0, ""
        """Grows with each wrong reading, and shrinks half as fast with each good one."""

    def accept(self, stamp_s: float, now_s: float) -> None:
        if stamp_s == self._stamp_s:
            self.refuse(f"the clock of the {self._name} has stopped", now_s, urgent=False)
            return
        self._tally(-0.5, now_s)
        self.heard_s, self._good_s, self._stamp_s = now_s, now_s, stamp_s
        self._refusal, self._urgent = "", False

    def refuse(self, why: str, now_s: float, urgent: bool = True) -> None:
        """Unless `urgent`, the reading counts only as lost."""
        if urgent:
            self._tally(1.0, now_s)
            self._spoilt_by = why
        self.heard_s, self._refusal, self._urgent = now_s, why, urgent

    def restart(self) -> None:
        """After a step of the clock, when no time from before means anything."""
        if self.heard_s is not None:
            self.heard_s = self._good_s = -math.inf

    def pause(self, now_s: float) -> str:
        """Why the chair should wait for the next reading."""
        return self._trouble(now_s, self._pause_s) or self._refusal * self._urgent

    def fault(self, now_s: float) -> str:
        """Also for one that is wrong on and off, with which the chair would only ever stutter."""
        limit_s = self._pause_s + _GRACE_S
        stutter = self._spoilt_by if self._spoilt_s > limit_s else ""
        return self._trouble(now_s, limit_s) or stutter

    def _tally(self, weight: float, now_s: float) -> None:
        since_s = 0.0 if self.heard_s is None else min(abs(now_s - self.heard_s), self._pause_s)
        most_s = self._pause_s + 2 * _GRACE_S
        self._spoilt_s = min(max(self._spoilt_s + weight * since_s, 0), most_s)

    def _trouble(self, now_s: float, limit_s: float) -> str:
        if self.heard_s is None:
            return f"no {self._reading} has arrived"
        if now_s - self._good_s > limit_s:
            speaks = now_s - self.heard_s <= limit_s
            return (self._refusal if speaks else "") or f"the {self._name} has stopped"
        if now_s - self._stamp_s > limit_s + DELAY_S:
            return f"the clock of the {self._name} is behind"
        if self._stamp_s - self._good_s > EARLY_S:
            return f"the clock of the {self._name} is ahead"
        return ""
