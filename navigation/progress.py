"""Whether a mission is still getting anywhere."""

import math

import numpy as np

from p300_core.geometry import Pose

_STEP_M = 0.1
_JUMP_M = 0.4
_NEW_GROUND_M = 0.5
_CIRCLING_M, _CIRCLING_PATIENCES = 3.0, 8


class Progress:
    def __init__(self, patience_s: float, chair: Pose, now_s: float) -> None:
        self._patience_s = patience_s
        self._remaining_m = self._to_beat_m = math.inf
        self._gained_at = self._anchor = chair
        self._gained_s = self._anchored_s = now_s
        self._trail = chair.xy[None]

    def excuse(self, duration_s: float) -> None:
        """So much of the time that has just passed does not count."""
        self._gained_s += duration_s

    def stalled(self, remaining_m: float, chair: Pose, now_s: float) -> bool:
        # A detour that has just come to light moves the mark, but does not count as progress.
        if remaining_m > self._remaining_m + _JUMP_M:
            self._to_beat_m += remaining_m - self._remaining_m
        self._remaining_m = remaining_m
        # In an unknown home, the way can grow as fast as it is driven.
        if explores := np.hypot(*(self._trail - chair.xy).T).min() > _NEW_GROUND_M:
            self._trail = np.vstack([self._trail, chair.xy])
        gains = remaining_m < self._to_beat_m and not chair.near(self._gained_at, _STEP_M / 2, 0.05)
        if gains or explores:
            self._to_beat_m, self._gained_at, self._gained_s = remaining_m - _STEP_M, chair, now_s
        # Plans that keep changing could each show progress, and lead nowhere.
        if chair.distance_to(self._anchor) > _CIRCLING_M:
            self._anchor, self._anchored_s = chair, now_s
        circling = now_s - self._anchored_s > _CIRCLING_PATIENCES * max(self._patience_s, 15)
        return circling or now_s - self._gained_s > self._patience_s
