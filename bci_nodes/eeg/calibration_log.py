"""Writes a live calibration to a CSV file as it happens. `readers` reads it back."""

import csv
import os
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from bci_nodes.eeg.frame import Frame
from bci_nodes.eeg.holes import LONGEST_HOLE
from p300_core.errors import InputError

VERSION = 1
_HELD_S = 0.5
"""EEG waits this long for the reports of its flashes."""


class CalibrationLog:
    """`first` gives the channels and the rate. `options` are the flash codes of each option."""

    def __init__(self, path: Path, first: Frame, options: Iterable[Iterable[int]]) -> None:
        self._path, self._first = path, first
        self._frames: deque[Frame] = deque()
        self._flashes: deque[tuple[float, tuple[int, bool, int]]] = deque()
        with self._writing():
            self._file = os.fdopen(
                os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w", encoding="utf-8"
            )
            self._file.write(
                f"% p300_nav calibration, format {VERSION}\n"
                f"% Sample Rate = {first.rate_hz:.10g} Hz\n"
                "% Unit = uV\n"
                f"% Options = {' '.join('+'.join(map(str, codes)) for codes in options)}\n"
            )
            header = ["time_s", *first.labels, "flash_code", "target", "block"]
            csv.writer(self._file, lineterminator="\n").writerow(header)

    def add_frame(self, frame: Frame) -> None:
        if (frame.labels, frame.rate_hz) != (self._first.labels, self._first.rate_hz):
            raise InputError("the EEG stream came back with other channels or another rate")
        self._frames.append(frame)
        self.flush(frame.end_s - _HELD_S)

    def add_flash(self, onset_s: float, code: int, target: bool, block: int) -> None:
        self._flashes.append((onset_s, (code, target, block)))

    def flush(self, until_s: float = np.inf) -> None:
        with self._writing():
            while self._frames and self._frames[0].end_s <= until_s:
                self._write(self._frames.popleft())
            self._file.flush()

    def close(self) -> None:
        self.flush()
        with self._writing(), self._file:
            os.fsync(self._file.fileno())

    def _write(self, frame: Frame) -> None:
        count = len(frame.samples_uv)
        marks = np.zeros((count, 3))
        while self._flashes:
            sample = round((self._flashes[0][0] - frame.start_s) * frame.rate_hz)
            if sample >= count:
                break
            _, mark = self._flashes.popleft()
            if sample >= -LONGEST_HOLE:  # An earlier one fell in a gap, or was reported too late.
                marks[max(sample, 0)] = mark
        times_s = frame.start_s - self._first.start_s + np.arange(count) / frame.rate_hz
        formats = ["%.6f", *["%.9g"] * len(frame.labels), *["%d"] * 3]
        np.savetxt(self._file, np.column_stack([times_s, frame.samples_uv, marks]), formats, ",")

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(f"{self._path}: cannot be written: {error.strerror}") from None
