"""A Gazebo that steps only when asked. harmonic.cc or gazebo11.cc is the other end.

A question is a line:  STEPS LEFT RIGHT SENSOR [X Y]...
    the wheels' speeds by the last step, in rad/s; with no steps, a sensor to read, counted from 1;
    and where each figure stands.
An answer is a line:   X Y YAW LEFT RIGHT TOUCHED STEPS COUNT
    the chair's pose and its wheels' angles; then COUNT readings follow, as 32-bit floats.
"""

import contextlib
import os
import re
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from p300_core.errors import InputError, NodeDiedError
from p300_core.geometry import Floats, Pose
from p300_sim.gazebo.install import Gazebo, cache_folder, environment, plugin_for

SCENE, LAYOUT = "scene.sdf", "window.config"
_START_S, _ANSWER_S = 180.0, 60.0
_PLUGIN_PATH = "GZ_SIM_SYSTEM_PLUGIN_PATH"
_OFFLINE = Path(__file__).with_name("offline.py")
_LOOPBACK = {
    "GAZEBO_MODEL_DATABASE_URI": "",
    "GAZEBO_MASTER_URI": "http://127.0.0.1:11345",
    **dict.fromkeys(("GAZEBO_IP", "IGN_IP", "GZ_IP"), "127.0.0.1"),
}
_WINDOW = 'echo 19 >/proc/self/autogroup; nice -n 19 "$@" & read _; kill -KILL 0'
"""Ends the window when standard input closes, as it does however this process ends."""


@dataclass(frozen=True, eq=False)
class Report:
    pose: Pose
    wheels_rad: Floats
    """Left and right."""
    touched: bool
    """Whether Gazebo found a contact in any step since the last report."""
    steps: int
    """Fewer than were asked for, if somebody has paused Gazebo."""
    readings_m: Floats


class Server:
    def __init__(self, gazebo: Gazebo, files: Mapping[str, bytes]) -> None:
        """`files` are the scene and all that goes with it, by their names."""
        plugin = plugin_for(gazebo)
        self._gazebo, self._folder = gazebo, Path(tempfile.mkdtemp(prefix="p300_gazebo_"))
        shutil.copy(plugin, self._folder / "lockstep.so")
        for name, content in files.items():
            (self._folder / name).write_bytes(content)
        self.partition = os.environ.get("GZ_PARTITION") or f"p300_nav_{uuid.uuid4().hex[:8]}"
        """What another program needs as GZ_PARTITION, to reach this Harmonic."""
        self._environment = {k: v for k, v in environment().items() if not k.endswith("_RELAY")}
        self._environment |= _LOOPBACK | {"GZ_PARTITION": self.partition, "HOME": str(self._folder)}
        self._environment.setdefault("XAUTHORITY", str(Path.home() / ".Xauthority"))
        self._environment["XDG_CACHE_HOME"] = str(cache_folder())  # For compiled shaders.
        self._processes: list[subprocess.Popen[bytes]] = []
        self._socket, theirs = socket.socketpair()
        self._answers = self._socket.makefile("rb")
        self._socket.settimeout(_ANSWER_S)
        try:
            with theirs:
                self._start_server(theirs.fileno())
            self._await_plugin()
            self.report = self._read()
        except BaseException as error:
            cause = self._last_words()
            self.close()
            if isinstance(error, OSError):
                raise InputError(f"Gazebo did not start: {cause}") from None
            raise

    def open_window(self) -> None:
        """It yields the processor to the ride, which goes on if it is closed."""
        command = ["sh", "-c", _WINDOW, "sh", *self._gz_sim, "-g"]
        layout = ["--gui-config", str(self._folder / LAYOUT)]
        self._start([*command, *layout], subprocess.PIPE, "window.log", QT_QPA_PLATFORM="xcb")

    def step(self, steps: int, wheels_rad_s: Floats, figures: Floats, sensor: int = 0) -> Report:
        left, right = wheels_rad_s
        places = " ".join(f"{number:.4f}" for number in figures.ravel().tolist())
        try:
            self._socket.sendall(f"{steps} {left:.9f} {right:.9f} {sensor} {places}\n".encode())
            self.report = self._read()
        except OSError:
            raise NodeDiedError(f"Gazebo has stopped: {self._last_words()}") from None
        return self.report

    def close(self) -> None:
        self._answers.close()
        self._socket.close()
        for process in self._processes:
            with process, contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)  # It has nothing to save.
        shutil.rmtree(self._folder, ignore_errors=True)

    @property
    def _gz_sim(self) -> list[str]:
        return [str(self._gazebo.program), "sim", "--force-version", "8"]

    def _start_server(self, questions: int) -> None:
        if self._gazebo.harmonic:
            command = [*self._gz_sim, "-s", "-r", "--seed", "1", str(self._folder / SCENE)]
        else:  # It would listen on every interface.
            offline = [sys.executable, "-I", "-S", str(_OFFLINE)]
            command = [*offline, str(self._gazebo.program), "--verbose", SCENE]
        # For pictures this small, a software renderer's threads cost more than they save.
        more = {"DISPLAY": "", "LP_NUM_THREADS": "0"}
        plugins = filter(None, (str(self._folder), os.environ.get(_PLUGIN_PATH)))
        self._start(command, questions, "log", **more, **{_PLUGIN_PATH: os.pathsep.join(plugins)})

    def _await_plugin(self) -> None:
        """If that cannot be loaded, Gazebo says so and runs on."""
        deadline_s = time.monotonic() + _START_S
        while not select.select([self._socket], [], [], 0.5)[0]:
            if time.monotonic() > deadline_s or re.search(r"Err.*lockstep\.so", self._log()):
                raise ConnectionError

    def _log(self) -> str:
        return re.sub(r"\x1b\[[\d;]*m", "", (self._folder / "log").read_text(errors="replace"))

    def _start(self, command: list[str], stdin: int, log_name: str, **more: str) -> None:
        with (self._folder / log_name).open("w") as log:
            process = subprocess.Popen(
                command,
                cwd=self._folder,
                env=self._environment | more,
                stdin=stdin,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self._processes.append(process)

    def _read(self) -> Report:
        line = self._answers.readline()
        if not line.endswith(b"\n"):
            raise ConnectionError
        x, y, yaw, left, right, touched, steps, count = map(float, line.split())
        if len(content := self._answers.read(4 * int(count))) != 4 * count:
            raise ConnectionError
        readings_m = np.frombuffer(content, np.float32).astype(float)
        return Report(Pose(x, y, yaw), np.array([left, right]), touched > 0, int(steps), readings_m)

    def _last_words(self) -> str:
        log = self._log()
        lines = [line for line in log.splitlines() if line.strip()]
        errors = [line for line in lines if "Err" in line and "[RenderEngine.cc" not in line]
        if self._gazebo.harmonic and re.search("EGL|OpenGL|rendering window", log):
            return "it cannot render; install Mesa (libegl-mesa0 and libgl1-mesa-dri)"
        return (errors or lines[-1:] or ["it printed nothing"])[0]
