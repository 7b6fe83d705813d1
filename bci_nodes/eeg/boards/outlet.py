"""The program that offers a board as an LSL stream, and opens it again whenever it is lost.

Each line that it prints is the board's fault, or empty if samples are coming. It ends when its
standard input closes.
"""

import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import closing

import pylsl

from bci_nodes.eeg.boards.catalogue import Board, find_board
from bci_nodes.eeg.boards.counter import PacketCounter
from bci_nodes.eeg.boards.session import samples
from bci_nodes.eeg.lsl_config import configure_lsl
from bci_nodes.eeg.settings import EegSettings
from bci_nodes.eeg.stamped_inlet import clock_offset_s
from p300_core.errors import InputError

AUXILIARY = "auxiliary"
_POLL_S, _RETRY_S, _REPORT_S, _LAST_S = 0.01, 1.0, 1.0, 3.0


class BoardOutlet:
    """A lost sample is a row of NaN, so that a recorder of the stream keeps the gap too."""

    def __init__(self, settings: EegSettings, auxiliary: bool) -> None:
        self._settings, self._auxiliary = settings, auxiliary
        self._board = board = find_board(settings.board)
        spare = board.auxiliary_rows if auxiliary else ()
        self._rows = [*board.eeg_rows, *spare, board.counter_row]
        self._outlet = pylsl.StreamOutlet(_info(board, settings, len(spare)), max_buffered=10)

    def serve(self, ending: threading.Event, say: Callable[[str], None]) -> None:
        while not ending.is_set():
            try:
                self._forward(ending, say)
            except InputError as error:
                say(str(error))
                ending.wait(_RETRY_S)

    def _forward(self, ending: threading.Event, say: Callable[[str], None]) -> None:
        board, due_s = self._board, 0.0
        counter = PacketCounter(board.counting, board.rate_hz)
        with closing(samples(board, self._settings, self._auxiliary)) as chunks:
            for rows in chunks:
                if len(rows):
                    arrivals_s = rows[:, board.stamp_row] - clock_offset_s(time.time)
                    numbers, values = rows[:, board.counter_row], rows[:, self._rows]
                    stamps_s, values = counter.spaced(numbers, arrivals_s, values)
                    if len(values):
                        self._outlet.push_chunk(values, stamps_s.tolist())
                    if time.monotonic() > due_s:
                        due_s = time.monotonic() + _REPORT_S
                        say("")
                if ending.wait(_POLL_S):
                    return


def _info(board: Board, settings: EegSettings, spare: int) -> pylsl.StreamInfo:
    channels = [
        *((label, "EEG", "microvolts") for label in settings.labels or board.labels),
        *((f"AUX{number + 1}", "AUX", "") for number in range(spare)),
        ("Packet", "Counter", ""),
    ]
    name, count = settings.stream, len(channels)
    info = pylsl.StreamInfo(name, "EEG", count, board.rate_hz, pylsl.cf_double64, name)
    described = info.desc().append_child("channels")
    for channel in channels:
        element = described.append_child("channel")
        for key, value in zip(("label", "type", "unit"), channel, strict=True):
            element.append_child_value(key, value)
    return info


def _await_end(ending: threading.Event) -> None:
    while os.read(0, 1):
        pass
    ending.set()
    time.sleep(_LAST_S)
    os._exit(0)  # The driver is stuck in a call.


def main() -> None:
    """Its words are the settings as JSON, and AUXILIARY if the spare inputs are wanted."""
    with os.fdopen(os.dup(1), "w", buffering=1, encoding="utf-8") as reports:
        os.dup2(2, 1)  # Some vendors' libraries print.
        ending = threading.Event()
        threading.Thread(target=_await_end, args=(ending,), daemon=True).start()
        settings = EegSettings.model_validate_json(sys.argv[1])
        configure_lsl(settings.allow_network)
        outlet = BoardOutlet(settings, AUXILIARY in sys.argv[2:])
        outlet.serve(ending, lambda fault: print(fault, file=reports))
