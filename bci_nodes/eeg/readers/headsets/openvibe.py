"""OpenViBE's CSV files, in which the events of one sample share a row."""

import re
from pathlib import Path

import numpy as np

from bci_nodes.eeg.readers.headsets.description import Description, Event
from bci_nodes.eeg.readers.options import ReadOptions
from bci_nodes.eeg.readers.table import Table
from p300_core.errors import InputError

_TIME = re.compile(r"time ?: ?(\d+(?:\.\d+)?) ?hz", re.IGNORECASE)
_EVENT_COLUMNS = ("eventid", "eventdate", "eventduration")


def describe(path: Path, table: Table, options: ReadOptions) -> Description | None:
    names = [re.sub("[ _-]", "", name.lower()) for name in table.names]
    times = [(n, match) for n, name in enumerate(names) if (match := _TIME.fullmatch(name))]
    if not times:
        return None
    time, rate = times[0]
    ignored = {n: "markers" for n, name in enumerate(names) if name in _EVENT_COLUMNS}
    events, start_s = [], next(filter(np.isfinite, table.values[:, time]), 0.0)
    if "eventid" in names:
        ids = _joined(path, table, names.index("eventid"))
        dates = _joined(path, table, names.index("eventdate")) if "eventdate" in names else {}
        for row, codes in ids.items():
            times_s = dates.get(row) or [table.values[row, time]] * len(codes)
            if len(times_s) != len(codes):
                raise InputError(
                    f"{path}: line {table.lines[row]} has {len(codes)} events,"
                    f" but {len(times_s)} dates"
                )
            events += [
                Event(time_s - start_s, f"{code:.15g}", "Event Id")
                for time_s, code in zip(times_s, codes, strict=True)
            ]
    return Description(table, float(rate[1]), events=events, ignored=ignored)


def _joined(path: Path, table: Table, column: int) -> dict[int, list[float]]:
    """By row, the numbers that colons join in a cell."""
    values = table.values[:, column]
    found = {int(row): [values[row]] for row in np.flatnonzero(np.isfinite(values))}
    for row, word in table.words[column].items():
        try:
            found[row] = [float(part.replace(",", ".")) for part in word.split(":")]
        except ValueError:
            raise InputError(
                f"{path}: line {table.lines[row]}: '{word:.40}' in column {table.names[column]}"
                " is not numbers joined by colons"
            ) from None
    return found
