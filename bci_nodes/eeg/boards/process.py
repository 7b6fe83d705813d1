"""Keeps a board's outlet in a process of its own, since a driver may block or crash."""

import os
import subprocess
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager

from bci_nodes.eeg.boards import outlet
from bci_nodes.eeg.boards.session import checked_board
from bci_nodes.eeg.settings import EegSettings
from p300_core.errors import InputError

# As `python -m`, but without looking in the working folder.
_PROGRAM = f"""
import sys
sys.path = [folder for folder in sys.path if folder]
from {outlet.__name__} import main
main()
"""
_RESTART_S, _STUCK_S, _GRACE_S, _POLL_S = 3.0, 60.0, 4.0, 0.05


class BoardProcess:
    """`settings` are those with which an inlet finds and reads its stream."""

    def __init__(self, settings: EegSettings, auxiliary: bool = False) -> None:
        self._name = checked_board(settings).name
        # A name of its own, so that no other amplifier is ever taken for this one.
        stream = f"p300_nav {self._name} {uuid.uuid4().hex[:8]}"
        self._words = [settings.model_copy(update={"stream": stream}).model_dump_json()]
        self._words += [outlet.AUXILIARY] * auxiliary
        self.settings = settings.model_copy(update={"stream": stream, "labels": ()})
        self.fault = ""
        """Why it gives no samples. Empty if it does, or has yet to be tried."""
        self.tried = self._ended = False
        self._start()

    def tend(self) -> None:
        """Hears its reports, and starts it again if it has died or is stuck. It does not wait."""
        assert self._child.stdout
        now_s = time.monotonic()
        if self._ended:
            if now_s - self._heard_s > _RESTART_S:  # By then LSL has forgotten the old stream.
                self._start()
        elif lines := (self._child.stdout.read() or b"").decode(errors="replace").splitlines():
            self._note(lines[-1])
        elif (status := self._child.poll()) is not None:
            self._note(f"its driver has crashed (status {status})")
            self.close()
        elif now_s - self._heard_s > _STUCK_S:
            self._note("its driver is stuck")
            self._child.kill()
            self.close()

    def close(self) -> None:
        if self._ended:
            return
        assert self._child.stdin
        self._ended = True
        with self._child as child:
            self._child.stdin.close()
            try:
                child.wait(_GRACE_S)
            except subprocess.TimeoutExpired:
                child.kill()

    def _start(self) -> None:
        self._child = subprocess.Popen(
            (sys.executable, "-c", _PROGRAM, *self._words),
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is for its starter, which lets it stop the board.
        )
        assert self._child.stdout
        os.set_blocking(self._child.stdout.fileno(), False)
        self._heard_s, self._ended = time.monotonic(), False

    def _note(self, fault: str) -> None:
        self.fault = fault and f"board {self._name}: {fault}"
        self._heard_s, self.tried = time.monotonic(), True


@contextmanager
def opened(settings: EegSettings, auxiliary: bool = False) -> Iterator[EegSettings]:
    """Gives the settings of the stream to read. If a board is named, it is sending by then."""
    if not settings.board:
        yield settings
        return
    with closing(BoardProcess(settings, auxiliary)) as process:
        while not process.tried:
            time.sleep(_POLL_S)
            process.tend()
        if process.fault:
            raise InputError(process.fault)
        yield process.settings
