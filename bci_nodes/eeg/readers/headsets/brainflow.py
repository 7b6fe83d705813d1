"""BrainFlow's files, which have no header. Its own descriptions of its boards tell the columns."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from bci_nodes.eeg.boards.catalogue import brainflow
from bci_nodes.eeg.channels import listed
from bci_nodes.eeg.readers.assumptions import assume
from bci_nodes.eeg.readers.counters import count
from bci_nodes.eeg.readers.headsets.description import Description, electrode_names
from bci_nodes.eeg.readers.options import ReadOptions
from bci_nodes.eeg.readers.rates import rough_periods
from bci_nodes.eeg.readers.table import Table
from bci_nodes.eeg.readers.table_time import is_unix_time
from p300_core.errors import InputError
from p300_core.geometry import Floats

# By its key in a description. Where two claim a column, the later one has it.
_NAMES = {
    "resistance_channels": "Resistance",
    "accel_channels": "Accelerometer",
    "gyro_channels": "Gyroscope",
    "analog_channels": "Analog",
    "battery_channel": "Battery",
    "package_num_channel": "Package Number",
    "timestamp_channel": "Timestamp",
    "marker_channel": "Marker",
}
_STEADY = ("Resistance", "Battery")
_NEAR, _SAME = 0.35, 0.01


@dataclass(frozen=True)
class _Board:
    name: str
    rate_hz: float
    columns: tuple[str, ...]
    """Empty for an electrode."""
    electrodes: tuple[str, ...]

    @property
    def eeg(self) -> tuple[int, ...]:
        return tuple(n for n, name in enumerate(self.columns) if not name)


def describe(path: Path, table: Table, options: ReadOptions) -> Description | None:
    # Saved through pandas, the columns are numbered from 0, and an index may come first.
    numbers = [str(n) for n in range(len(table.names))]
    skip = int(table.names == ["", *numbers[:-1]])
    if any(table.names) and not skip and table.names != numbers:
        return None
    values = table.values[:, skip:]
    if len(values) < 2 or not any(map(is_unix_time, values.T[-2:])):
        return None
    boards = [board for board in _boards() if _has_its_columns(board, values)]
    if not boards or len(options.labels) > max(len(board.eeg) for board in boards):
        return None
    boards = _likeliest(boards, values, options)
    names = listed(list(dict.fromkeys(board.name for board in boards)))
    if len({board.eeg for board in boards}) > 1:
        counts = " or ".join(map(str, sorted({len(board.eeg) for board in boards})))
        raise InputError(
            f"{path}: it could be from several of BrainFlow's boards ({names}), with {counts}"
            " electrodes; name the electrodes with --labels"
        )
    board = boards[0]
    if not board.eeg:
        raise InputError(f"{path}: by its columns and rate it is BrainFlow's, and holds no EEG")
    assume(path, f"by its columns, it is from BrainFlow's {names}")
    usual = board.electrodes if len({each.electrodes for each in boards}) == 1 else ()
    labels = iter(electrode_names(path, len(board.eeg), usual, options))
    columns = ["Row Index"] * skip + [name or next(labels) for name in board.columns]
    rate_hz = board.rate_hz if len({each.rate_hz for each in boards}) == 1 else None
    return Description(replace(table, names=columns[: len(table.names)]), None, rate_hz, "uV")


def _has_its_columns(board: _Board, values: Floats) -> bool:
    """Early versions have no column for markers."""
    width = values.shape[1]
    if board.columns[width:] not in ((), ("Marker",)) or width > len(board.columns):
        return False
    packages = np.nan_to_num(values[:, board.columns.index("Package Number")])
    counting = not np.any(packages % 1) and np.mean(np.isin(np.diff(packages), (0, 1, 2))) > 0.7
    return bool(counting and is_unix_time(values[:, board.columns.index("Timestamp")]))


def _likeliest(boards: list[_Board], values: Floats, options: ReadOptions) -> list[_Board]:
    def narrow(keep: Callable[[_Board], bool]) -> None:
        boards[:] = list(filter(keep, boards)) or boards

    rough_hz, fitted_hz = _stamped_hz(boards[0], values)
    narrow(lambda board: len(board.eeg) == len(options.labels) > 0)
    narrow(lambda board: board.rate_hz == options.rate_hz)
    narrow(lambda board: abs(board.rate_hz / (options.rate_hz or rough_hz) - 1) < _NEAR)
    narrow(lambda board: bool(board.eeg))
    if len({board.eeg for board in boards}) > 1:
        lively = np.mean(np.diff(values[:5000], axis=0) != 0, axis=0) > 0.5
        fewest = min(_misfits(board, lively) for board in boards)
        narrow(lambda board: _misfits(board, lively) == fewest)
    # Stamps tell 250 Hz from 256 too weakly to choose which columns are EEG.
    if len({board.eeg for board in boards}) == 1 and abs(rough_hz / fitted_hz - 1) < 2 * _SAME:
        narrow(lambda board: abs(board.rate_hz / fitted_hz - 1) < _SAME)
    return boards


def _stamped_hz(board: _Board, values: Floats) -> tuple[float, float]:
    """A rate that bursts put off, and one that gaps do."""
    counted = count(values[:, board.columns.index("Package Number")])
    ticks = counted.positions if counted else np.arange(len(values))
    stamps = values[:, board.columns.index("Timestamp")]
    ticks, stamps = ticks[np.isfinite(stamps)], stamps[np.isfinite(stamps)]
    slope = np.cov(ticks, stamps)[0, 1] / np.var(ticks, ddof=1)
    return 1 / (rough_periods(stamps, ticks)[0] or 1), 1 / (slope or 1)


def _misfits(board: _Board, lively: np.ndarray) -> int:
    """Electrodes that stand still, and columns that change like one though they should not."""
    return sum(
        (not name and not moves) or (name.startswith(_STEADY) and bool(moves))
        for name, moves in zip(board.columns, lively, strict=False)
    )


@cache
def _boards() -> Sequence[_Board]:
    shim, boards = brainflow(), []
    # The boards before the synthetic one only pass on another's samples.
    for board in (known for known in shim.BoardIds if known >= shim.BoardIds.SYNTHETIC_BOARD):
        name = board.name.replace("_BOARD", "").replace("_", "-").lower()
        with contextlib.suppress(shim.BrainFlowError):
            for preset in shim.BoardShim.get_board_presets(board):
                boards.append(_board(name, shim.BoardShim.get_board_descr(board, preset)))
    return [board for board in boards if {"Package Number", "Timestamp"} <= set(board.columns)]


def _board(name: str, described: dict[str, Any]) -> _Board:
    columns = [f"Other {n + 1}" for n in range(described["num_rows"])]
    for key, label in _NAMES.items():
        found = described.get(key, [])
        if isinstance(found, int):
            columns[found] = label
        else:
            for number, column in enumerate(found, 1):
                columns[column] = f"{label} {number}"
    for column in described.get("eeg_channels", ()):
        columns[column] = ""
    electrodes = tuple(filter(None, described.get("eeg_names", "").split(",")))
    return _Board(name, float(described["sampling_rate"]), tuple(columns), electrodes)
