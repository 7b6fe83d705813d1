"""Finds the table in a text file: its separator, its header, and the notes around it."""

import csv
import logging
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from bci_nodes.eeg.channels import is_eeg, is_time, is_voltage
from bci_nodes.eeg.readers.bulk import read_regular
from bci_nodes.eeg.readers.capture import Integers
from bci_nodes.eeg.readers.cells import Words, decimal_mark, number, numbers
from bci_nodes.eeg.readers.pieces import EDGE_BYTES, Pieces, pieces_of
from p300_core.errors import InputError
from p300_core.files import decode_any_text
from p300_core.geometry import Floats

_log = logging.getLogger(__name__)

_SEPARATORS = ("\t", ";", "|", ",", " ")
_COMMENT = re.compile(r'\s*"?(%|#(?!N/A|[A-Z/0]+[!?])|//)')
_BLANK = re.compile(r'[\s,;|"]*')
_POSITION = re.compile(r"\s*\d+(\s+[-+.\de]+){2,3}\s+[A-Za-z][\w.]*\s*")
_OTHER_UNITS = ("-", "s", "ms", "g", "1", "a.u.")
_LARGEST_MONTAGE = 512
_CHUNK_ROWS = 20_000
_SAMPLED_ROWS, _SAMPLED_CELLS = 200, 2500
_MOST_FOOTNOTES = 5
_FORMATS = "BCI2000, XDF, EDF, BDF, GDF, BrainVision, FIF, EEGLAB or MATLAB"

Line = tuple[int, str]


@dataclass(frozen=True, eq=False)
class Table:
    notes: list[str]
    """The comments and titles above it."""
    names: list[str]
    """One for each column; empty where the file gives none."""
    values: Floats
    words: list[Words]
    """For each column."""
    lines: Integers
    """The line of the file that each row is."""

    def without_rows(self, rows: Integers) -> "Table":
        kept = np.ones(len(self.values), bool)
        kept[rows] = False
        moved = np.cumsum(kept) - 1
        words = [{int(moved[row]): w[row] for row in w if kept[row]} for w in self.words]
        return replace(self, values=self.values[kept], words=words, lines=self.lines[kept])


@dataclass(frozen=True)
class _Dialect:
    separator: str
    mark: str
    numeric: list[int]
    """The columns that usually hold a number."""
    width: int

    def cells(self, line: str) -> list[str]:
        return _cells(line, self.separator)


def read_table(path: Path) -> Table:
    with pieces_of(path) as pieces:
        lines = _lines(decode_any_text(path, pieces[0]), 1)
        rows = _uncommented(lines)
        if 1 < len(rows) <= _LARGEST_MONTAGE and all(_POSITION.fullmatch(row) for _, row in rows):
            raise InputError(f"{path}: this is a list of electrodes, and holds no EEG")
        middle = pieces[len(pieces) // 2][:EDGE_BYTES] if len(pieces) > 2 else b""
        dialect = _dialect(_uncommented(_lines(middle.decode(errors="replace"), 1)) or rows)
        if not dialect or not rows:
            raise InputError(
                f"{path}: not a recording: it has no rows of numbers, and is not {_FORMATS}"
            )
        first = next((n for n, row in rows if _is_data(dialect.cells(row), dialect)), rows[-1][0])
        notes = [line for n, line in lines if n < first]
        names = _names(notes, dialect)
        names += [""] * (dialect.width - len(names))
        parts = _parts(path, pieces, dialect, names, notes, first)
        return _joined(parts, notes, names, pieces.newlines() + 1)


def _joined(parts: Iterable[Table], notes: list[str], names: list[str], room: int) -> Table:
    """Each part is let go before the next is read. A column lies together in memory."""
    values = np.empty((room, len(names)), order="F")
    words, lines, start = [Words() for _ in names], [], 0
    for part in parts:
        end = start + len(part.values)
        if end > len(values):  # Lines may end in other ways.
            values = np.pad(values, ((0, end), (0, 0)))
        values[start:end] = part.values
        for column, found in enumerate(part.words):
            words[column].update({start + row: word for row, word in found.items()})
        lines.append(part.lines)
        start = end
    width = len(names)
    if width > 1 and not names[-1] and not words[-1] and np.isnan(values[:start, -1]).all():
        width -= 1  # Each row ends with a separator.
    return Table(notes, names[:width], values[:start, :width], words[:width], np.concatenate(lines))


def _parts(
    path: Path, pieces: Pieces, dialect: _Dialect, names: list[str], notes: list[str], first: int
) -> Iterator[Table]:
    """The rows from line `first` on, some thousands at a time."""
    # Some programs leave out an empty marker at the end of a row.
    needed = max((n + 1 for n, name in enumerate(names) if is_eeg(name)), default=0)
    widths = range(max(dialect.width, needed), len(names) + 1)
    header, line = notes[-3:], 1  # Files that were joined repeat it.
    for index in range(len(pieces)):
        piece, last = pieces[index], index == len(pieces) - 1
        if index and not last:
            found = read_regular(piece, dialect.separator, dialect.mark, widths, header)
            if found:
                yield Table(notes, names, *found, line + np.arange(len(found[0])))
                line += len(found[0])
                continue
        text = decode_any_text(path, piece, line)
        rows = _uncommented(_lines(text, line))
        rows = [(n, row) for n, row in rows if n >= first and row.lstrip("\ufeff") not in header]
        if last:
            rows = _without_tail(path, rows, dialect, text.endswith(("\n", "\r")))
        for start in range(0, len(rows) or 1, _CHUNK_ROWS):
            chunk = rows[start : start + _CHUNK_ROWS]
            cells = [_padded(path, row, dialect, widths) for row in chunk]
            read = [numbers(column, dialect.mark) for column in zip(*cells, strict=True)]
            values = np.array([column for column, _ in read]).reshape(len(names), len(chunk)).T
            lines = np.array([n for n, _ in chunk], np.int64)
            yield Table(notes, names, values, [words for _, words in read], lines)
        line += len(text.splitlines())


def _lines(text: str, first: int) -> list[Line]:
    numbered = enumerate(text.splitlines(), first)
    return [(n, line) for n, line in numbered if not _BLANK.fullmatch(line)]


def _uncommented(lines: Sequence[Line]) -> list[Line]:
    return [line for line in lines if not _COMMENT.match(line[1])]


def _cells(line: str, separator: str) -> list[str]:
    if '"' in line:
        line = line.strip() if separator == " " else line
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return line.split(None if separator == " " else separator)


def _dialect(rows: Sequence[Line]) -> _Dialect | None:
    later = rows[len(rows) // 2 :]
    sample = [line for _, line in later[:: max(1, len(later) // _SAMPLED_ROWS)]]
    for separator in _SEPARATORS if sample else ():
        split = [_cells(line, separator) for line in sample]
        width = Counter(map(len, split)).most_common(1)[0][0]
        if width == 1 and separator != " ":
            continue
        split = [cells for cells in split if len(cells) == width]
        split = split[:: 1 + len(split) * width // _SAMPLED_CELLS]
        mark = decimal_mark(cell for cells in split for cell in cells)
        numeric = [
            column
            for column, cells in enumerate(zip(*split, strict=True))
            if 2 * sum(number(cell, mark) is not None for cell in cells) > len(cells)
        ]
        if 2 * len(numeric) >= width:
            return _Dialect(separator, mark, numeric, width)
    return None


def _is_data(cells: list[str], dialect: _Dialect) -> bool:
    read = [number(cells[n], dialect.mark) for n in dialect.numeric if n < len(cells)]
    found = [value for value in read if value is not None and not np.isnan(value)]
    # A header may number its channels.
    counts = len(found) > 1 and found[0] in (0, 1) and set(np.diff(found)) == {1}
    if counts and not any(dialect.mark in cell for cell in cells):
        return False
    if any(is_time(cells[n]) for n in dialect.numeric if n < len(cells)):
        return False
    words = read.count(None)
    return len(cells) >= dialect.width - 1 and len(found) > words


def _names(notes: Sequence[str], dialect: _Dialect) -> list[str]:
    """The nearest line above the data that names most columns, with any row of units below it."""
    units: list[str] = []
    for line in reversed(notes):
        cells = [" ".join(cell.split()) for cell in dialect.cells(line.lstrip("%#/ "))]
        filled = [cell.strip("()[]") for cell in cells if cell]
        if 2 * sum(is_voltage(c) or c in _OTHER_UNITS for c in filled) > len(filled):
            units = [cell.strip("()[]") for cell in cells]
            continue
        if _COMMENT.match(line) and (len(filled) != dialect.width or "=" in line):
            continue
        if 2 * len(filled) > dialect.width and len(cells) >= dialect.width - 1:
            while len(cells) > dialect.width and not cells[-1]:
                cells.pop()
            units += [""] * len(cells)
            return [
                f"{c} ({u})" if is_voltage(u) else c for c, u in zip(cells, units, strict=False)
            ]
    return []


def _without_tail(path: Path, rows: list[Line], dialect: _Dialect, ended: bool) -> list[Line]:
    """Drops a last line that a killed recorder left unfinished, and notes under the table."""
    for _ in range(min(_MOST_FOOTNOTES, len(rows) - 1)):
        before, last = (dialect.cells(line) for _, line in rows[-2:])
        unfinished = not ended and (
            len(last) < min(len(before), dialect.width)
            or (
                not last[-1].strip()
                and bool(before[-1].strip())
                and len(last) - 1 in dialect.numeric
            )
        )
        read = [number(last[n], dialect.mark) for n in dialect.numeric if n < len(last)]
        titled = bool(re.search(r"\d:\d\d", before[0])) and last[0].strip().isalpha()
        sound = read and read[0] is not None and len(last) >= dialect.width - 1
        if sound and not unfinished and not titled:
            break
        _log.warning("%s: line %d is cut short or is not a sample; dropped", path, rows.pop()[0])
        ended = True
    return rows


def _padded(path: Path, row: Line, dialect: _Dialect, widths: range) -> list[str]:
    cells, width = dialect.cells(row[1]), widths[-1]
    if len(cells) == width:
        return cells
    if len(cells) < widths[0] or any(cell.strip() for cell in cells[width:]):
        raise InputError(f"{path}: line {row[0]} has {len(cells)} values, not {width}")
    return (cells + [""] * width)[:width]
