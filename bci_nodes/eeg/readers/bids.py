"""Lays a BIDS recording's sidecars over what its EEG file holds.

MNE-BIDS would hand the file to MNE unguarded, and keep only one column of the events.
"""

import logging
import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from bci_nodes.eeg.channels import derivation, is_voltage, listed
from bci_nodes.eeg.readers.assumptions import assume
from bci_nodes.eeg.readers.bids_events import with_events
from bci_nodes.eeg.readers.bids_files import Tsv, find_tsv, read_json
from bci_nodes.eeg.readers.capture import Capture, Channel
from p300_core.errors import InputError
from p300_core.files import read_bytes

_log = logging.getLogger(__name__)


def with_sidecars(path: Path, capture: Capture) -> Capture:
    if capture.rate_hz and (events := find_tsv(path, "events", "onset")):
        # An EDF file whose counter shows a loss is closed up, and its events count its rows.
        rows = None if path.suffix.lower() == ".xdf" else capture.positions
        capture = _without_padding(with_events(capture, events, capture.rate_hz, rows))
    if channels := find_tsv(path, "channels", "name"):
        capture = _with_channels(path, capture, channels)
    _check_description(path, capture)
    return capture


def _without_padding(capture: Capture) -> Capture:
    """EDF and BDF fill up their last second, which is no loss of samples."""
    last = capture.values[-math.ceil(capture.rate_hz or 1) :]
    padded = int(np.argmin(np.isnan(last[::-1]).all(axis=1)))
    trim = padded and capture.positions is None
    return replace(capture, values=capture.values[:-padded]) if trim else capture


def _with_channels(path: Path, capture: Capture, table: Tsv) -> Capture:
    channels, stored = list(capture.channels), _stored_scales(path)
    for column, row in _rows_by_column(table, [c.label for c in channels]).items():
        own = channels[column]
        label = row["name"] if own.label.isdecimal() and row["name"] else own.label
        channel = Channel(label, row.get("type", "").lower() or own.kind, own.unit)
        if (scale := stored.get(own.label, stored.get(""))) and is_voltage(row.get("units", "")):
            capture.values[:, column] *= scale
            channel = replace(channel, unit=row["units"])
        if row.get("status", "").lower() == "bad":
            capture.values[:, column] = np.nan
            _log.warning("%s: channel %s is marked bad, and is not used", path, label)
        channels[column] = channel
    return replace(capture, channels=channels)


def _rows_by_column(table: Tsv, labels: list[str]) -> dict[int, dict[str, str]]:
    """By name. Failing that, by place, if the table is as long as the file and that row is free."""
    rows, own = list(table.rows.values()), list(map(derivation, labels))
    names, found, guessed = [derivation(row["name"]) for row in rows], {}, []
    for column, label in enumerate(labels):
        if own[column] in names:
            found[column] = rows[names.index(own[column])]
        elif len(rows) == len(labels) and names[column] not in own:
            found[column] = rows[column]
            guessed += [label] * (not label.isdecimal())
    if guessed:
        assume(table.path, f"channels.tsv has other names for {listed(guessed)}; taken in order")
    if unknown := [label for column, label in enumerate(labels) if column not in found]:
        _log.warning("%s: it does not list %s of the EEG file", table.path, listed(unknown))
    return found


def _stored_scales(path: Path) -> dict[str, float]:
    """For the channels whose file states no unit, what undoes MNE's guess; "" stands for all."""
    if (suffix := path.suffix.lower()) == ".set":
        return {"": 1e6}
    if suffix not in (".edf", ".bdf"):
        return {}
    count = int(read_bytes(path, limit=256)[252:])
    header = read_bytes(path, limit=256 + 104 * count)[256:].decode("latin-1")
    fields = ((header[16 * n :][:16], header[96 * count + 8 * n :][:8]) for n in range(count))
    return {label.strip(): 1.0 for label, unit in fields if not unit.strip().endswith("V")}


def _check_description(path: Path, capture: Capture) -> None:
    description = read_json(path)
    stated_hz, rate_hz = description.get("SamplingFrequency"), capture.rate_hz
    if isinstance(stated_hz, int | float) and rate_hz and abs(stated_hz / rate_hz - 1) > 1e-3:
        assume(path, f"its eeg.json says {stated_hz:g} Hz, but its own {rate_hz:g} Hz is used")
    kind = str(description.get("RecordingType")).lower()
    if kind == "epoched":
        raise InputError(f"{path}: it is cut into epochs; give the continuous recording")
    if kind == "discontinuous" and not capture.breaks:
        _log.warning("%s: its eeg.json calls it discontinuous, but no cut is marked", path)
