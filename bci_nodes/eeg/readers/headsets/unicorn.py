"""The tables of g.tec's Unicorn, which state no rate and often have no header."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from bci_nodes.eeg.readers.assumptions import assume
from bci_nodes.eeg.readers.counters import counter_column
from bci_nodes.eeg.readers.headsets.description import Description, electrode_names
from bci_nodes.eeg.readers.options import ReadOptions
from bci_nodes.eeg.readers.table import Table
from bci_nodes.eeg.readers.triggers import counts_up, looks_like_trigger

_RATE_HZ = 250.0
_CAP = ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8")
_MOTION = [f"{sensor} {axis}" for sensor in ("Accelerometer", "Gyroscope") for axis in "XYZ"]
_BATTERY, _COUNTER, _VALID = 14, 15, 16
_MOST_COLUMNS = 19
_HEADER = re.compile(r"(eeg ?\d,){8}.*(bat|valid)", re.IGNORECASE)


def describe(path: Path, table: Table, options: ReadOptions) -> Description | None:
    if _HEADER.search(",".join(table.names)) and counter_column(table.names) is not None:
        return Description(table, usual_hz=_RATE_HZ)
    if any(table.names) or len(options.labels) > len(_CAP) or not _has_its_columns(table):
        return None
    assume(path, "by its columns, it is from a Unicorn")
    names = electrode_names(path, len(_CAP), _CAP, options)
    names += [*_MOTION, "Battery Level", "Counter", "Validation Indicator"]
    for column in range(len(names), len(table.names)):
        values = table.values[:, column]
        names.append(
            "Trigger" if looks_like_trigger(values) and not np.any(values % 1) else "Other"
        )
    return Description(replace(table, names=names[: len(table.names)]), usual_hz=_RATE_HZ)


def _has_its_columns(table: Table) -> bool:
    if not _COUNTER < len(table.names) <= _MOST_COLUMNS:
        return False
    values = np.nan_to_num(table.values)
    battery, counter = values[:, _BATTERY], values[:, _COUNTER]
    return bool(
        (counts_up(counter) or np.all(np.diff(counter) == 1))
        and 0 <= battery.min() <= battery.max() <= 100
        and np.count_nonzero(np.diff(battery)) < 0.1 * len(battery)
        and np.isin(values[:, _VALID : _VALID + 1], (0, 1)).all()
    )
