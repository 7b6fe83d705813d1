"""The artefacts of a rider who stands or walks. Their sizes are guesses."""

import math
from typing import Literal

import numpy as np
from scipy import signal

from p300_core.geometry import Floats

Posture = Literal["sitting", "standing", "walking"]
POSTURES: tuple[Posture, ...] = ("sitting", "standing", "walking")

_MUSCLE_UV = {"standing": 4.0, "walking": 9.0}
_MUSCLE_ABOVE_HZ, _STEPS_HZ, _GAIT_UV, _HARMONICS = 15.0, 1.8, 9.0, 5
_WANDER_RAD = 0.6
"""Of the steps' phase in a second, so that they do not keep time with the sounds."""


class Movement:
    """Neck muscles, and for a walker the jolt of each step on each electrode."""

    def __init__(
        self, posture: Posture, random: np.random.Generator, electrodes: int, rate_hz: float
    ) -> None:
        self._posture, self._random, self._rate_hz = posture, random, rate_hz
        self._filter = signal.butter(2, _MUSCLE_ABOVE_HZ, "highpass", fs=rate_hz, output="sos")
        self._state = np.zeros((1, 2, electrodes))
        self._phase_rad = 0.0
        self._harmonics = np.arange(1, _HARMONICS + 1)
        self._shifts_rad = random.uniform(0, math.tau, _HARMONICS)
        self._jolts_uv = _GAIT_UV * random.normal(1, 0.4, (_HARMONICS, electrodes))
        self._jolts_uv /= self._harmonics[:, None]

    def samples_uv(self, count: int) -> Floats:
        white = self._random.normal(size=(count, self._state.shape[2]))
        muscle, self._state = signal.sosfilt(self._filter, white, axis=0, zi=self._state)
        muscle *= _MUSCLE_UV[self._posture]
        if self._posture != "walking":
            return muscle
        wander = self._random.normal(0, _WANDER_RAD / math.sqrt(self._rate_hz), count)
        phases = self._phase_rad + np.cumsum(math.tau * _STEPS_HZ / self._rate_hz + wander)
        self._phase_rad = phases[-1]
        gait = np.sin(np.outer(phases, self._harmonics) + self._shifts_rad) @ self._jolts_uv
        return gait + muscle * (1 + 0.7 * np.cos(phases))[:, None]
