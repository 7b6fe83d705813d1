"""How much of a target a synthetic rider takes in."""

import math

import numpy as np

from bci_nodes.stimuli.offer import STOP, VALIDATE

_SINCE_S, _RECOVERED = (0.0, 0.18, 0.4, 0.6), (0.0, 0.45, 0.75, 1.0)
"""The response, by the time since the previous target. `benchmarks/rider.py` fits it to people."""
_SEARCH_S, _GLANCE_S, _SPREAD = 0.8, 0.3, 0.4
"""Medians of the time to find an option, and one that is always in the same place. Guesses."""
_BETWEEN_LAPSES_S, _LAPSE_S = 60.0, 2.0
"""Means, and guesses too."""


class Attention:
    def __init__(self, random: np.random.Generator, start_s: float) -> None:
        self._random = random
        self._wish: tuple[int, str | None] | None = None
        self._found_s = self._target_s = -math.inf
        self._lapse_s = (start_s, start_s)

    def want(self, trial: int, wanted: str | None, now_s: float) -> None:
        if (trial, wanted) != self._wish:
            self._wish = (trial, wanted)
            usual_s = _GLANCE_S if wanted in (STOP, VALIDATE) else _SEARCH_S
            self._found_s = now_s + usual_s * self._random.lognormal(0, _SPREAD)

    def gain(self, onset_s: float) -> float:
        """Of the response to a target, against a full one. Targets must come in order."""
        while self._lapse_s[1] <= onset_s:
            begins_s = self._lapse_s[1] + self._random.exponential(_BETWEEN_LAPSES_S)
            self._lapse_s = (begins_s, begins_s + self._random.exponential(_LAPSE_S))
        if onset_s < self._found_s or onset_s >= self._lapse_s[0]:
            return 0.0
        since_s, self._target_s = onset_s - self._target_s, onset_s
        return float(np.interp(since_s, _SINCE_S, _RECOVERED))
