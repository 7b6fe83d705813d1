"""What the reader of one format found, before any of it is judged."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from bci_nodes.eeg.channels import Channel
from p300_core.geometry import Floats

Integers = NDArray[np.int64]
Layout = tuple[frozenset[int], ...]
"""The flash codes of each option."""


@dataclass(frozen=True)
class Marker:
    sample: int
    name: str
    origin: str = ""
    """The column, stream or marker type that it came from."""


@dataclass(frozen=True, eq=False)
class Flashes:
    onsets: Integers
    codes: Integers
    targets: NDArray[np.bool_]
    labelled: bool = True
    selections: Integers | None = None
    """A number for each flash that changes with the selection, if the file marks selections."""
    options: Layout = ()


@dataclass(frozen=True, eq=False)
class Capture:
    channels: Sequence[Channel]
    values: Floats
    """Shape (row, channel): every column as it was stored, EEG or not."""
    rate_hz: float | None
    markers: Sequence[Marker] = ()
    flashes: Flashes | None = None
    """Set where the format itself defines what a flash is."""
    positions: Integers | None = None
    """The sample that each row is, where some are missing. Markers and flashes count samples."""
    breaks: Sequence[int] = ()
    """Samples before which an unknown time passed."""
    run_starts: Sequence[int] = ()
    """Samples at which a separately recorded stretch begins."""
    exact_units: bool = False
    """Whether the stated units hold, however unlikely the amplitude."""
    screen_delay_s: float = 0.0
    left_out: Mapping[str, str] = field(default_factory=dict)
    """What each column holds that is not among the channels."""


def numbered(count: int, unit: str = "") -> list[Channel]:
    return [Channel(str(number + 1), unit=unit) for number in range(count)]


def take_columns(values: Floats, columns: list[int]) -> Floats:
    """A view where that wastes little, since a long recording is slow to copy."""
    most = 4 * len(columns) > 3 * values.shape[1]
    if most and columns[-1] - columns[0] == len(columns) - 1:
        return values[:, columns[0] : columns[-1] + 1]
    return values[:, columns]
