"""What our BIDS export adds to the sidecars, so that it reads back as its log would."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from pydantic import Field

from bci_nodes.eeg.readers.bids_events import samples_of
from bci_nodes.eeg.readers.bids_files import find_tsv, read_json
from bci_nodes.eeg.readers.capture import Capture, Flashes
from bci_nodes.eeg.readers.cells import number
from bci_nodes.logged.recording import warn_of_model_labels
from p300_core.errors import InputError
from p300_core.settings import Versioned, validate

KEY = "p300_nav"
COLUMNS = {
    "block": "Numbers the selections. Only the flashes to train on have one.",
    "flash_code": "In a calibration, the group that the flash lit, from 1.",
    "target": "1 if the flash lit what the rider wanted, and 0 if not.",
}


class Extras(Versioned):
    """Under `KEY` in eeg.json."""

    options: tuple[tuple[int, ...], ...] = ()
    """The flash codes of each."""
    screen_delay_s: float = Field(0.0, ge=-1, le=1)
    model_labelled: bool = False


def cells_of(flashes: Flashes) -> dict[int, tuple[object, ...]]:
    """Those of `COLUMNS`, by each flash's sample."""
    blocks = np.cumsum(np.diff(np.asarray(flashes.selections), prepend=-1) != 0)
    rows = zip(flashes.onsets.tolist(), blocks, flashes.codes, flashes.targets, strict=True)
    return {
        onset: (block, code or "n/a", int(target) if flashes.labelled else "n/a")
        for onset, block, code, target in rows
    }


def with_our_events(path: Path, capture: Capture) -> Capture:
    description = read_json(path)
    if not (
        KEY in description and capture.rate_hz and (table := find_tsv(path, "events", "onset"))
    ):
        return capture
    extras = validate(Extras, description[KEY], f"{path}: its eeg.json: {KEY}")
    if extras.model_labelled:
        warn_of_model_labels(path)
    rows = []
    for line, sample in samples_of(table, capture.rate_hz).items():
        cells = [number(table.rows[line].get(column, ""), ".") for column in COLUMNS]
        if None in cells:
            raise InputError(f"{table.path}: line {line}: {', '.join(COLUMNS)} must be numbers")
        rows.append((sample, *cells))
    found = np.array(rows, float).reshape(-1, 1 + len(COLUMNS))
    found = found[np.isfinite(found[:, 1])]
    known = np.isfinite(found[:, 3])
    onsets, blocks, codes, targets = np.nan_to_num(found[known | ~known.any()]).astype(np.int64).T
    layout = tuple(map(frozenset, extras.options))
    flashes = Flashes(onsets, codes, targets > 0, bool(known.any()), blocks, layout)
    own = flashes if len(onsets) else None
    return replace(capture, flashes=own, screen_delay_s=extras.screen_delay_s)
