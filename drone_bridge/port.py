"""A serial port that may be unplugged, and plugged in again."""

import errno
import math
import os
import termios
from contextlib import suppress

import serial
from serial.tools.list_ports import comports

from drone_bridge.settings import BridgeSettings
from p300_core.errors import InputError

_BAUD = 115_200
_WRITE_TIMEOUT_S = 0.05
"""With 0, pyserial would spin for ever on a full buffer."""
_RETRY_S = 0.5
_FAULTS = (OSError, termios.error)


class Port:
    """Raises InputError if it cannot be opened at first. Later faults only close it."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._tried_s = -math.inf
        self._serial: serial.Serial | None = None
        try:
            self._open()
        except (*_FAULTS, ValueError) as error:
            raise InputError(f"{name}: {_explain(error)}") from None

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
        except _FAULTS:
            self.close()
        return b""

    def write(self, frames: bytes) -> None:
        try:
            if self._serial and frames:
                self._serial.write(frames)
        except _FAULTS:
            self.close()

    def close(self) -> None:
        line, self._serial = self._serial, None
        if line:
            with suppress(*_FAULTS):  # Or closing would wait for what cannot be sent.
                line.reset_output_buffer()
            with suppress(*_FAULTS):
                line.close()

    def _open(self) -> None:
        self._serial = serial.Serial(
            self._name, _BAUD, timeout=0, write_timeout=_WRITE_TIMEOUT_S, exclusive=True
        )


def check_port(settings: BridgeSettings) -> None:
    """Raises InputError if one is named, and cannot be opened."""
    if settings.port:
        Port(settings.port).close()


def _explain(error: Exception) -> str:
    number = getattr(error, "errno", None)
    if number == errno.ENOENT:
        found = ", ".join(port.device for port in comports() if port.vid) or "none"
        return f"no such serial port (on USB: {found})"
    if number == errno.EACCES:
        return "permission denied; join the group dialout, and log in again"
    if number in (errno.EAGAIN, errno.EBUSY):
        return "another program is using this port"
    return os.strerror(number).lower() if number else "not a serial port"
