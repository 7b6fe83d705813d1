"""The flashes of a table that has a column for their codes, as our own calibration files do."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from bci_nodes.eeg.readers.capture import Flashes, Integers, Layout
from bci_nodes.eeg.readers.states import flashes_from_states
from bci_nodes.eeg.readers.table import Table
from p300_core.errors import InputError

FORMAT = 1
_TITLE = re.compile(r"p300_nav calibration\W+format\W+(\d+)", re.IGNORECASE)
_OPTIONS = re.compile(r"^\W*Options\s*=(.*)$", re.IGNORECASE | re.MULTILINE)


def is_ours(notes: str) -> bool:
    return bool(_TITLE.search(notes))


def check_version(path: Path, notes: str) -> None:
    if (title := _TITLE.search(notes)) and int(title[1]) > FORMAT:
        raise InputError(
            f"{path}: it has calibration format {title[1]}, and this version reads up to {FORMAT};"
            " update p300_nav"
        )


def flashes(path: Path, table: Table, positions: Integers) -> tuple[Flashes | None, list[int]]:
    """The flashes, if the columns are ours or BCI2000's states, and the columns that gave them."""
    names = [re.sub(r"[ _-]", "", name.lower()) for name in table.names]
    used: list[int] = []

    def column(name: str, highest: int = 2**16) -> Integers | None:
        if name not in names:
            return None
        used.append(names.index(name))
        return _whole_numbers(path, table, used[-1], highest)

    if (codes := column("flashcode")) is not None:
        targets, blocks = column("target", 1), column("block")
        found = flashes_from_states(codes, targets, None)
        selections = None if blocks is None or not blocks.any() else blocks[found.onsets]
        found = replace(found, selections=selections, options=_layout(path, table))
    elif (codes := column("stimuluscode")) is not None:
        found = flashes_from_states(codes, column("stimulustype", 1), column("flashing"))
    else:
        return None, []
    return replace(found, onsets=positions[found.onsets]), used


def _whole_numbers(path: Path, table: Table, column: int, highest: int) -> Integers:
    values, words = np.nan_to_num(table.values[:, column]), table.words[column]
    wrong = np.flatnonzero((values < 0) | (values > highest) | (values != np.round(values)))
    for row in [*words, *wrong.tolist()]:
        raise InputError(
            f"{path}: line {table.lines[row]}: {table.names[column]} must be a whole number"
            f" from 0 to {highest}, not '{words.get(row) or format(values[row], 'g'):.40}'"
        )
    return values.astype(np.int64)


def _layout(path: Path, table: Table) -> Layout:
    match = _OPTIONS.search("\n".join(table.notes))
    words = re.sub(r'[,;|"]', " ", match[1]).split() if match else []
    if wrong := [word for word in words if not re.fullmatch(r"\d{1,5}(\+\d{1,5})*", word)]:
        raise InputError(f"{path}: the option '{wrong[0]:.40}' is not flash codes joined by +")
    return tuple(frozenset(map(int, word.split("+"))) for word in words)
