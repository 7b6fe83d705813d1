"""Reads tables of samples: Muse's, OpenBCI's, our own calibration files, and any like them."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from bci_nodes.eeg.channels import is_eeg, is_time, is_trigger, is_voltage
from bci_nodes.eeg.readers import calibration_csv, muse, openbci
from bci_nodes.eeg.readers.capture import Capture, Channel, Marker
from bci_nodes.eeg.readers.options import ReadOptions
from bci_nodes.eeg.readers.states import code_markers
from bci_nodes.eeg.readers.table import read_table
from bci_nodes.eeg.readers.table_time import timing, without_repeats
from bci_nodes.eeg.readers.triggers import pulses
from p300_core.errors import InputError

_RATE = re.compile(r"sampl\w*[ _]?(?:rate|freq\w*)[^\d\n]{0,12}(\d+(?:[.,]\d+)?) *(khz)?", re.I)
_UNIT = re.compile(r"\bunits?\s*[=:]\s*(\w+)", re.IGNORECASE)
_LABEL_AND_UNIT = re.compile(r"(.+?)[ _]*[(\[_/ ](\w+)[)\]]?")


def read(path: Path, options: ReadOptions) -> Capture:
    table = read_table(path)
    notes = "\n".join(table.notes)
    calibration_csv.check_version(path, notes)
    table = replace(table, names=openbci.column_names(table))
    table = without_repeats(path, table)

    rate = _RATE.search(notes)
    stated_hz = float(rate[1].replace(",", ".")) * (1000 if rate[2] else 1) if rate else None
    rate_hz, positions, breaks = timing(path, table, stated_hz, options.rate_hz)
    flashes, used = calibration_csv.flashes(path, table, positions)
    markers = code_markers(flashes) if flashes else []

    unit = match[1] if (match := _UNIT.search(notes)) else ""
    channels: dict[int, Channel] = {}
    for column, name in enumerate(table.names):
        values, words = table.values[:, column], table.words[column]
        if column in used or is_time(name) or (not name and not words and np.isnan(values).all()):
            continue
        if not words or not (is_eeg(name) or is_trigger(name)):
            channels[column] = _channel(name or str(column + 1), unit)
        elif is_trigger(name) or _holds_only_words(values, words):
            origin = name or str(column + 1)
            markers += [Marker(int(positions[r]), w, origin) for r, w in _worded(values, words)]
        else:
            row, word = next(iter(words.items()))
            raise InputError(
                f"{path}: line {table.lines[row]}: '{word:.40}' in column"
                f" {name or column + 1} is not a number"
            )
    if rate_hz and not stated_hz and muse.is_muse([one.label for one in channels.values()]):
        rate_hz = muse.rate_hz(path, rate_hz, has_gaps=positions[-1] >= len(positions))
    return Capture(
        list(channels.values()),
        table.values[:, list(channels)],
        rate_hz,
        markers,
        flashes,
        positions,
        breaks,
        exact_units=calibration_csv.is_ours(notes),
    )


def _channel(name: str, unit: str) -> Channel:
    match = _LABEL_AND_UNIT.fullmatch(name)
    # The V of `EOG V` stands for vertical.
    if match and is_voltage(match[2]) and not name.lower().endswith((" v", "_v")):
        name, unit = match[1], match[2]
    return Channel(name.removeprefix("RAW_"), unit=unit)


def _holds_only_words(values: np.ndarray, words: dict[int, str]) -> bool:
    """False for an electrode's numbers in a spelling that is not understood, such as `3.2 uV`."""
    spelt = sum(not word[:1].isalpha() for word in words.values())
    return not np.nan_to_num(values).any() and 2 * spelt < len(values)


def _worded(values: np.ndarray, words: dict[int, str]) -> list[tuple[int, str]]:
    """The markers of a column that holds words. A word repeated row after row is one marker."""
    if len(words) == len(values) and len(set(words.values())) == 1:
        return []  # A remark, or the person's name.
    return pulses(values) + [(row, w) for row, w in words.items() if words.get(row - 1) != w]
