"""A serial port that may be unplugged, and plugged in again."""

import math
from contextlib import suppress

import serial

from drone_bridge.settings import BridgeSettings
from p300_core.errors import InputError
from p300_core.serial_ports import FAULTS, explain

_BAUD = 115_200
_WRITE_TIMEOUT_S = 0.05
"""With 0, pyserial would spin for ever on a full buffer."""
_RETRY_S = 0.5


class Port:
    """Raises InputError if it cannot be opened at first. Later faults only close it."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._tried_s = -math.inf
        self._serial: serial.Serial | None = None
        try:
            self._open()
        except (*FAULTS, ValueError) as error:
            raise InputError(f"{name}: {explain(error)}") from None

    @property
    def is_open(self) -> bool:
        return self._serial is not None

    def read(self, now_s: float) -> bytes:
        """Whatever has arrived. While the port is gone, it tries to open it again."""
        try:
            if self._serial:
                return self._serial.read(4096)
            if now_s - self._tried_s >= _RETRY_S:
                self._tried_s = now_s
                self._open()
        except FAULTS:
            self.close()
        return b""

    def write(self, frames: bytes) -> None:
        try:
            if self._serial and frames:
                self._serial.write(frames)
        except FAULTS:
            self.close()

    def close(self) -> None:
        line, self._serial = self._serial, None
        if line:
            with suppress(*FAULTS):  # Or closing would wait for what cannot be sent.
                line.reset_output_buffer()
            with suppress(*FAULTS):
                line.close()

    def _open(self) -> None:
        self._serial = serial.Serial(
            self._name, _BAUD, timeout=0, write_timeout=_WRITE_TIMEOUT_S, exclusive=True
        )


def check_port(settings: BridgeSettings) -> None:
    """Raises InputError if one is named, and cannot be opened."""
    if settings.port:
        Port(settings.port).close()
