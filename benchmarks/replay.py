"""Plays a recording over LSL into the eeg and decoder nodes, in real time, beside `evaluate`.

Usage: python benchmarks/replay.py TRAIN TEST [--rate HZ] [--blocks N]
It exits with 1 if any selection, or its count of flashes, differs.

`evaluate` takes every selection as validated, and learns the response's latency from it. So that
the node does too, each option is offered as a validation, at the ordinary confidence.
"""

import argparse
import sys
import tempfile
import time
import uuid
from dataclasses import replace
from pathlib import Path

import pylsl
import rclpy
from rclpy.node import Node
from std_msgs.msg import String

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.decoders import DEFAULT_DECODER
from bci_nodes.decoding.evaluation import Screen, evaluate, screen_of
from bci_nodes.decoding.model_file import save_model
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.lsl_config import configure_lsl
from bci_nodes.eeg.recording import Recording
from bci_nodes.nodes.conversions import to_flash_msg, to_state_msg
from bci_nodes.reading import read_labelled
from bci_nodes.stimuli.offer import VALIDATE, Flash, Offer, Option, State
from p300_core.nodes import qos
from p300_core.terminal import log
from p300_nav import msg
from p300_sim.riders.outlet import EegOutlet
from p300_tools.running.graph import Graph
from p300_tools.running.parameters import read_parameters
from p300_tools.running.supervisor import Supervisor
from p300_tools.running.watcher import watching
from p300_tools.verbs import recordings
from tables import header, row

CHUNK = 8
BREAK_S = 0.5
"""Between two runs; the decoder sees a gap, and starts its filter afresh as `evaluate` does."""


class Player(Node):
    """The amplifier, the display and the protocol of the sitting that was recorded."""

    def __init__(self, recording: Recording, screen: Screen, stream: str) -> None:
        super().__init__("player")
        self._recording, self._screen = recording, screen
        self._outlet = EegOutlet(stream, recording.labels, recording.rate_hz)
        self._state = self.create_publisher(msg.ProtocolState, "bci/state", qos.LATCHED)
        self._flashes = self.create_publisher(msg.Flash, "bci/flash", qos.EVENTS)
        self._faults: list[String] = []
        self.selections: list[msg.Selection] = []
        self.create_subscription(String, "bci/eeg_fault", self._faults.append, qos.NEWEST)
        self.create_subscription(msg.Selection, "bci/selection", self.selections.append, qos.EVENTS)

    def play(self, supervisor: Supervisor) -> None:
        rate_hz, blocks = self._recording.rate_hz, self._recording.blocks
        while supervisor.running() and not any(not fault.data for fault in self._faults):
            self._outlet.push(pylsl.local_clock(), blocks[0].samples[:CHUNK])
            self._wait(pylsl.local_clock() + CHUNK / rate_hz)
        for samples, run in self._recording.runs():
            start_s, coming = pylsl.local_clock() + BREAK_S, list(run)
            ros_start_s = start_s + time.time() - pylsl.local_clock()
            trial, flashes = 0, []
            for first in range(
                0, min(len(samples), run[-1].onsets[-1] + 2 * round(rate_hz)), CHUNK
            ):
                if not coming and any(s.trial == trial for s in self.selections):
                    break
                if coming and coming[0].onsets[0] - first < 0.5 * rate_hz:
                    block = coming.pop(0)
                    trial = blocks.index(block) + 1
                    flashes = list(zip(block.onsets, block.codes, strict=True))
                    self._offer(trial)
                self._wait(start_s + (first + CHUNK) / rate_hz)
                while flashes and flashes[0][0] < first + CHUNK:
                    onset, code = flashes.pop(0)
                    flash = Flash(trial, ros_start_s + onset / rate_hz, self._screen.groups[code])
                    self._flashes.publish(to_flash_msg(flash))
                self._outlet.push(start_s + first / rate_hz, samples[first : first + CHUNK])
            self._wait(pylsl.local_clock() + BREAK_S)

    def _offer(self, trial: int) -> None:
        names, groups = tuple(self._screen.names.values()), tuple(self._screen.groups.values())
        options = tuple(Option(name, VALIDATE) for name in names)
        offer = Offer(trial, State.WAITING_COMMAND, options, groups, names, flashing=True)
        self._state.publish(to_state_msg(offer, "replay", time.time()))

    def _wait(self, until_s: float) -> None:
        while (left_s := until_s - pylsl.local_clock()) > 0:
            rclpy.spin_once(self, timeout_sec=left_s)


def main() -> int:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("train", type=Path)
    parser.add_argument("test", type=Path)
    parser.add_argument("--blocks", type=int)
    recordings.add_arguments(parser)
    arguments = parser.parse_args()
    options = recordings.read_options(arguments)
    train = read_labelled([arguments.train], options)
    test = read_labelled([arguments.test], options, like=train)
    test = replace(test, blocks=test.blocks[: arguments.blocks])
    if not (screen := screen_of(test)):
        sys.exit(f"{arguments.test}: its flash codes do not tell the options")
    model = calibrate(train, DEFAULT_DECODER).model

    configure_lsl(allow_network=False)
    parameters, stream = read_parameters(None), f"replay {uuid.uuid4().hex[:8]}"
    with tempfile.TemporaryDirectory() as folder, watching(False, log) as watcher:
        graph = Graph(("eeg", "decoder"), parameters, ("bci/state", "odom", "scan"))
        watcher.guard(graph)
        save_model(model, Path(folder, "model"))
        parameters.set("decoder", model=str(Path(folder, "model")))
        parameters.set("decoder", stopping={"validation_confidence": Stopping().confidence})
        parameters.set("eeg", stream=stream, wait_s=60.0)
        player = Player(test, screen, stream)
        with Supervisor(graph, Path(folder), log) as supervisor:
            player.play(supervisor)
        player.destroy_node()

    live = {selection.trial: selection for selection in player.selections}
    header("Block", "Wanted", "`evaluate`", "Over LSL")
    outcomes, same = evaluate(model, test, Stopping()).outcomes, 0
    for trial, outcome in enumerate(outcomes, 1):
        both = [
            f"{d.option} after {d.flashes}" if d else "-"
            for d in (outcome.decision, live.get(trial))
        ]
        row(trial, outcome.wanted or "-", *both)
        same += both[0] == both[1]
    print(f"\n{same} of {len(outcomes)} blocks agree")
    return int(same < len(outcomes))


if __name__ == "__main__":
    sys.exit(main())
