"""Counts markers, finds those that a user names, and pairs them into flashes."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

import numpy as np

from bci_nodes.eeg.readers.capture import Flashes, Marker
from p300_core.errors import InputError

_SAME_FLASH_S = 0.03


def count_markers(markers: Sequence[Marker]) -> dict[str, int]:
    """The commonest first, under the names by which the flags find them."""
    several = len({marker.origin for marker in markers}) > 1
    return dict(Counter(_full_name(m) if several else m.name for m in markers).most_common())


def _full_name(marker: Marker) -> str:
    return f"{marker.origin}/{marker.name}" if marker.origin else marker.name


@lru_cache(maxsize=1024)
def spelling(name: str) -> str:
    """One spelling for `S  2` and `s2`, and for `2.0` and `+2`."""
    name = "".join(unicodedata.normalize("NFKC", name).split()).lower().removesuffix(".")
    return f"{float(name):.15g}" if re.fullmatch(r"[+-]?\d{1,15}(\.\d*)?", name) else name


def named(path: Path, markers: Sequence[Marker], word: str) -> list[Marker]:
    wanted = spelling(word)
    found = [m for m in markers if m.origin and spelling(_full_name(m)) == wanted]
    found = found or [marker for marker in markers if spelling(marker.name) == wanted]
    if bare := [marker for marker in found if not marker.origin]:
        return bare
    if len({marker.origin for marker in found}) > 1:
        meant = " or ".join(sorted({_full_name(marker) for marker in found}))
        raise InputError(f"{path}: the marker '{word}' could be {meant}; say which")
    return found


def pair(
    targets: Sequence[int], others: Sequence[int], coded: Sequence[tuple[int, int]], rate_hz: float
) -> Flashes:
    """Flashes from the samples of target and non-target markers, and (sample, code) pairs.

    With no non-target marker, each code marker is a flash, and a target marker only qualifies it.
    """
    reach = max(1.0, _SAME_FLASH_S * rate_hz)
    code_at, codes = np.array(sorted(coded), np.int64).reshape(-1, 2).T
    if len(codes) and not others:
        _, is_target = _nearest(np.sort(np.array(targets, np.int64)), code_at, reach)
        return Flashes(code_at, codes, is_target, labelled=bool(targets))

    onsets = np.array([*targets, *others], np.int64)
    order = np.argsort(onsets, kind="stable")
    onsets, is_target = onsets[order], order < len(targets)
    if not len(codes):
        return Flashes(onsets, np.zeros_like(onsets), is_target)
    nearest, near = _nearest(code_at, onsets, reach)
    onsets = np.where(near, np.minimum(onsets, code_at[nearest]), onsets)
    return Flashes(onsets, np.where(near, codes[nearest], 0), is_target)


def _nearest(among: np.ndarray, samples: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """For each sample the index of the nearest in `among`, and whether that is within reach."""
    if not len(among):
        return np.zeros_like(samples), np.zeros(len(samples), bool)
    nearest = np.searchsorted((among[1:] + among[:-1]) / 2, samples)
    return nearest, np.abs(among[nearest] - samples) <= reach
