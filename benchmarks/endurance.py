"""A long ride through the real graph: lost samples, memory, and the delay of commands.

This program is the amplifier and its wearer, who roams an empty room. The EEG is the synthetic
rider's, spread over as many channels and samples as are asked for, and sent in chunks of 20 ms.

Usage: python benchmarks/endurance.py [--minutes 60] [--channels 16] [--rate 256]

The log is compared with what was sent. A delay runs from the end of the deciding epoch until the
recorder hears `bci/command`. The manual counts the growth of memory from the 20th minute. The
recorder's grows because it holds the log's index.
"""

import argparse
import subprocess
import sys
import tempfile
import time
import uuid
from dataclasses import replace
from pathlib import Path

import numpy as np
import pylsl
import rclpy
from rclpy.executors import SingleThreadedExecutor

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.model_file import save_model
from bci_nodes.decoding.stages import SHARES
from bci_nodes.eeg.lsl_config import configure_lsl
from bci_nodes.eeg.recording import Recording
from bci_nodes.logged import eeg, trials
from bci_nodes.nodes.conversions import from_flash_msg
from bci_nodes.paradigms.catalogue import paradigms
from bci_nodes.stimuli.offer import VALIDATE, State, offer_from
from bci_nodes.stimuli.schedule import Timing
from p300_core.geometry import Floats
from p300_core.logs.reader import read_log, stamp_s
from p300_core.nodes import qos
from p300_core.nodes.discovery import set_discovery
from p300_nav.msg import Flash, ProtocolState
from p300_sim.riders.outlet import EegOutlet
from p300_sim.riders.synthetic import LABELS, RATE_HZ, SyntheticBrain, calibration_run
from tables import header, row

CHUNK_S = 0.02
WALL = """<model name="{0}{1}"><static>true</static><pose>{0} {1} 0.5 0 0 0</pose><link name="l">
<collision name="c"><geometry><box><size>{2} {3} 1</size></box></geometry></collision></link>
</model>"""
WALLS = ((7, 0, 0.2, 14), (-7, 0, 0.2, 14), (0, 7, 14, 0.2), (0, -7, 14, 0.2))
ROOM = f"<sdf><world name='room'>{''.join(WALL.format(*wall) for wall in WALLS)}</world></sdf>"


class Cap:
    """Each channel follows one of the rider's 16, with noise of its own."""

    def __init__(self, channels: int, rate_hz: float) -> None:
        self.labels = tuple(f"E{number + 1}" for number in range(channels))
        self.rate_hz, self._random = rate_hz, np.random.default_rng(0)

    def sample(self, source: Floats, places: Floats) -> Floats:
        """`places` count the source's samples, and may fall between them."""
        rows = np.arange(len(source))
        traces = np.column_stack([np.interp(places, rows, trace) for trace in source.T])
        spread = traces[:, np.arange(len(self.labels)) % len(LABELS)]
        return spread + self._random.normal(size=spread.shape)

    def calibration(self) -> Recording:
        run, step = calibration_run(0, Timing()), RATE_HZ / self.rate_hz
        source = run.blocks[0].samples
        samples = self.sample(source, np.arange(0, len(source) - 1, step))
        blocks = tuple(
            replace(block, samples=samples, onsets=np.round(block.onsets / step).astype(int))
            for block in run.blocks
        )
        return Recording(run.source, self.labels, self.rate_hz, blocks)


class Wearer:
    def __init__(self, cap: Cap, stream: str) -> None:
        self._cap, self._outlet = cap, EegOutlet(stream, cap.labels, cap.rate_hz)
        self._start_s, self._lsl_start_s = time.time(), pylsl.local_clock()
        self._random = np.random.default_rng(1)
        self._brain = SyntheticBrain(self._random, self._start_s)
        self._source, self._first, self._count = np.empty((0, len(LABELS))), 0, 0
        self._wish: str | None = None
        self.sent: list[Floats] = []
        self.began_s, self.flashed_s = np.inf, -np.inf
        node = rclpy.create_node("wearer")
        node.create_subscription(ProtocolState, "bci/state", self._on_state, qos.LATCHED_EVENTS)
        node.create_subscription(Flash, "bci/flash", self._on_flash, qos.EVENTS)
        node.create_timer(CHUNK_S, self._send)
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(node)

    def _on_state(self, message: ProtocolState) -> None:
        offer = offer_from(message)
        moves = [name for name in offer.offered if name.startswith(("go_2m", "turn"))]
        self._wish = VALIDATE if offer.state is State.WAITING_VALIDATION else None
        if offer.state is State.WAITING_COMMAND and moves:
            self._wish, self.began_s = self._random.choice(moves), min(self.began_s, time.time())

    def _on_flash(self, message: Flash) -> None:
        self._brain.see(flash := from_flash_msg(message), self._wish)
        self.flashed_s = flash.onset_s

    def _send(self) -> None:
        now_s, rate_hz = time.time(), self._cap.rate_hz
        self._source = np.concatenate([self._source, self._brain.until(now_s + 3 / RATE_HZ)[1]])
        numbers = np.arange(self._count, int((now_s - self._start_s) * rate_hz) + 1)
        if len(numbers):
            places = numbers * RATE_HZ / rate_hz - self._first
            self.sent.append(self._cap.sample(self._source, places).astype(np.float32))
            self._outlet.push(self._lsl_start_s + numbers[0] / rate_hz, self.sent[-1])
            used, self._count = int(places[-1]), numbers[-1] + 1
            self._source, self._first = self._source[used:], self._first + used


def memory_mb(parent: int) -> dict[str, float]:
    """What each node has in memory that no file backs."""
    sizes = {}
    for pid in Path(f"/proc/{parent}/task/{parent}/children").read_text().split():
        name = Path(f"/proc/{pid}/cmdline").read_text().split("\0")[2].rpartition(".")[2]
        status = Path(f"/proc/{pid}/status").read_text()
        sizes[name] = int(status.partition("RssAnon:")[2].split()[0]) / 1024
    return sizes


def ride(cap: Cap, folder: Path, minutes: float) -> tuple[Floats, list[dict[str, float]]]:
    """What was sent, and the memory at the end of each twelfth of the ride."""
    wearer, memory = Wearer(cap, stream := uuid.uuid4().hex), []
    (folder / "room.sdf").write_text(ROOM)
    words = ["run", "--model", "rider.model", "--world", "room.sdf", "--log", "ride.mcap"]
    words += ["--headless", "--stream", stream]
    program = Path(sys.executable).with_name("p300-nav")
    with subprocess.Popen([program, *words], cwd=folder, stdout=subprocess.DEVNULL) as run:
        while len(memory) < 12 and run.poll() is None:
            wearer.executor.spin_once(timeout_sec=0.1)
            if time.time() - wearer.began_s > 5 * minutes * (len(memory) + 1):
                memory.append(memory_mb(run.pid))
        run.terminate()
        while run.poll() is None:
            wearer.executor.spin_once(timeout_sec=0.1)
    if len(memory) < 12:
        sys.exit("the ride ended early")
    return np.concatenate(wearer.sent), memory


def report(path: Path, sent: Floats, epoch_s: float) -> bool:
    log = read_log(path, (eeg.TOPIC, "bci/evidence", *trials.TOPICS))
    heard, shown = (
        eeg.logged_eeg(log),
        {t.offer.trial: t for t in trials.logged_trials(log, paradigms())},
    )
    first = int(np.flatnonzero((sent == heard.values_uv[0]).all(axis=1))[0])
    whole = np.array_equal(sent[first : first + heard.length], heard.values_uv)
    halts = [
        t for t in shown.values() if t.offer.state is State.HALTED and t.offer.command_sequence
    ]
    header("Samples", "As they were sent", "Gaps", "Halts", "Log (MB)")
    size_mb = round(path.stat().st_size / 1e6)
    row(heard.length, "yes" if whole else "no", len(heard.gaps()), len(halts) - 1, size_mb)

    def ended_s(trial: int, flashes: int) -> float:
        return shown[trial].flashes[flashes - 1].onset_s + SHARES[0] * epoch_s

    selections = [message for _, message in log.messages("bci/selection")]
    delays_s = {"a command": [], "a flash's evidence": []}
    for received_s, command in log.messages("bci/command"):
        last = [selection for selection in selections if stamp_s(selection) <= stamp_s(command)][-1]
        delays_s["a command"].append(received_s - ended_s(last.trial, last.flashes))
    for received_s, evidence in log.messages("bci/evidence"):
        if evidence.flashes:
            delays_s["a flash's evidence"].append(
                received_s - ended_s(evidence.trial, evidence.flashes)
            )
    header(
        "From the end of the newest flash's first stage to",
        "Count",
        "Median (ms)",
        "99th percentile",
        "Most",
    )
    for name, each_s in delays_s.items():
        row(name, len(each_s), *np.percentile(np.multiply(each_s, 1000), [50, 99, 100]).round(1))
    return whole


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=60)
    parser.add_argument("--channels", type=int, default=16)
    parser.add_argument("--rate", type=float, default=256)
    parser.add_argument("--keep", type=Path, help="a new folder for the model and the log")
    arguments = parser.parse_args()
    cap = Cap(arguments.channels, arguments.rate)
    model = calibrate(cap.calibration(), "fusion").model
    set_discovery(allow_network=False)
    configure_lsl(allow_network=False)
    rclpy.init()
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch, "ride")
        folder.mkdir()
        save_model(model, folder / "rider.model")
        sent, memory = ride(cap, folder, arguments.minutes)
        twelfths = (1, 4, 8, 12)
        header("Memory (MB)", *(f"{n * arguments.minutes / 12:.3g} min" for n in twelfths))
        for name in memory[0]:
            row(name, *(round(memory[n - 1][name], 1) for n in twelfths))
        sys.exit(not report(folder / "ride.mcap", sent, model.preprocessing.epoch_s))


if __name__ == "__main__":
    main()
