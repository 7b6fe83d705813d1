"""The markers in a table's columns, and the rows that hold an event in place of a sample."""

import numpy as np

from bci_nodes.eeg.channels import is_eeg, is_time, is_trigger
from bci_nodes.eeg.readers.capture import Integers
from bci_nodes.eeg.readers.cells import Words
from bci_nodes.eeg.readers.counters import counter_column
from bci_nodes.eeg.readers.table import Table
from bci_nodes.eeg.readers.triggers import pulses
from p300_core.geometry import Floats


def event_rows(table: Table) -> tuple[Integers, list[tuple[int, str, str]]]:
    """Rows with a marker or another sensor in place of EEG; and each marker's row, name and column.

    A row without EEG that is counted, or holds nothing else, is a sample that was lost.
    """
    empty, counter = np.arange(len(table.values)), counter_column(table.names)
    for column, name in enumerate(table.names):
        if is_eeg(name) or column == counter:
            empty = empty[np.isnan(table.values[empty, column])]
    rows, events = [], []
    for column, name in enumerate(table.names if len(empty) < len(table.values) else ()):
        values = table.values[empty, column]
        if is_trigger(name):
            for row, value in zip(empty.tolist(), np.nan_to_num(values), strict=True):
                if word := table.words[column].get(row, f"{value:.10g}" if value else ""):
                    events.append((row, word, name))
        elif not is_time(name):
            rows += empty[np.isfinite(values)].tolist()
    return np.unique(np.array(rows + [row for row, _, _ in events], np.int64)), events


def holds_only_words(values: Floats, words: Words) -> bool:
    """False for an electrode's numbers in a spelling that is not understood, such as `3.2 uV`."""
    spelt = sum(not word[:1].isalpha() for word in words.values())
    return not np.nan_to_num(values).any() and 2 * spelt < len(values)


def worded(values: Floats, words: Words) -> list[tuple[int, str]]:
    """The markers of a column that holds words. A word repeated row after row is one marker."""
    if len(words) == len(values) and len(set(words.values())) == 1:
        return []  # A remark, or the person's name.
    return pulses(values) + [(row, w) for row, w in words.items() if words.get(row - 1) != w]
