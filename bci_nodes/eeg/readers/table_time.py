"""When each row of a table was sampled, by its time column and its sample counter."""

import logging
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bci_nodes.eeg.channels import is_time
from bci_nodes.eeg.readers.assumptions import assume
from bci_nodes.eeg.readers.capture import Integers
from bci_nodes.eeg.readers.clock import Clock, fit_clock
from bci_nodes.eeg.readers.counters import count, counter_column
from bci_nodes.eeg.readers.rates import Told
from bci_nodes.eeg.readers.table import Table
from p300_core.errors import InputError
from p300_core.geometry import Floats

_log = logging.getLogger(__name__)

_TIME_OF_DAY = re.compile(r"(\d{1,2}):(\d\d):(\d\d(?:[.,]\d+)?)")
_DAY_S = 86_400.0
_MOST_ROWS_A_STAMP = 100
_LONGEST_PERIOD_S = 0.05
_UNIX_S = (1e9, 4e9)


@dataclass(frozen=True, eq=False)
class Timing:
    rate_hz: float | None
    """None if nothing but the user can tell it."""
    positions: Integers
    """The sample that each row is."""
    clock: Clock | None = None
    first_stamp: float = 0.0

    @property
    def breaks(self) -> list[int]:
        return self.positions[self.clock.resets].tolist() if self.clock else []

    def after_start(self, times_s: Floats) -> Integers:
        """The sample at so many seconds after the first; outside the EEG if there is none."""
        if self.clock:
            return self.clock.locate(times_s + self.first_stamp * self.clock.tick_s)
        return np.round(times_s * (self.rate_hz or 0)).astype(np.int64)


def is_unix_time(values: Floats, tick_s: float = 1.0) -> bool:
    return bool(_UNIX_S[0] < np.median(np.nan_to_num(values)) * tick_s < _UNIX_S[1])


def repeated_rows(table: Table, stamps: Floats | None) -> Integers:
    """Rows that were written twice, if nothing else makes a stamp repeat."""
    again = np.flatnonzero(np.diff([] if stamps is None else stamps) == 0) + 1
    same = np.array_equal(table.values[again], table.values[again - 1], equal_nan=True)
    return again if same else again[:0]


def timing(path: Path, table: Table, stamps: Floats | None, told: Told) -> Timing:
    column = counter_column(table.names)
    counted = None if column is None else count(table.values[:, column])
    plain = np.arange(len(table.values)) if counted is None else counted.positions
    if stamps is None:
        _mention_unread_times(path, table, fatal=told.given_hz is None)
    if stamps is None or len(stamps) < 2:
        return _unstamped(path, plain, told)
    steps = np.diff(stamps)
    if np.mean(steps < 0) > 0.9:
        raise InputError(f"{path}: its rows run backwards in time; sort them oldest first")
    if np.count_nonzero(steps > 0) * _MOST_ROWS_A_STAMP < len(steps):
        coarse = f"{path}: its time stamps are too coarse (did a spreadsheet round them?) to show"
        if not (told.stated_hz or told.given_hz):
            raise InputError(f"{coarse} the sampling rate; give it with --rate HZ")
        _log.warning("%s whether samples are missing", coarse)
        return _unstamped(path, plain, told)
    _refuse_summaries(path, table, stamps)
    # Steps of 1 may count samples as well as milliseconds.
    in_ms = any(is_time(name) and "ms" in re.split(r"[\W_]", name) for name in table.names)
    if np.mean(steps == 1) > 0.9 and not in_ms and np.all(steps > 0) and stamps[0] < 1e9:
        # At one sample a millisecond, the gaps are found without a remark on the rate.
        return _unstamped(path, fit_clock(path, stamps, 1000.0).positions, told)
    clock = fit_clock(path, stamps, told.stated_hz, told.given_hz, counted, told.usual_hz)
    return Timing(clock.rate_hz, clock.positions, clock, stamps[np.isfinite(stamps)][0])


def _unstamped(path: Path, positions: Integers, told: Told) -> Timing:
    if told.rates_hz == [told.usual_hz]:
        assume(path, f"no rate is stated, and the headset's is {told.usual_hz:g} Hz", warn=False)
    return Timing(next(iter(told.rates_hz), None), positions)


def _refuse_summaries(path: Path, table: Table, stamps: Floats) -> None:
    """Where the stamps are known to be seconds, a row a second must not pass for 1,000 Hz."""
    known = stamps[np.isfinite(stamps)]
    unix = is_unix_time(known) and np.any(known % 1)
    if len(known) < 2 or not (unix or _numeric_time(table) is None):
        return
    if (period_s := float(np.quantile(np.diff(known), 0.25))) > _LONGEST_PERIOD_S:
        raise InputError(
            f"{path}: it has a row every {period_s:.2g} s ({1 / period_s:.2g} Hz), too few for EEG;"
            " save every sample (in Mind Monitor, set the recording interval to Constant)"
        )


def _numeric_time(table: Table) -> int | None:
    columns = (column for column, name in enumerate(table.names) if is_time(name))
    return next((n for n in columns if np.isfinite(table.values[:, n]).mean() > 0.5), None)


def read_stamps(path: Path, table: Table) -> Floats | None:
    """From the first time column that is mostly numbers, or else mostly times of day."""
    if (column := _numeric_time(table)) is not None:
        for row, word in table.words[column].items():
            raise InputError(f"{path}: line {table.lines[row]}: '{word:.40}' is not a time")
        return np.where(np.isfinite(stamps := table.values[:, column]), stamps, np.nan)
    for column in (column for column, name in enumerate(table.names) if is_time(name)):
        found = {r: m for r, w in table.words[column].items() if (m := _TIME_OF_DAY.search(w))}
        if 2 * len(found) > len(table.values):
            parts = [[float(part.replace(",", ".")) for part in m.groups()] for m in found.values()]
            stamps = np.full(len(table.values), np.nan)
            stamps[list(found)] = np.unwrap(np.array(parts) @ (3600, 60, 1), period=_DAY_S)
            return stamps
    return None


def _mention_unread_times(path: Path, table: Table, fatal: bool) -> None:
    for name, words in zip(table.names, table.words, strict=True):
        if is_time(name) and words:
            row, word = next(iter(words.items()))
            fault = f"{path}: line {table.lines[row]}: '{word:.40}' is not a time"
            if fatal:
                raise InputError(f"{fault}; mend the column {name}, or give --rate HZ")
            _log.warning("%s, so missing samples cannot be seen", fault)
            return
