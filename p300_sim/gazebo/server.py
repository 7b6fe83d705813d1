"""A gzserver that steps only when asked. lockstep.cc is the other end."""

import contextlib
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from p300_core.errors import InputError, NodeDiedError
from p300_core.geometry import Floats, Pose
from p300_sim.gazebo.install import plugin_for, require_gzserver

_START_S, _ANSWER_S = 120.0, 30.0
_OFFLINE = Path(__file__).with_name("offline.py")
_ENVIRONMENT = {
    "GAZEBO_MODEL_DATABASE_URI": "",
    "GAZEBO_MASTER_URI": "http://127.0.0.1:11345",
    "GAZEBO_IP": "127.0.0.1",
    "IGN_IP": "127.0.0.1",
    "DISPLAY": "",
}


@dataclass(frozen=True, eq=False)
class Report:
    pose: Pose
    wheels_rad: Floats
    """Left and right."""
    touched: bool
    """Whether Gazebo found a contact in any step since the last report."""
    ranges_m: Floats


class Server:
    def __init__(self, scene: str) -> None:
        gzserver = require_gzserver()
        plugin = plugin_for(gzserver)
        self._folder = Path(tempfile.mkdtemp(prefix="p300_gazebo_"))
        shutil.copy(plugin, self._folder / "lockstep.so")
        (self._folder / "scene.sdf").write_text(scene, encoding="utf-8")
        self._socket, theirs = socket.socketpair()
        with theirs, (self._folder / "log").open("w") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-I", "-S", _OFFLINE, gzserver, "--verbose", "scene.sdf"],
                cwd=self._folder,
                env=os.environ | _ENVIRONMENT | {"HOME": str(self._folder)},
                stdin=theirs.fileno(),
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self._answers = self._socket.makefile("rb")
        self._socket.settimeout(_START_S)
        try:
            self.report = self._read()
        except BaseException as error:
            cause = self._last_words()
            self.close()
            if isinstance(error, OSError):
                raise InputError(f"Gazebo did not start: {cause}") from None
            raise
        self._socket.settimeout(_ANSWER_S)

    def step(self, steps: int, wheels_rad_s: Floats, scan: bool = False) -> Report:
        try:
            left, right = wheels_rad_s
            self._socket.sendall(f"{steps} {left:.9f} {right:.9f} {scan:d}\n".encode())
            self.report = self._read()
        except OSError:
            raise NodeDiedError(f"Gazebo has stopped: {self._last_words()}") from None
        return self.report

    def close(self) -> None:
        self._answers.close()
        self._socket.close()
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self._process.pid, signal.SIGKILL)  # It has nothing to save.
        self._process.wait()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _read(self) -> Report:
        line = self._answers.readline()
        if not line.endswith(b"\n"):
            raise ConnectionError
        numbers = np.array(line.split(), float)
        return Report(Pose(*numbers[:3].tolist()), numbers[3:5], bool(numbers[5]), numbers[6:])

    def _last_words(self) -> str:
        log = (self._folder / "log").read_text(errors="replace")
        lines = [line for line in re.sub(r"\x1b\[[\d;]*m", "", log).splitlines() if line.strip()]
        errors = [line for line in lines if "Err" in line and "RenderEngine" not in line]
        return (errors or lines[-1:] or ["it printed nothing"])[0]
