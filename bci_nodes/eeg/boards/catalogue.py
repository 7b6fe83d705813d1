"""BrainFlow's boards by name, and what its descriptions of them leave out."""

import difflib
import importlib
import re
from dataclasses import dataclass
from functools import cache
from types import ModuleType
from typing import TypeVar

from bci_nodes.eeg.boards.counter import Counting
from p300_core.errors import InputError

T = TypeVar("T")

_COUNTING = {
    "synthetic|cyton|cyton-wifi": Counting(256),
    "cyton-daisy": Counting(256, step=2),
    "ganglion|ganglion-native": Counting(100, samples=2),
    "muse-(2|s|2016)(-bled)?": Counting(2**16, samples=12),
    "unicorn|ant-neuro.*": Counting(2**32),
}
"""The other drivers count by themselves, mix several sensors' packets, or do not say."""
_AUXILIARY = {
    "cyton(-daisy)?(-wifi)?": ("/2", "analog_channels"),
    "muse-(2|s)(-bled)?": ("p50", "other_channels"),
}
"""The command that switches the spare inputs on, and where they then are."""
_ON_SERIAL_PORT = "cyton|cyton-daisy|ganglion|.*-bled|freeeeg.*|ironbci.*|neuropawn.*"
_ADDRESSED = ".*-wifi|enophone|explore.*"


@dataclass(frozen=True)
class Board:
    """Rows are those of BrainFlow's table of samples."""

    name: str
    number: int
    rate_hz: float
    labels: tuple[str, ...]
    eeg_rows: tuple[int, ...]
    counter_row: int
    stamp_row: int
    counting: Counting | None
    auxiliary_command: str
    auxiliary_rows: tuple[int, ...]

    @property
    def needs_port(self) -> bool:
        return bool(re.fullmatch(_ON_SERIAL_PORT, self.name))

    @property
    def needs_address(self) -> bool:
        return bool(re.fullmatch(_ADDRESSED, self.name))


@cache
def brainflow() -> ModuleType:
    """Its `board_shim`, with the log switched off."""
    try:
        board_shim = importlib.import_module("brainflow.board_shim")
        board_shim.BoardShim.disable_board_logger()
    except (ImportError, OSError) as error:
        raise InputError(
            f"board: BrainFlow cannot be loaded ({error}); install it with pip install brainflow"
        ) from None
    return board_shim


@cache
def boards() -> dict[str, Board]:
    """Those that give EEG."""
    shim, found = brainflow(), {}
    for known in shim.BoardIds:
        name = known.name.replace("_BOARD", "").replace("_", "-").lower()
        try:
            about = shim.BoardShim.get_board_descr(known.value)
        except shim.BrainFlowError:
            continue
        if rows := tuple(about.get("eeg_channels", ())):
            labels = about.get("eeg_names", "").split(",")
            command, key = _entry(_AUXILIARY, name) or ("", "analog_channels")
            found[name] = Board(
                name,
                known.value,
                float(about["sampling_rate"]),
                tuple(labels if len(labels) == len(rows) else map(str, range(1, len(rows) + 1))),
                rows,
                about["package_num_channel"],
                about["timestamp_channel"],
                _entry(_COUNTING, name),
                command,
                tuple(about.get(key, ())),
            )
    return found


def find_board(name: str) -> Board:
    """As `cyton-daisy`, or in BrainFlow's spelling, `CYTON_DAISY_BOARD`."""
    wanted, known = _bare(name), {_bare(each): board for each, board in sorted(boards().items())}
    if wanted in known:
        return known[wanted]
    alike = [bare for bare in known if wanted and wanted in bare]
    alike = alike or difflib.get_close_matches(wanted, known, cutoff=0.7)
    names = ", ".join(known[bare].name for bare in alike or known)
    hint = f"did you mean {names}?" if alike else f"known: {names}"
    raise InputError(f"board: BrainFlow has no EEG board '{name}' ({hint})")


def _bare(name: str) -> str:
    return re.sub(r"board|[\W_]", "", name.lower())


def _entry(table: dict[str, T], name: str) -> T | None:
    return next((value for names, value in table.items() if re.fullmatch(names, name)), None)
