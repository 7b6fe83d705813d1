"""The alarm and the sounds that are stimuli. All are equally loud, and begin at once."""

import math
from functools import cache

import numpy as np

from bci_nodes.stimuli.offer import ERASE, NOTHING, VALIDATE, Option
from p300_core.geometry import Floats

RATE_HZ = 48_000
ALARM, BUZZ, CHIME, YES, NO = "alarm", "buzz", "chime", "yes", "no"
DISTRACTORS = tuple(Option(name, NOTHING) for name in (BUZZ, "knock", "hiss"))
DESCRIPTIONS = {
    BUZZ: "the buzz",
    CHIME: "the chime",
    YES: "the rising tones",
    NO: "the falling tones",
    "knock": "the knock",
    "hiss": "the hiss",
}
_SAME_AS = {VALIDATE: YES, ERASE: NO}
_PANS = {YES: (0.2, 1.4), NO: (1.4, 0.2)}
"""The gains of the left and the right ear."""
_RMS, _EDGE_S = 0.14, 0.004


def sound_of(option: str) -> str:
    return _SAME_AS.get(option, option)


@cache
def waveform(name: str) -> Floats:
    """Shape (sample, ear), within -1 to 1."""
    makers = {
        BUZZ: lambda: sum(_tone(160 * n, 0.15) / n for n in range(1, 16)),
        CHIME: lambda: np.concatenate([_bell(880, 0.12), _bell(698, 0.18)]),
        YES: lambda: np.concatenate([_bell(1047, 0.08), _bell(1568, 0.14)]),
        NO: lambda: np.concatenate([_bell(523, 0.08), _bell(349, 0.14)]),
        "knock": lambda: _tone(230, 0.1, 0.03) + 0.5 * _tone(610, 0.1, 0.015),
        "hiss": lambda: np.diff(np.random.default_rng(0).uniform(-1, 1, RATE_HZ // 7)),
        ALARM: lambda: np.tile(np.concatenate([_bell(988, 0.25), _bell(784, 0.25)]), 12),
    }
    wave = _ramped(np.asarray(makers[name]()))
    return np.outer(wave * _RMS / np.sqrt(np.mean(wave**2)), _PANS.get(name, (1, 1)))


def _tone(pitch_hz: float, duration_s: float, decay_s: float = math.inf) -> Floats:
    times_s = np.arange(round(duration_s * RATE_HZ)) / RATE_HZ
    return np.sin(math.tau * pitch_hz * times_s) * np.exp(-times_s / decay_s)


def _bell(pitch_hz: float, duration_s: float) -> Floats:
    return _ramped(
        _tone(pitch_hz, duration_s, 0.15) + 0.3 * _tone(2.76 * pitch_hz, duration_s, 0.05)
    )


def _ramped(wave: Floats) -> Floats:
    """Or each end would click."""
    from_edge = np.minimum(np.arange(len(wave)), np.arange(len(wave))[::-1])
    return wave * np.minimum(from_edge / (_EDGE_S * RATE_HZ), 1)
