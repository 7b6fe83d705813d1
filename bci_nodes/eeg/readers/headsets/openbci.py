"""Names the columns of the OpenBCI GUI's text files."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from bci_nodes.eeg.readers.headsets.description import Description
from bci_nodes.eeg.readers.options import ReadOptions
from bci_nodes.eeg.readers.table import Table

_UNIX_MS = 1e11


def describe(path: Path, table: Table, options: ReadOptions) -> Description | None:
    names = _column_names(table)
    return Description(replace(table, names=names)) if names else None


def _column_names(table: Table) -> list[str]:
    """The electrodes count from 1 in every version, as on the board and in its LSL stream."""
    if any(table.names):
        found = [re.fullmatch(r"EXG Channel (\d+)", name, re.I) for name in table.names]
        if not any(found):
            return []
        return [str(int(m[1]) + 1) if m else n for m, n in zip(found, table.names, strict=True)]
    notes = "\n".join(table.notes)
    if "openbci" not in notes.lower():
        return []

    # Before version 5 there is no header: an index, the electrodes, three sensors, the time.
    width = len(table.names)
    times = [
        column
        for column in range(width)
        if table.words[column] or np.any(table.values[:, column] > _UNIX_MS)
    ]
    stated = re.search(r"Number of channels\D{0,9}(\d+)", notes, re.IGNORECASE)
    filled = int(np.count_nonzero(np.isfinite(table.values).any(axis=0)))
    count = int(stated[1]) if stated else max((n for n in (4, 8, 16) if n < filled), default=0)
    return [
        "Sample Index" if n == 0 else str(n) if n <= count else "Time" if n in times else "Aux"
        for n in range(width)
    ]
