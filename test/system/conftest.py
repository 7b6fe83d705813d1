"""Real processes on real DDS and LSL. Each lab has a ROS domain and an LSL session of its own."""

import gc
import itertools
import json
import os
import pickle
import shutil
import signal
import socket
import subprocess
import sys
import time
import uuid
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from bci_nodes.decoding.model_file import save_model
from p300_sim.gazebo.install import find_gazebo
from support import PREFIX, missing, write_xdf

# Its own ports, as test_streams.py needs nearly all of the usual 32.
LSL_CONFIG = """\
[log]
level = -3
[ports]
IPv6 = disable
BasePort = 16672
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
[lab]
KnownPeers = {{127.0.0.1}}
SessionID = {}
"""
DOMAINS = (20 + count % 80 for count in itertools.count(os.getpid()))
POPEN = partial(subprocess.Popen, start_new_session=True)


def claim_domain(claim):
    """One that no other test on this machine has, for as long as the socket `claim` is open."""
    while True:
        domain = next(DOMAINS)
        with suppress(OSError):
            claim.bind(f"\0p300_nav tests in domain {domain}")
            return domain


class Program:
    def __init__(self, words, folder, popen):
        self._out, self._err = (folder / f"{uuid.uuid4().hex}.{end}" for end in ("out", "err"))
        with self._out.open("w") as out, self._err.open("w") as err:
            self.process = popen(list(map(str, words)), stdout=out, stderr=err, cwd=folder)

    @property
    def out(self):
        return self._out.read_text()

    @property
    def err(self):
        return self._err.read_text()

    @property
    def ended(self):
        return self.process.poll() is not None

    def result(self):
        assert self.process.wait(60) == 0, self.err
        return json.loads(self.out)

    def ctrl_c(self):
        os.killpg(self.process.pid, signal.SIGINT)

    def nodes(self):
        """The process id of each node that it started."""
        found = {}
        for status in Path("/proc").glob("[0-9]*/status"):
            try:
                if f"\nPPid:\t{self.process.pid}\n" in status.read_text():
                    module = (status.parent / "cmdline").read_text().split("\0")[2]
                    found[module.rpartition(".")[2]] = int(status.parent.name)
            except (OSError, IndexError):
                continue
        return found


class Lab:
    """Starts programs, and is itself a separate rclpy program beside them."""

    def __init__(self, folder, monkeypatch):
        self.folder, self._monkeypatch = folder, monkeypatch
        self._programs = []
        self._context = rclpy.Context()
        rclpy.init(context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        self.node = rclpy.create_node("tester", context=self._context)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)

    def start(self, *words, popen=POPEN):
        self._programs.append(Program(words, self.folder, popen))
        return self._programs[-1]

    def p300_nav(self, *words):
        return self.start(Path(sys.executable).with_name("p300-nav"), *words, "--json")

    def run_node(self, name, *words):
        """Starts the file that `ros2 run` would."""
        return self.start(PREFIX / "lib/p300_nav" / name, "--ros-args", *words)

    def amplifier(self, name="cap"):
        return self.start(sys.executable, Path(__file__).with_name("amplifier.py"), name)

    def lsl_recorder(self):
        """Returns a function that ends it, and gives the XDF file of every stream that it met."""
        kept = self.folder / "streams.pickle"
        program = self.start(sys.executable, Path(__file__).with_name("lsl_recorder.py"), kept)

        def finish():
            program.ctrl_c()
            assert program.process.wait(60) == 0, program.err
            return write_xdf(self.folder / "run.xdf", *pickle.loads(kept.read_bytes()))

        return finish

    def screen(self, width, height):
        """Gives later programs a virtual screen. Returns a function that reads it, as 0xRRGGBB."""
        if not shutil.which("Xvfb"):
            missing("Xvfb")
        words = ("-screen", 0, f"{width}x{height}x24", "-nolisten", "tcp", "-noreset")
        server = self.start("Xvfb", "-displayfd", 1, "-fbdir", self.folder, *words)
        self._monkeypatch.setenv("DISPLAY", ":" + self.until(lambda: server.out).strip())

        def pixels():
            dump = (self.folder / "Xvfb_screen0").read_bytes()[-4 * width * height :]
            return np.frombuffer(dump, "<u4").reshape(height, width) & 0xFFFFFF

        return pixels

    def record(self, kind, topic, qos=100):
        messages = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def until(self, condition, timeout_s=150):
        """The time limit only keeps a broken test from hanging."""
        deadline_s = time.monotonic() + timeout_s
        while not (outcome := condition()):
            assert time.monotonic() < deadline_s, [program.err for program in self._programs]
            self._executor.spin_once(timeout_sec=0.05)
        return outcome

    def finish(self, future):
        self.until(future.done)
        return future.result()

    def listen(self, duration_s):
        end_s = time.monotonic() + duration_s
        self.until(lambda: time.monotonic() > end_s)

    def close(self):
        for program in reversed(self._programs):
            if not program.ended:
                os.killpg(program.process.pid, signal.SIGTERM)
            try:
                program.process.wait(20)
            except subprocess.TimeoutExpired:
                program.process.kill()
                program.process.wait()
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.shutdown()


def open_lab(tmp_path, monkeypatch):
    gc.collect()  # Until then, the last lab's DDS would live on.
    claim = socket.socket(socket.AF_UNIX)
    (tmp_path / "lsl.cfg").write_text(LSL_CONFIG.format(uuid.uuid4().hex))
    monkeypatch.setenv("LSLAPICFG", str(tmp_path / "lsl.cfg"))
    monkeypatch.setenv("ROS_DOMAIN_ID", str(claim_domain(claim)))
    monkeypatch.setenv("ROS_AUTOMATIC_DISCOVERY_RANGE", "LOCALHOST")
    monkeypatch.delenv("FASTRTPS_DEFAULT_PROFILES_FILE", raising=False)
    monkeypatch.setenv("ROS_LOG_DIR", str(tmp_path))
    if gazebo := find_gazebo():  # It may lie in the data folder, where the logs would go too.
        monkeypatch.setenv("PATH", f"{gazebo.program.parent}:{os.environ['PATH']}")
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER", "ROS_STATIC_PEERS"):
        monkeypatch.delenv(name, raising=False)
    lab = Lab(tmp_path, monkeypatch)
    yield lab
    lab.close()
    claim.close()


@pytest.fixture
def lab(tmp_path, monkeypatch):
    yield from open_lab(tmp_path, monkeypatch)


@pytest.fixture(scope="class")
def shared_lab(tmp_path_factory):
    """For the tests of a class. Give that an `xdist_group`, so that they stay together."""
    with pytest.MonkeyPatch.context() as monkeypatch:
        yield from open_lab(tmp_path_factory.mktemp("lab"), monkeypatch)


@pytest.fixture(scope="session")
def model(tmp_path_factory, synthetic_model):
    save_model(synthetic_model, path := tmp_path_factory.mktemp("model") / "rider.model")
    return path
