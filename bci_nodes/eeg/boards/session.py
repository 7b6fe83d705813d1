"""One connection to a board, through BrainFlow. Any of its calls may block.

BrainFlow stamps samples on arrival, locks no port, and raises nothing when a board is unplugged.
The sample counter of a Cyton with a Daisy steps by 2.
"""

import ipaddress
import re
import time
from collections.abc import Generator
from contextlib import AbstractContextManager, nullcontext, suppress
from pathlib import Path
from typing import Any

from bci_nodes.eeg.boards.catalogue import Board, brainflow, find_board
from bci_nodes.eeg.channels import derivation
from bci_nodes.eeg.settings import EegSettings
from bci_nodes.eeg.stream_channels import LEFT_OUT
from p300_core.errors import InputError
from p300_core.geometry import Floats
from p300_core.serial_ports import claim_port, usb_ports

_BUFFER_S, _FIRST_SAMPLE_S, _SILENCE_S = 10.0, 6.0, 2.0
_LISTENING_PORT = 6987
"""Where a WiFi shield is told to send its samples. Any free one would do."""
_OFF = "it does not answer; switch it on, bring it near, and close any other program that uses it"
_CAUSES = {
    "INVALID_ARGUMENTS_ERROR": "its driver refuses this --board-port or --board-address",
    "UNABLE_TO_OPEN_PORT_ERROR": "its port or its Bluetooth adapter cannot be opened",
    "UNSUPPORTED_BOARD_ERROR": "this build of BrainFlow has no driver for it",
    "GENERAL_ERROR": "its driver failed; check its dongle, its link and its vendor's libraries",
}


def checked_board(settings: EegSettings) -> Board:
    """Refuses settings with which it could never be opened."""
    board = find_board(settings.board)
    if board.needs_port and not _serial_port(settings):
        raise InputError(
            f"board {board.name}: give its serial port with --board-port (on USB: {usb_ports()})"
        )
    if board.needs_address and not settings.board_address:
        raise InputError(f"board {board.name}: give its address with --board-address")
    if settings.labels and len(settings.labels) != len(board.labels):
        raise InputError(
            f"labels: {len(settings.labels)} are given, but board {board.name} has"
            f" {len(board.labels)} electrodes; write - for one that is not worn"
        )
    worn = [derivation(label) for label in settings.labels if label != LEFT_OUT]
    for label in (label for label in settings.labels if worn.count(derivation(label)) > 1):
        raise InputError(f"labels: {label} is given twice")
    return board


def check_board(settings: EegSettings) -> None:
    """Also refuses a serial port that is missing or busy now."""
    board = checked_board(settings)
    try:
        with _claimed(board, settings):
            pass
    except InputError as error:
        raise InputError(f"board {board.name}: {error}") from None


def samples(board: Board, settings: EegSettings, auxiliary: bool) -> Generator[Floats, None, None]:
    """Each time, what has arrived, of shape (sample, row). Raises InputError with a plain cause."""
    shim = brainflow()
    with _claimed(board, settings):
        session = shim.BoardShim(board.number, _parameters(board, settings))
        try:
            session.prepare_session()
            if auxiliary and board.auxiliary_command:
                session.config_board(board.auxiliary_command)
            session.start_stream(round(_BUFFER_S * board.rate_hz))
            due_s = time.monotonic() + _FIRST_SAMPLE_S
            while True:
                if len(rows := session.get_board_data().T):
                    due_s = time.monotonic() + _SILENCE_S
                elif board.needs_port and not Path(settings.board_port).exists():
                    raise InputError(f"{settings.board_port}: it is unplugged")
                elif time.monotonic() > due_s:
                    raise InputError("it sends nothing; check its battery, and bring it near")
                yield rows
        except shim.BrainFlowError as error:
            names = {code.value: code.name for code in shim.BrainFlowExitCodes}
            raise InputError(_CAUSES.get(names.get(error.exit_code, ""), _OFF)) from None
        finally:
            with suppress(shim.BrainFlowError):
                session.release_session()


def _claimed(board: Board, settings: EegSettings) -> AbstractContextManager[object]:
    """BrainFlow would open a port that is in use, and each program would get half of the bytes."""
    return claim_port(settings.board_port) if board.needs_port else nullcontext()


def _serial_port(settings: EegSettings) -> str:
    return "" if settings.board_port.isdecimal() else settings.board_port


def _parameters(board: Board, settings: EegSettings) -> Any:
    given, address = brainflow().BrainFlowInputParams(), settings.board_address
    given.serial_port = _serial_port(settings)
    if settings.board_port.isdecimal():
        given.ip_port = int(settings.board_port)
    elif board.name.endswith("-wifi"):
        given.ip_port = _LISTENING_PORT
    try:
        given.ip_address = str(ipaddress.IPv4Address(address))
    except ValueError:
        if re.fullmatch(r"[\da-f]{2}(:[\da-f]{2}){5}", address, re.IGNORECASE):
            given.mac_address = address
        else:
            given.serial_number = address
    return given
