"""Reads the MATLAB structs of the BNCI Horizon 2020 data sets."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from bci_nodes.eeg.readers.assumptions import assume
from bci_nodes.eeg.readers.capture import Capture, Channel, Flashes, Integers, Marker, numbered
from bci_nodes.eeg.readers.clock import fit_clock
from bci_nodes.eeg.readers.mat_variables import Variables
from bci_nodes.eeg.readers.options import ReadOptions
from bci_nodes.eeg.readers.states import code_markers, flashes_from_states
from bci_nodes.eeg.readers.triggers import counts_up
from p300_core.errors import InputError

_TARGET, _OTHER = re.compile("target", re.I), re.compile(r"non?\W?_?target", re.I)


def runs_in(variables: Variables) -> list[dict[str, Any]]:
    """Each is a struct, alone, in a cell or in an array; or else the file's own variables."""
    found = []
    for value in (variables.arrays, *variables.structs().values()):
        for struct in value if isinstance(value, list) else [value]:
            if not isinstance(struct, dict):
                continue
            if {"X", "y"} <= set(struct) and ("trial" in struct or "y_stim" in struct):
                found += _unpacked(struct)
            elif {"train", "test"} <= set(struct):
                found += [{"rows": struct[part]} for part in ("train", "test")]
    return found


def _unpacked(struct: dict[str, Any]) -> list[dict[str, Any]]:
    """An array of structs comes as one struct of lists."""
    if not isinstance(struct["X"], list):
        return [struct]
    return [dict(zip(struct, run, strict=True)) for run in zip(*struct.values(), strict=True)]


def capture(path: Path, runs: Sequence[dict[str, Any]], options: ReadOptions) -> Capture:
    parts = [
        _rows(Variables(path, run), options) if "rows" in run else _run(Variables(path, run))
        for run in runs
    ]
    if any((p.channels, p.rate_hz) != (parts[0].channels, parts[0].rate_hz) for p in parts):
        raise InputError(f"{path}: its runs differ in their channels or rate")
    starts = np.cumsum([0, *(len(part.values) for part in parts)])[:-1].tolist()
    placed = list(zip(starts, parts, strict=True))
    flashes = None
    if flashed := [(start, part.flashes) for start, part in placed if part.flashes]:
        marked = [f.selections for _, f in flashed if f.selections is not None]
        flashes = Flashes(
            np.concatenate([start + f.onsets for start, f in flashed]),
            np.concatenate([f.codes for _, f in flashed]),
            np.concatenate([f.targets for _, f in flashed]),
            selections=np.concatenate(marked) if len(marked) == len(flashed) else None,
        )
    return replace(
        parts[0],
        values=np.concatenate([part.values for part in parts]),
        markers=[replace(m, sample=start + m.sample) for start, p in placed for m in p.markers],
        flashes=flashes,
        run_starts=starts[1:],
    )


def _run(run: Variables) -> Capture:
    """`X` is (sample, channel). `y` has a class for each sample, or for each of `trial`."""
    path, samples, classes = run.path, run.numbers("X"), run.numbers("y").ravel().astype(np.int64)
    trials = run.numbers("trial").ravel() - 1 if "trial" in run.arrays else np.zeros(0)
    labels = run.words("channels")
    if samples.ndim == 2 and len(samples) < samples.shape[1]:
        samples = samples.T
    if samples.ndim != 2 or len(labels) not in (0, samples.shape[1]):
        raise InputError(
            f"{path}: X has shape {samples.shape}, but {len(labels)} channels are named"
        )
    channels = [Channel(label) for label in labels] or numbered(samples.shape[1])
    names, codes = dict(enumerate(run.words("classes"), 1)), None
    if len(classes) == len(samples):
        codes = run.numbers("y_stim").ravel().astype(np.int64) if "y_stim" in run.arrays else None
        if codes is not None and len(codes) != len(samples):
            raise InputError(f"{path}: y_stim has {len(codes)} values for {len(samples)} samples")
        changes = np.diff(classes, prepend=0) | (0 if codes is None else np.diff(codes, prepend=0))
        onsets = np.flatnonzero((changes != 0) & (classes > 0))
        classes = classes[onsets]
    elif len(classes) == len(trials):
        onsets = np.asarray(trials, np.int64)
    else:
        raise InputError(f"{path}: y has {len(classes)} values, not one a sample or one a trial")

    pairs = list(zip(onsets.tolist(), classes.tolist(), strict=True))
    markers = [Marker(at, str(number), "y") for at, number in pairs]
    markers += [Marker(at, names[number], "classes") for at, number in pairs if number in names]
    flashes = None
    if codes is not None and (target := _target_class(path, names, classes)):
        by_letter = 0 < len(trials) < len(onsets) / 2
        selections = np.searchsorted(trials, onsets, "right") if by_letter else None
        flashes = Flashes(onsets, codes[onsets], classes == target, selections=selections)
    return Capture(channels, samples, run.rate_hz(), markers, flashes)


def _target_class(path: Path, names: dict[int, str], classes: Integers) -> int | None:
    if not np.isin(classes, (1, 2)).all():
        return None
    if any(map(_OTHER.fullmatch, names.values())):
        return next((number for number, name in names.items() if _TARGET.fullmatch(name)), None)
    if np.mean(classes == 2) > 0.5:
        return None
    assume(path, "y is 2 for a target and 1 for a non-target", warn=False)
    return 2


def _rows(run: Variables, options: ReadOptions) -> Capture:
    """As g.tec's speller saves them: the time, the EEG, the flash code, and 1 at a target."""
    path, rows = run.path, run.numbers("rows")
    if rows.ndim != 2 or len(rows) < 4 or not counts_up(rows[0]) or np.any(rows[-2:] % 1):
        raise InputError(f"{path}: train and test are not rows of time, EEG, flashes and targets")
    if not np.isin(rows[-1], (0, 1)).all():
        raise InputError(f"{path}: the last row of train and test must hold only 0 and 1")
    codes, types = rows[-2:].astype(np.int64)
    flashes = flashes_from_states(codes, types, None)
    rate_hz = fit_clock(path, rows[0], None, options.rate_hz).rate_hz
    return Capture(numbered(len(rows) - 3), rows[1:-2].T, rate_hz, code_markers(flashes), flashes)
