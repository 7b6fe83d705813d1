"""Reads pedestrians' tracks in the layout of the ETH and UCY recordings (obsmat)."""

import math
from functools import lru_cache
from pathlib import Path

import numpy as np

from p300_core import limits
from p300_core.errors import InputError
from p300_core.files import read_any_text
from p300_sim.crowd import Crowd

_FRAMES_A_SECOND = 25
_COLUMNS = ("frame", "id", "x", "z", "y", "vx", "vz", "vy")


def load_crowd(name: str) -> Crowd:
    return _parse(read_any_text(Path(name), limits.WORLD_BYTES), name)


@lru_cache(maxsize=4)  # A study starts hundreds of runs from one recording.
def _parse(text: str, name: str) -> Crowd:
    places: dict[tuple[float, float], tuple[float, float]] = {}
    for number, line in enumerate(text.splitlines(), 1):
        words = _words(line)
        if not words or (not places and tuple(word.lower() for word in words) == _COLUMNS):
            continue
        try:
            frame, person, x, _, y, *_ = _numbers(words)
            if person % 1:
                raise ValueError(f"the id {person:g} is not a whole number")
            if places.setdefault((person, frame), (x, y)) != (x, y):
                raise ValueError(f"person {person:g} is in two places in frame {frame:g}")
        except ValueError as error:
            raise InputError(f"{name}: line {number}: {error}") from None
    if not places:
        raise InputError(f"{name}: there are no tracks in it")
    rows = np.array([(*key, *place) for key, place in places.items()])
    return Crowd(rows[:, 0].astype(np.int64), rows[:, 1] / _FRAMES_A_SECOND, rows[:, 2:])


def _words(line: str) -> list[str]:
    """Splits at blanks or semicolons, between which a comma is a decimal one, or else at commas."""
    line = line.partition("#")[0].replace('"', "").replace("\N{MINUS SIGN}", "-")
    words = [bare for word in line.replace(";", " ").split() if (bare := word.strip(","))]
    return words[0].split(",") if len(words) == 1 else [word.replace(",", ".") for word in words]


def _numbers(words: list[str]) -> list[float]:
    if len(words) != len(_COLUMNS):
        raise ValueError(f"expected 8 columns ({', '.join(_COLUMNS)}), found {len(words)}")
    numbers = []
    for column, word in zip(_COLUMNS[:5], words, strict=False):  # Velocities are not used.
        try:
            numbers.append(float(word))
        except ValueError:
            numbers.append(math.nan)
        if not abs(numbers[-1]) < 1e12:
            raise ValueError(f"{column} must be a number, not '{word:.30}'")
    return numbers
