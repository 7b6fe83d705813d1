"""Which electrodes cannot be trusted."""

import logging
from collections import Counter
from collections.abc import Collection, Iterable

import numpy as np
from numpy.typing import NDArray

from bci_nodes.eeg.channels import is_eog
from bci_nodes.eeg.recording import Recording
from p300_core.geometry import Floats

_log = logging.getLogger(__name__)

_RAILED_SHARE = 0.25
_NOISY, _FAINT = 12.0, 0.02
"""As multiples of the median electrode, so that the unit does not matter."""
_TOLERATED_SHARE = 0.3
_HELD_SHARE = 0.8
"""Of the extreme samples. Not all, since the live part of the second has an extreme too."""
_PRECEDENCE = ("not a number", "railed", "flat", "noisy")
"""Among faults that are seen equally often. The step into a flat stretch looks like noise."""


def electrode_faults(stretches: Iterable[Floats], rate_hz: float) -> list[str]:
    """What is wrong with each column of (sample, channel) for much of the time; empty if nothing.

    Gaps, in which every column is missing, are no fault of an electrode.
    """
    seconds = []
    for samples in stretches:
        present = samples[np.isfinite(samples).any(axis=1)]
        parts = np.array_split(present, max(round(len(present) / rate_hz), 1))
        seconds += [_faults(part) for part in parts if len(part) > 1]
    faults = []
    for column in zip(*seconds, strict=True):
        seen = Counter(filter(None, column))
        much = seen.total() > _TOLERATED_SHARE * len(seconds)
        faults.append(max(_PRECEDENCE, key=seen.__getitem__) if much else "")
    return faults


def faulty_electrodes(recording: Recording, known: Collection[str] = ()) -> set[str]:
    """Those that are `known` to be, and those that are during the flashes, with a warning."""
    stretches = (
        block.samples[block.onsets[0] : block.onsets[-1] + round(recording.rate_hz)]
        for block in recording.blocks
    )
    faulty, faults = set(known), electrode_faults(stretches, recording.rate_hz)
    for label, fault in zip(recording.labels, faults, strict=False):
        if fault and label not in faulty and not (is_eog(label) and fault == "noisy"):
            _log.warning("%s: electrode %s is %s, and is left out", recording.source, label, fault)
            faulty.add(label)
    return faulty


def _faults(samples: Floats) -> list[str]:
    missing = ~np.isfinite(samples).all(axis=0)
    samples = np.where(missing, 0, samples)
    extreme = (samples == samples.min(axis=0)) | (samples == samples.max(axis=0))
    size = samples.std(axis=0)
    live = np.ptp(samples, axis=0) > 0
    usual = np.median(size[live]) if live.any() else 0
    flat = ~live | (size < _FAINT * usual)
    pinned = extreme.mean(axis=0) > _RAILED_SHARE
    for column in np.flatnonzero(pinned & ~flat):
        flat[column] = _is_partly_flat(samples[:, column], extreme[:, column], usual)
    faults = {
        "not a number": missing,
        "flat": flat,
        "railed": pinned,
        "noisy": size > _NOISY * usual,
    }
    return np.select(list(faults.values()), list(faults), "").tolist()


def _is_partly_flat(wave: Floats, extreme: NDArray[np.bool_], usual: float) -> bool:
    """Whether it holds one level once, and is otherwise of an ordinary size.

    That level can be the second's highest or lowest, as a rail is. But a railed electrode meets
    its rail again and again, or swings far on the way there.
    """
    level = np.quantile(wave[extreme], 0.5, method="nearest")
    held = np.abs(wave - level) <= _FAINT * usual
    starts, ends = np.flatnonzero(np.diff(held, prepend=False, append=False)).reshape(-1, 2).T
    longest = np.argmax(ends - starts)
    spell = slice(starts[longest], ends[longest])
    rest = np.delete(wave, spell)
    once = extreme[spell].sum() >= _HELD_SHARE * extreme.sum()
    return bool(once and (not rest.size or rest.std() <= _NOISY * usual))
