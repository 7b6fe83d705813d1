"""Emotiv's CSV, EDF and BDF files, and the file of markers that EmotivPRO saves beside them."""

import csv
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bci_nodes.eeg.channels import is_eeg
from bci_nodes.eeg.readers.capture import Capture, Marker
from bci_nodes.eeg.readers.cells import number
from bci_nodes.eeg.readers.counters import count, counter_column
from bci_nodes.eeg.readers.headsets.description import Description, Event
from bci_nodes.eeg.readers.markers import spelling
from bci_nodes.eeg.readers.options import ReadOptions
from bci_nodes.eeg.readers.table import Table
from bci_nodes.eeg.readers.triggers import pulses, whole
from p300_core.errors import InputError
from p300_core.files import find_beside, read_any_text
from p300_core.geometry import Floats

_LABELS = re.compile(r"\blabels: *([^,;|\t\"\n]+?) *(?:[,;|\t\"\n]|\w+:|$)")
_RATE = re.compile(r"\bsampling(?: rate)?: *(?:[^,\n]*?eeg_)?(\d+)", re.IGNORECASE)
_ABOUT_MARKERS = ("markerindex", "markertype")
_MARKER_VALUES = ("marker", "markervalueint")
_MARKER_FILE = "_intervalMarker.csv"


def describe(path: Path, table: Table, options: ReadOptions) -> Description | None:
    notes, names = "\n".join(table.notes), table.names
    if (labels := _LABELS.search(notes)) and _is_emotiv(labels[1].split()):
        names = labels[1].split()
        if len(names) > len(table.names) or np.isfinite(table.values[:, len(names) :]).any():
            raise InputError(
                f"{path}: its first line names {len(names)} columns, but it has {len(table.names)}"
            )
        names += [""] * (len(table.names) - len(names))
    if not _is_emotiv(names):
        return None
    names = [re.sub(r"(?i)^eeg\.", "", name) if is_eeg(name) else name for name in names]
    keys = [_key(name) for name in names]
    ignored = _tidy_markers(keys, table.values)
    if {"timestamps", "timestampms"} <= set(keys):
        seconds, rest = keys.index("timestamps"), keys.index("timestampms")
        if np.nanmax(table.values[:, rest]) <= 1000:
            table.values[:, seconds] += table.values[:, rest] / 1000
        else:
            ignored[seconds] = "a time stamp"
    return Description(
        replace(table, names=names),
        float(rate[1]) if (rate := _RATE.search(notes)) else None,
        unit="uV",
        events=_events(path, _has_markers(keys, table.values)),
        ignored=ignored,
    )


def complete(path: Path, capture: Capture) -> Capture:
    """An EDF or BDF file with its gaps and the markers beside it, if it is Emotiv's."""
    labels = [channel.label for channel in capture.channels]
    if not _is_emotiv(labels):
        return capture
    keys = [_key(label) for label in labels]
    ignored = _tidy_markers(keys, capture.values)
    column = counter_column(labels)
    counted = None if column is None else count(whole(capture.values[:, column]))
    positions = counted.positions if counted else np.arange(len(capture.values))
    last = len(positions) - 1
    markers = [replace(m, sample=int(positions[min(m.sample, last)])) for m in capture.markers]
    markers += [
        Marker(round(event.time_s * (capture.rate_hz or 0)), event.name, event.origin)
        for event in _events(path, _has_markers(keys, capture.values))
    ]
    kept = [n for n in range(len(labels)) if n not in ignored]
    return replace(
        capture,
        channels=[capture.channels[n] for n in kept],
        values=capture.values[:, kept],
        markers=markers,
        positions=positions,
        left_out={labels[n]: content for n, content in ignored.items()},
    )


def _key(name: str) -> str:
    return re.sub(r"^eeg\.|[ _]", "", name.lower())


def _is_emotiv(names: Sequence[str]) -> bool:
    return {"counter", "interpolated"} <= set(map(_key, names))


def _tidy_markers(keys: list[str], values: Floats) -> dict[int, str]:
    """Clears the marker that ends an interval. Gives the columns that only describe a marker."""
    columns = [n for n, key in enumerate(keys) if key in _ABOUT_MARKERS]
    if "markervalueint" in keys:
        for column in columns:
            ends = whole(np.nan_to_num(values[:, column])) < -0.5
            values[ends, keys.index("markervalueint")] = 0
    return dict.fromkeys(columns, "about the markers")


def _has_markers(keys: list[str], values: Floats) -> bool:
    return any(pulses(values[:, n]) for n, key in enumerate(keys) if key in _MARKER_VALUES)


def _events(path: Path, has_values: bool) -> list[Event]:
    """Each marker under its label, and under its value unless the samples carry that too."""
    # The samples' file has a suffix for each stream in it, as in `run.md.pm.csv`.
    stems = (path.name[: dot.start()] for dot in reversed([*re.finditer(r"\.|$", path.name)]))
    beside = next(filter(None, (find_beside(path, stem + _MARKER_FILE) for stem in stems)), None)
    if not beside:
        return []
    lines = read_any_text(beside).splitlines()
    first = next((n for n, line in enumerate(lines) if "latency" in line.lower()), None)
    if first is None:
        raise InputError(f"{beside}: it has no column latency")
    rows = csv.reader(lines[first:], delimiter=max(",;\t", key=lines[first].count))
    names = [_key(name) for name in next(rows)]
    values, labels = [], []
    for row in filter(lambda row: "".join(row).strip(), rows):
        cells = dict(zip(names, map(str.strip, row), strict=False))
        time_s = number(cells.get("latency", "").replace(",", "."), ".")
        if time_s is None or not np.isfinite(time_s):
            raise InputError(f"{beside}: line {first + rows.line_num}: the latency is not a number")
        values.append(Event(time_s, cells.get("markervalue", ""), "marker_value"))
        labels.append(Event(time_s, cells.get("type", ""), "type"))
    taken = {spelling(event.name) for event in values}
    labels = [event for event in labels if spelling(event.name) not in taken]
    return [event for event in labels + ([] if has_values else values) if event.name]
