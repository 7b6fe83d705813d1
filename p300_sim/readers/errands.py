"""Reads a CSV file of errands: a map, a start and a goal in each row."""

import csv
import io
import math
import os
import re
from dataclasses import dataclass
from pathlib import Path

from p300_core import limits
from p300_core.errors import InputError
from p300_core.files import read_text
from p300_core.geometry import Pose

_NUMBERS = ("start_x", "start_y", "start_yaw", "goal_x", "goal_y")
_COLUMNS = ("map", *_NUMBERS)
_HEADER = re.compile(r"(^|[,;\t])[ \"]*start[_ ]yaw[ \"]*([,;\t]|\s*$)", re.IGNORECASE)


@dataclass(frozen=True)
class Errand:
    world: str
    start: Pose
    goal: Pose
    source: str
    """The file and the line."""


def read_errands(path: Path, world: str | None) -> list[Errand]:
    """The rows whose map is the stem of `world`; or else all, with their worlds beside the file."""
    names, rows = _table(path)
    for column in _COLUMNS:
        if names.count(column) != 1:
            raise InputError(f"{path}: it needs one column {column} (found: {', '.join(names)})")
    errands = []
    for line, row in rows:
        source = f"{path}: line {line}"
        if len(row) != len(names):
            raise InputError(f"{source}: expected {len(names)} cells, found {len(row)}")
        cells = dict(zip(names, row, strict=True))
        x, y, yaw, *goal = (_number(cells[column], column, source) for column in _NUMBERS)
        if world is None or Path(world).stem in (cells["map"], Path(cells["map"]).stem):
            file = world or _world_file(path.parent, cells["map"])
            errands.append(Errand(file, Pose(x, y, yaw), Pose(*goal), source))
    if not errands:
        raise InputError(
            f"{path}: it has no errand" + f" in '{Path(world or '').stem}'" * bool(world)
        )
    return errands


def _world_file(folder: Path, name: str) -> str:
    files = [str(folder / f"{name}{suffix}") for suffix in (".yaml", ".sdf", ".world", "")]
    return next(filter(os.path.isfile, files), files[0])


def _table(path: Path) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """The columns' names, and each row with its line. A title or notes may stand above them."""
    lines = io.StringIO(read_text(path, limits.WORLD_BYTES), newline="").readlines()
    above = next((n for n, line in enumerate(lines) if _HEADER.search(line)), 0)
    delimiter = max(",;\t", key=lines[above].count) if lines else ","
    reader = csv.reader(lines[above:], delimiter=delimiter)
    try:
        rows = [(above + reader.line_num, [cell.strip() for cell in row]) for row in reader]
    except csv.Error as error:
        raise InputError(f"{path}: line {above + reader.line_num}: {error}") from None
    (_, names), *rows = [(line, row) for line, row in rows if any(row)] or [(0, [])]
    return ["_".join(name.lower().split()) for name in names], rows


def _number(word: str, column: str, source: str) -> float:
    try:
        number = float(word.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        number = math.nan
    if not abs(number) <= 3000:
        raise InputError(f"{source}: {column} must be a number within 3000 of 0, not '{word:.30}'")
    return number
