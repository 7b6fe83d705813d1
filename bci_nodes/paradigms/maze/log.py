"""The CSV file of a maze's selections, beside the intentions that were typed."""

import csv
import os
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path

from bci_nodes.paradigms.maze.machine import Step
from p300_core.errors import InputError


class MazeLog:
    """The file must be new. Each step is written at once."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._append((field.name for field in fields(Step)), os.O_CREAT | os.O_EXCL)

    def add(self, step: Step) -> None:
        names = (step.number, step.maze, step.intended, step.selected)
        self._append((*names, f"{step.selection_s:.2f}", int(step.escaped)), os.O_APPEND)

    def _append(self, row: Iterable[object], flags: int) -> None:
        try:
            descriptor = os.open(self._path, os.O_WRONLY | flags, 0o600)
            with os.fdopen(descriptor, "w", encoding="utf-8", newline="") as file:
                csv.writer(file, lineterminator="\n").writerow(row)
        except OSError as error:
            raise InputError(f"{self._path}: cannot be written: {error.strerror}") from None


def read_steps(path: Path) -> list[Step]:
    with path.open(encoding="utf-8", newline="") as file:
        return [
            Step(int(number), maze, intended, selected, float(taken_s), escaped == "1")
            for number, maze, intended, selected, taken_s, escaped in list(csv.reader(file))[1:]
        ]
