"""Reads the numbers in a table's cells, as spreadsheets of any country write them."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from p300_core.geometry import Floats

Words = dict[int, str]
"""By row, the cells of a column that are not numbers."""

_EMPTY = {"", "na", "n/a", "#n/a", "<na>", "null", "none", "-", "--", "?", "\N{EM DASH}"}
_BOOLEANS = {"true": 1.0, "false": 0.0}
_TIDY = str.maketrans("\N{MINUS SIGN}\N{EN DASH}", "--", "\N{ZERO WIDTH SPACE}\ufeff")
_SPACED = re.compile(r"[-+]?\d{1,3}(?:[\s'\u2019]\d{3})+(?:[.,]\d*)?")
_LAST_MARK = re.compile(r"\d([.,])\d+([eE][-+]?\d+)?\s*$")
_GROUPED = {
    ".": re.compile(r"[-+]?[1-9]\d{0,2}(?:(?:,\d{3})+\.\d*|(?:,\d{3}){2,})"),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:(?:\.\d{3})+,\d*|(?:\.\d{3}){2,})"),
}


def decimal_mark(cells: Iterable[str]) -> str:
    """The mark that most of the numbers have last."""
    marks = [
        {".": ",", ",": "."}[m[1]] if cell.count(m[1]) > 1 else m[1]  # Twice, it groups thousands.
        for cell in cells
        if ":" not in cell or cell.count(",") + cell.count(".") < 2
        if (m := _LAST_MARK.search(cell))
    ]
    return "," if marks.count(",") > marks.count(".") else "."


def number(cell: str, mark: str) -> float | None:
    """NaN for an empty cell, and None for one that holds something else than a number."""
    cell = cell.translate(_TIDY).strip().removeprefix("'").lower()
    if cell in _EMPTY or cell in _BOOLEANS:
        return _BOOLEANS.get(cell, np.nan)
    other = "." if mark == "," else ","
    if _SPACED.fullmatch(cell):
        cell = re.sub(r"[\s'\u2019]", "", cell)
    elif _GROUPED[mark].fullmatch(cell):
        cell = cell.replace(other, "")
    if other in cell or "_" in cell:  # Among decimal commas, 1.234 could be either.
        return None
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return None


def numbers(cells: Sequence[str], mark: str) -> tuple[Floats, Words]:
    """The values of a column, and by row the words that stand where they are NaN."""
    joined = "\n".join(cells)
    if "_" not in joined and (mark == "." or "." not in joined):
        try:
            plain = cells if mark == "." else joined.replace(",", ".").split("\n")
            return np.array(plain, float), {}
        except ValueError:
            pass
    read = {cell: number(cell, mark) for cell in set(cells)}
    words = {row: " ".join(cell.split()) for row, cell in enumerate(cells) if read[cell] is None}
    return np.array([read[cell] for cell in cells], float), words
