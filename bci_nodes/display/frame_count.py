"""Counts the frames that the screen missed."""

import math

_JUDGED_S, _TOLERATED_SHARE = 5.0, 0.1


class FrameCount:
    def __init__(self, refresh_hz: float) -> None:
        self._refresh_hz = refresh_hz
        self._last_s = math.inf
        self._judged = (0, 0)
        self.shown = self.dropped = self.late_flashes = 0
        self.dropping = False
        """Whether many were dropped of late."""

    def flipped(self, now_s: float, flash_begins: bool) -> None:
        missed = round(max(now_s - self._last_s, 0) * self._refresh_hz) - 1
        self._last_s = now_s
        self.shown += 1
        self.dropped += max(missed, 0)
        self.late_flashes += flash_begins and missed > 0
        shown, dropped = self.shown - self._judged[0], self.dropped - self._judged[1]
        if shown + dropped >= _JUDGED_S * self._refresh_hz:
            self.dropping = dropped > _TOLERATED_SHARE * (shown + dropped)
            self._judged = (self.shown, self.dropped)
