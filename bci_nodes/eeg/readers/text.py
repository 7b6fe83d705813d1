"""Reads tables of samples: those of headsets, our own calibration files, and any like them."""

import logging
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from bci_nodes.eeg.channels import is_eeg, is_time, is_trigger, is_voltage
from bci_nodes.eeg.readers import calibration_csv
from bci_nodes.eeg.readers.capture import Capture, Channel, Marker, take_columns
from bci_nodes.eeg.readers.headsets import muse
from bci_nodes.eeg.readers.headsets.catalogue import describe
from bci_nodes.eeg.readers.headsets.description import Event
from bci_nodes.eeg.readers.options import ReadOptions
from bci_nodes.eeg.readers.rates import Told
from bci_nodes.eeg.readers.states import code_markers
from bci_nodes.eeg.readers.table import Table, read_table
from bci_nodes.eeg.readers.table_markers import event_rows, holds_only_words, worded
from bci_nodes.eeg.readers.table_time import Timing, read_stamps, repeated_rows, timing
from p300_core.errors import InputError

_log = logging.getLogger(__name__)

_FEWEST_ROWS = 3
_RATE = re.compile(r"sampl\w*[ _]?(?:rate|freq\w*)[^\d\n]{0,12}(\d+(?:[.,]\d+)?) *(khz)?", re.I)
_UNIT = re.compile(r"\bunits?\s*[=:]\s*(\w+)", re.IGNORECASE)
_LABEL_AND_UNIT = re.compile(r"(.+?)[ _]*[(\[_/ ](\w+)[)\]]?")


def read(path: Path, options: ReadOptions) -> Capture:
    table = read_table(path)
    notes = "\n".join(table.notes)
    calibration_csv.check_version(path, notes)
    described = describe(path, table, options)
    left_out = {described.table.names[n]: content for n, content in described.ignored.items()}
    # Under this name, nothing below takes a column for times, markers or EEG.
    names = [
        "unused" if n in described.ignored else name for n, name in enumerate(described.table.names)
    ]
    table = replace(described.table, names=names)

    told = Told(described.stated_hz or _stated_hz(notes), options.rate_hz, described.usual_hz)
    table, times, markers = _samples(path, table, told, ours=calibration_csv.is_ours(notes))
    positions, rate_hz = times.positions, times.rate_hz
    if not rate_hz and len(positions) < _FEWEST_ROWS:
        raise InputError(f"{path}: not a recording: it has hardly any rows of numbers")
    markers += _placed(described.events, times)
    flashes, used = calibration_csv.flashes(path, table, positions)
    markers += code_markers(flashes) if flashes else []

    unit = match[1] if (match := _UNIT.search(notes)) and is_voltage(match[1]) else described.unit
    channels: dict[int, Channel] = {}
    for column, name in enumerate(table.names):
        values, words = table.values[:, column], table.words[column]
        if column in described.ignored or (not name and not words and np.isnan(values).all()):
            continue
        label = name or str(column + 1)
        if column in used or is_time(name):
            left_out[label] = "markers" if column in used else "a time stamp"
        elif not words or not (is_eeg(name) or is_trigger(name)):
            channels[column] = _channel(label, unit)
        elif is_trigger(name) or holds_only_words(values, words):
            markers += [Marker(int(positions[r]), w, label) for r, w in worded(values, words)]
            left_out[label] = "markers"
        else:
            row, word = next(iter(words.items()))
            raise InputError(
                f"{path}: line {table.lines[row]}: '{word:.40}' in column {label} is not a number"
            )
    guessed = not (told.stated_hz or told.given_hz)
    if rate_hz and guessed and muse.is_muse([one.label for one in channels.values()]):
        rate_hz = muse.rate_hz(path, rate_hz, has_gaps=positions[-1] >= len(positions))
    return Capture(
        list(channels.values()),
        take_columns(table.values, list(channels)),
        rate_hz,
        markers,
        flashes,
        positions,
        times.breaks,
        exact_units=calibration_csv.is_ours(notes),
        left_out=left_out,
    )


def _stated_hz(notes: str) -> float | None:
    rate = _RATE.search(notes)
    return float(rate[1].replace(",", ".")) * (1000 if rate[2] else 1) if rate else None


def _samples(
    path: Path, table: Table, told: Told, ours: bool
) -> tuple[Table, Timing, list[Marker]]:
    """The rows that are samples, their timing, and the markers of rows that hold only an event."""
    stamps = read_stamps(path, table)
    if stamps is None:
        return table, timing(path, table, None, told), []
    rows, events = (np.zeros(0, np.int64), []) if ours else event_rows(table)
    event_stamps = stamps[[row for row, _, _ in events]]
    # The sample before each event stands in for a stamp that is missing or of no use.
    before = np.array([row - np.searchsorted(rows, row) - 1 for row, _, _ in events], np.int64)
    if len(rows):
        table, stamps = table.without_rows(rows), np.delete(stamps, rows)
    if len(again := repeated_rows(table, stamps)):
        _log.warning("%s: dropped %d rows that repeat the one before", path, len(again))
        table, stamps = table.without_rows(again), np.delete(stamps, again)
        before -= np.searchsorted(again, before, "right")
    times = timing(path, table, stamps, told)
    samples = times.positions[np.maximum(before, 0)]
    if times.clock:
        stamped = np.isfinite(event_stamps)
        samples[stamped] = times.clock.locate(event_stamps[stamped] * times.clock.tick_s)
    return table, times, [Marker(int(at), *e[1:]) for at, e in zip(samples, events, strict=True)]


def _placed(events: Sequence[Event], times: Timing) -> list[Marker]:
    samples = times.after_start(np.array([event.time_s for event in events]))
    return [Marker(int(at), e.name, e.origin) for at, e in zip(samples, events, strict=True)]


def _channel(name: str, unit: str) -> Channel:
    match = _LABEL_AND_UNIT.fullmatch(name)
    # The V of `EOG V` stands for vertical.
    if match and is_voltage(match[2]) and not name.lower().endswith((" v", "_v")):
        name, unit = match[1], match[2]
    return Channel(re.sub(r"(?i)^raw[ _]", "", name), unit=unit)
