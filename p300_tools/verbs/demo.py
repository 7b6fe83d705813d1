"""p300-nav demo"""

import argparse
import time
from functools import partial
from pathlib import Path

from bci_nodes.decoding.model_file import load_model
from bci_nodes.paradigms.settings import DecoderSettings, paradigm_of
from p300_core.terminal import log
from p300_sim.riders.movement import POSTURES
from p300_sim.simulators import ready
from p300_tools.running.graph import Graph
from p300_tools.running.processes import readied
from p300_tools.running.request import RunRequest
from p300_tools.running.watcher import Watcher
from p300_tools.verbs import flags as shared
from p300_tools.verbs import recordings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--world", metavar="W", help=f"{shared.WORLDS}; default: s-circuit")
    shared.add_errand(parser, required=False)
    shared.add_rider_files(parser)
    add("--missions", type=shared.number(1, 10**6, int), metavar="N", help="end after N commands")
    add(
        "--timeout", type=shared.number(1, 10**6), default=1800.0, metavar="S", help="default: 1800"
    )
    add(
        "--shuffle-labels",
        action="store_true",
        help="a control: train on shuffled labels, and force choices by fixed stopping",
    )
    add("--posture", choices=POSTURES, help="of the synthetic rider; default: sitting")
    add(
        "--brake-after",
        type=shared.number(0.1, 10**6),
        metavar="S",
        help="the rider wishes to stop after so long on each mission",
    )
    shared.add_seed(parser)
    shared.add_decoder(parser)
    recordings.add_arguments(parser)
    shared.add_graph(parser)


def main(arguments: argparse.Namespace) -> dict[str, object]:
    request = shared.request_from(arguments, simulated_rider=True, demo=True)
    with readied(request, arguments.standby) as nodes:
        graph = nodes.graph
        about, on_floor = _introduce(request, graph), paradigm_of(graph.parameters).navigates
        status = partial(_status, time.monotonic(), arguments.timeout, on_floor)
        score = nodes.run(status).score
    if score.reused_sequences:
        log(f"The recording ran out: {score.reused_sequences} sequences were used a second time.")
    about["simulator"] = ready(request.simulator if request.has_vehicle else None)
    return score.summary(on_floor) | about | nodes.about_log()


def _introduce(request: RunRequest, graph: Graph) -> dict[str, object]:
    if not request.has_bci:
        log("Waiting for demo --part bci. Ctrl-C ends it.")
        return {}
    decoder = graph.parameters.get(DecoderSettings)
    model = load_model(Path(decoder.model), allow_unusable=True)
    rider = "recorded" if request.rider_test else "synthetic"
    how = f"{model.repetitions} repetitions" * bool(model.repetitions)
    how = how or f"calibration AUC {model.auc:.2f}"
    log(f"Riding with the {rider} rider ({how}). Ctrl-C ends it.")
    if "panel" in graph.executables and not decoder.chosen.audible:
        log("The screen will flash.")
    return {"rider": rider, "calibration_auc": round(model.auc, 3)}


def _status(began_s: float, timeout_s: float, on_floor: bool, watcher: Watcher) -> str | None:
    score = watcher.score
    if late := time.monotonic() - began_s > timeout_s:
        log(f"The ride was not over after {timeout_s:g} s.")
    driven = f"{score.time_s:3.0f} s  {score.path_length_m:4.1f} m  " * on_floor
    counts = f"missions {score.missions}  right {score.right_selections}/{score.selections}"
    return None if late or score.over else f"{driven}{counts}  {watcher.state}"
