"""Why a serial port cannot be opened, in plain words.

In pyserial, a pulled cable raises an OSError even on a read that does not wait, and `exclusive` is
only an advisory lock.
"""

import errno
import os
import termios
from contextlib import suppress
from pathlib import Path

import serial
from serial.tools.list_ports import comports

from p300_core.errors import InputError

FAULTS = (OSError, termios.error)
_BUSY = "another program is using this port"


def usb_ports() -> str:
    return ", ".join(port.device for port in comports() if port.vid) or "none"


def explain(error: Exception) -> str:
    number = getattr(error, "errno", None)
    if number == errno.ENOENT:
        return f"no such serial port (on USB: {usb_ports()})"
    if number == errno.EACCES:
        return "permission denied; join the group dialout, and log in again"
    if number in (errno.EAGAIN, errno.EBUSY):
        return _BUSY
    return os.strerror(number).lower() if number else "not a serial port"


def claim_port(name: str) -> serial.Serial:
    """Locks it until that is closed. A program that has it open without a lock is noticed too."""
    if user := _user_of(name):
        raise InputError(f"{name}: {_BUSY} ({user})")
    try:
        return serial.Serial(name, 115_200, exclusive=True)
    except (*FAULTS, ValueError) as error:
        raise InputError(f"{name}: {explain(error)}") from None


def _user_of(name: str) -> str:
    device = os.path.realpath(name)
    for process in Path("/proc").glob("[0-9]*") if Path(device).is_char_device() else ():
        with suppress(OSError):  # It has ended, or is another user's.
            files = {str(link.readlink()) for link in (process / "fd").iterdir()}
            # The maker of a virtual port, such as socat, keeps both of its ends open.
            if device in files and not any(file.endswith("/ptmx") for file in files):
                return f"{(process / 'comm').read_text().strip()}, process {process.name}"
    return ""
