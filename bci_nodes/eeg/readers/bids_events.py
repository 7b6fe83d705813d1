"""Takes a recording's markers, gaps and cuts from its BIDS events.tsv."""

import logging
import math
import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from bci_nodes.eeg.readers.bids_files import Tsv
from bci_nodes.eeg.readers.capture import Capture, Integers, Marker
from bci_nodes.eeg.readers.cells import decimal_mark, number
from bci_nodes.eeg.readers.markers import spelling
from p300_core.errors import InputError

_log = logging.getLogger(__name__)

GAP = "BAD_ACQ_SKIP"
"""MNE's own name for samples that were filled in. Its filters and epochs leave them out."""
NOT_A_NUMBER = "BAD_NAN"
_CUT = re.compile(r"((bad|edge) )?boundary|new segment/?", re.IGNORECASE)
_NO_MARKERS = ("onset", "duration", "sample", "response_time", "hed", "channel")
_MAIN = ("trial_type", "value")
_MOST_LEVELS = 64
"""Another column with more is a count or a measurement."""


def with_events(
    capture: Capture, events: Tsv, rate_hz: float, positions: Integers | None
) -> Capture:
    """They replace the markers in the EEG file, which they mostly repeat."""
    marked, breaks = {}, list(capture.breaks)
    durations_s = _numbers(events, "duration")
    for line, at in samples_of(events, rate_hz).items():
        row, sample = events.rows[line], at
        if positions is not None:
            sample = int(positions[at]) if 0 <= at < len(positions) else -1
        kinds = [row.get(column, "") for column in _MAIN]
        if GAP in kinds or NOT_A_NUMBER in kinds:
            _blank(capture, row, at, round(np.nan_to_num(durations_s[line]) * rate_hz))
        elif any(map(_CUT.fullmatch, kinds)):
            breaks.append(sample)
        else:
            marked[line] = sample
    if untimed := sum(math.isnan(value) for value in _onsets_s(events, rate_hz).values()):
        _log.warning("%s: left out %d events that have no onset", events.path, untimed)
    return replace(capture, markers=_markers(events, marked) or capture.markers, breaks=breaks)


def samples_of(events: Tsv, rate_hz: float) -> dict[int, int]:
    """By line, of the events that have a time."""
    onsets_s = _onsets_s(events, rate_hz).items()
    return {line: round(at_s * rate_hz) for line, at_s in onsets_s if not math.isnan(at_s)}


def _onsets_s(events: Tsv, rate_hz: float) -> dict[int, float]:
    onsets_s = _numbers(events, "onset")
    if not any(map(math.isnan, onsets_s.values())):
        return onsets_s
    samples = _numbers(events, "sample")
    return {n: samples[n] / rate_hz if math.isnan(at_s) else at_s for n, at_s in onsets_s.items()}


def _numbers(events: Tsv, column: str) -> dict[int, float]:
    cells = {line: row.get(column, "") for line, row in events.rows.items()}
    mark, found = decimal_mark(cells.values()), {}
    for line, cell in cells.items():
        if (value := number(cell, mark)) is None or abs(value) > 1e12:
            raise InputError(f"{events.path}: line {line}: the {column} '{cell:.40}' is no number")
        found[line] = value
    return found


def _blank(capture: Capture, row: dict[str, str], first: int, count: int) -> None:
    named = row.get("channel", "").split("|")
    columns = [n for n, channel in enumerate(capture.channels) if channel.label in named]
    capture.values[max(first, 0) : max(first + count, 0), columns or slice(None)] = np.nan


def _markers(events: Tsv, samples: dict[int, int]) -> list[Marker]:
    """Each column is an origin. A plain `2` is a value, unless a trial type could be meant."""
    columns: dict[str, dict[int, str]] = defaultdict(dict)
    for line in samples:
        for column, cell in events.rows[line].items():
            if cell and column not in _NO_MARKERS:
                columns[column][line] = cell
    kinds, values = ({n: spelling(c) for n, c in columns[each].items()} for each in _MAIN)
    rivals = set(kinds.values()) & set(values.values())
    markers: list[Marker] = []
    taken: list[dict[int, str]] = []
    for column in dict.fromkeys((*_MAIN, *columns)):
        cells = columns[column]
        if cells in taken or (column not in _MAIN and len(set(cells.values())) > _MOST_LEVELS):
            continue
        taken.append(cells)
        origin = "" if column == "value" and not rivals else column
        for line, cell in cells.items():
            before, _, after = cell.partition("/")  # As in Stimulus/S 2.
            tagged = column in _MAIN and before and after
            markers.append(Marker(samples[line], *((after, before) if tagged else (cell, origin))))
    return markers
