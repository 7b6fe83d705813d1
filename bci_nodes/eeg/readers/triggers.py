"""Recognises trigger and counter columns by their values, and reads a trigger's pulses."""

import numpy as np

from p300_core.geometry import Floats

_FEWEST_SAMPLES = 100
_ENOUGH_SAMPLES = 10_000
_MOST_LEVELS = 256
_FEWEST_CHANGES = 4
_FEWEST_NOISY_PULSES = 10


def counts_up(values: Floats) -> bool:
    """A counter or a clock hardly ever falls, unlike any electrode. A clock may rise in bursts."""
    values = _finite(values)
    rises = np.count_nonzero(values[1:] > values[:-1])
    falls = np.count_nonzero(values[1:] < values[:-1])
    return bool(rises >= _FEWEST_SAMPLES and falls < 0.1 * rises)


def looks_like_trigger(values: Floats) -> bool:
    """A trigger jumps between a few levels. Flat and railed electrodes must not pass for one."""
    if len(values) < _FEWEST_SAMPLES:
        return False
    finite = _finite(values)
    if 0 < len(finite) < len(values) / 3 and len(np.unique(finite)) <= _MOST_LEVELS:
        present = np.isfinite(values)  # Markers in a column that is otherwise left empty.
        if np.mean(present[1:][present[:-1]].tolist() or [0]) < 0.5:
            return True
    changes = finite[1:] != finite[:-1]
    if not changes.any():
        return False
    restless = np.count_nonzero(changes) > 0.3 * len(changes)
    return _is_noisy_trigger(finite) if restless else _is_stepped(finite)


def _finite(values: Floats) -> Floats:
    known = np.isfinite(values)
    return values if known.all() else values[known]


def _is_stepped(values: Floats) -> bool:
    levels = np.unique(values)
    changes = np.diff(values) != 0
    restless = np.count_nonzero(changes[:-2] & changes[1:-1] & changes[2:])
    if len(levels) > _MOST_LEVELS or restless > 0.2 * changes.sum():
        return False  # An electrode that worked for a part of the time.
    if levels[0] < 0 < levels[-1] and np.abs(levels).min() > 0.5 * np.abs(levels).max():
        return False  # It swings from rail to rail.
    return bool(changes.sum() >= _FEWEST_CHANGES)


def _is_noisy_trigger(values: Floats) -> bool:
    """An analogue input rests near zero, and jumps far above its noise with no slope between."""
    some = values[:: len(values) // _ENOUGH_SAMPLES + 1]
    rest = np.median(some)
    height, noise = np.abs(values - rest), 1.5 * np.median(np.abs(some - rest))
    if np.count_nonzero(height > 30 * noise) < len(values) // 1000:
        return False  # As nearly every electrode is, and without sorting a long one.
    top = np.percentile(height, 99.9)
    if top <= 30 * noise or abs(rest) > 0.05 * top:
        return False
    high = height > max(0.1 * top, 12 * noise)
    if np.ptp(height[high]) == 0:
        return False  # An electrode that now and then sticks at its rail.
    between = (height > 6 * noise) & ~high
    restless = high[1:] & high[:-1] & (np.abs(np.diff(values)) > 10 * noise)
    count = np.count_nonzero(high[1:] & ~high[:-1])
    return bool(count >= _FEWEST_NOISY_PULSES and between.sum() + restless.sum() < 0.2 * count)


def pulses(values: Floats) -> list[tuple[int, str]]:
    """The row at which each pulse begins, and its level as a marker's name."""
    values = np.nan_to_num(values, posinf=0, neginf=0)
    if len(values) >= _FEWEST_SAMPLES and np.mean(np.diff(values) != 0) > 0.5:
        if not _is_noisy_trigger(values):
            return []
        values = _without_noise(values)
    values = whole(values)
    levels, counts = np.unique(values, return_counts=True)
    rest = 0 if np.mean(values == 0) >= 0.05 else levels[counts.argmax()]
    active = (values != rest) & (values != 0)
    begins = active & (np.diff(values, prepend=rest) != 0)
    if begins.sum() > 0.9 * active.sum():
        begins = active  # Where pulses last one sample, two in a row are a marker logged twice.
    return [(int(row), f"{values[row]:.10g}") for row in np.flatnonzero(begins)]


def whole(values: Floats) -> Floats:
    """A trigger that was stored as if it were EEG comes back as inexact microvolts, or as volts."""
    for scaled in (values, values * 1e6):
        whole = np.round(scaled)
        if whole.any() and np.abs(scaled - whole).max() < 0.1:
            return whole
    return values


def _without_noise(values: Floats) -> Floats:
    """Gives all the samples of one level the same round value."""
    height = values - np.median(values)
    order = np.argsort(height)
    jumps = np.flatnonzero(np.diff(height[order]) > 6 * np.median(np.abs(height)))
    clean = np.zeros_like(values)
    for level in np.split(order, jumps + 1):
        if np.abs(height[level]).min() > 0.05 * np.abs(height).max():
            clean[level] = float(f"{np.median(height[level]):.2g}")
    return clean
