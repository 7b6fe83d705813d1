"""Measures, from a photodiode's channel, how long after its stamp a flash is seen."""

from dataclasses import dataclass

import numpy as np

from p300_core.errors import InputError
from p300_core.geometry import Floats

_BASELINE_S, _EARLIEST_S, _LATEST_S = 0.05, -0.1, 0.35
"""A flash may seem early, if the amplifier's own stamps are."""
INTERVAL_S = 0.6
"""From flash to flash, at the least."""
_LEAST_STEP = 5.0
"""As a multiple of the noise in the dark."""
_LEAST_SEEN = 0.8


@dataclass(frozen=True)
class ScreenDelay:
    delay_s: float
    """The median."""
    jitter_s: float
    """The standard deviation."""
    least_s: float
    most_s: float
    seen: int


def measure_delay(times_s: Floats, values: Floats, stamps_s: Floats, source: str) -> ScreenDelay:
    """A flash begins where the channel has gone half the way, up or down, from its level before."""
    known = np.isfinite(values)
    times_s, values, flashes = times_s[known], values[known], []
    for stamp_s in stamps_s:
        after_s = times_s - stamp_s
        dark = values[(after_s >= _EARLIEST_S - _BASELINE_S) & (after_s < _EARLIEST_S)]
        within = (after_s >= _EARLIEST_S) & (after_s < _LATEST_S)
        if len(dark) > 1 and within.any():
            flashes.append((after_s[within], values[within] - dark.mean(), dark.std()))
    if not flashes:
        raise InputError(f"{source}: it gave no samples while the patch flashed")

    # An amplifier that passes no DC swings both ways. The flash is the first swing.
    size = float(np.median([np.abs(wave).max() for _, wave, _ in flashes]))
    firsts = [wave[np.argmax(np.abs(wave) >= size / 2)] for _, wave, _ in flashes]
    half = np.sign(np.median(firsts)) * size / 2
    clear = size > _LEAST_STEP * np.median([noise for *_, noise in flashes])
    found = [_crossing_s(after_s, wave / half) for after_s, wave, _ in flashes if clear and half]
    delays_s = np.array([delay_s for delay_s in found if delay_s is not None])
    if len(delays_s) < _LEAST_SEEN * len(stamps_s):
        raise InputError(
            f"{source}: it shows {len(delays_s)} of {len(stamps_s)} flashes;"
            " fix the photodiode on the patch, and check the channel"
        )
    least_s, delay_s, most_s = np.percentile(delays_s, [0, 50, 100]).tolist()
    return ScreenDelay(delay_s, float(delays_s.std()), least_s, most_s, len(delays_s))


def _crossing_s(after_s: Floats, wave: Floats) -> float | None:
    """Where `wave` first reaches 1; None if it does not, or in a gap."""
    first = int(np.argmax(wave >= 1))
    if not first or after_s[first] - after_s[first - 1] > 2 * np.median(np.diff(after_s)):
        return None
    return float(np.interp(1, wave[first - 1 : first + 1], after_s[first - 1 : first + 1]))
