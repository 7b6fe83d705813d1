"""p300-nav demo"""

import argparse
import tempfile
import time
from pathlib import Path

from bci_nodes.decoding.model import Model
from bci_nodes.decoding.online import DecoderSettings
from bci_nodes.paradigms.catalogue import PARADIGMS
from bci_nodes.paradigms.home_options import home_layout
from bci_nodes.paradigms.wheelchair import ProtocolSettings
from p300_core.errors import InputError
from p300_sim.referee import Score
from p300_sim.riders.movement import POSTURES
from p300_sim.riders.recorded import blocks_for
from p300_sim.riders.settings import RiderSettings
from p300_tools import arguments as shared
from p300_tools import presets, recordings, setups
from p300_tools.graph import ride_graph
from p300_tools.log_contents import prepare_log
from p300_tools.logged_run import about_log, running
from p300_tools.parameters import Parameters
from p300_tools.supervisor import Supervisor
from p300_tools.terminal import log, progress
from p300_tools.watcher import Watcher, watching

_LIGHTS = 10
"""The paper's 90 would take a quarter of an hour."""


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
    shared.add_graph(parser)
    shared.add_decoder(parser)
    recordings.add_arguments(parser)


def main(arguments: argparse.Namespace) -> dict[str, object]:
    parameters = _parameters(arguments)
    simulator = None if arguments.part == "bci" else arguments.simulator
    setups.check_vehicle(parameters, arguments.part, simulator)
    model = None if arguments.part == "navigation" else _train(arguments, parameters)
    rider = "recorded" if arguments.rider_test else "synthetic"
    on_floor = parameters.paradigm == "wheelchair"
    graph = ride_graph(parameters, arguments.part, simulator, simulated_rider=True)

    with tempfile.TemporaryDirectory() as folder, watching(arguments.allow_network, log) as watcher:
        watcher.guard(graph.own_topics)
        if model:
            setups.use_model(parameters, model, Path(folder), arguments.preset)
            how = f"{model.repetitions} repetitions" * bool(model.repetitions)
            how = how or f"calibration AUC {model.auc:.2f}"
            log(f"Riding with the {rider} rider ({how}). Ctrl-C ends it.")
        else:
            log("Waiting for demo --part bci. Ctrl-C ends it.")
        if "panel" in graph.executables and not PARADIGMS[parameters.paradigm].audible:
            log("The screen will flash.")
        log_file = prepare_log(graph)
        with running(graph, Path(folder), watcher, log_file) as supervisor:
            score = _follow(supervisor, watcher, arguments.timeout, on_floor)
    if score.reused_sequences:
        log(f"The recording ran out: {score.reused_sequences} sequences were used a second time.")
    about_rider = {"rider": rider, "calibration_auc": round(model.auc, 3)} if model else {}
    return score.summary(on_floor) | about_rider | about_log(log_file)


def _parameters(arguments: argparse.Namespace) -> Parameters:
    parameters = setups.ride_parameters(arguments)
    if (arguments.start or arguments.goal) and parameters.paradigm != "wheelchair":
        raise InputError(f"--start and --goal are not for the {parameters.paradigm} paradigm")
    parameters.set_everywhere(seed=arguments.seed, start=arguments.start, goal=arguments.goal)
    if not arguments.missions:
        parameters.suggest("protocol", stoplight={"lights": _LIGHTS})
    parameters.suggest("protocol", seed=parameters.get(RiderSettings).seed)
    parameters.set("display", scripted=bool(arguments.rider_test))
    setups.seat_simulated_rider(parameters, arguments.headless)
    parameters.set(
        "rider",
        missions=arguments.missions,
        posture=arguments.posture,
        brake_after_s=arguments.brake_after,
        recordings=[str(path.resolve()) for path in arguments.rider_test or ()],
        read_options=recordings.read_options(arguments).model_dump_json(),
    )
    if arguments.shuffle_labels:
        parameters.set("decoder", stopping={"rule": "fixed"}, allow_unusable=True)
    return parameters


def _train(arguments: argparse.Namespace, parameters: Parameters) -> Model:
    seed = parameters.get(RiderSettings).seed
    if recorded := recordings.read_rider(arguments):
        train, test = recorded
        if PARADIGMS[parameters.paradigm].audible or PARADIGMS[parameters.paradigm].single_trial:
            raise InputError(f"--rider-train: the {parameters.paradigm} demo has no recorded rider")
        protocol = parameters.get(ProtocolSettings)
        screen = PARADIGMS[parameters.paradigm].calibration_screen(protocol.grid)
        codes = max(len(set(block.codes)) for block in blocks_for(test, screen.groups))
        ridden = home_layout(protocol.grid).groups
        if parameters.paradigm == "wheelchair" and codes < len(ridden):
            log(f"The recording has under {len(ridden)} flash codes, so the screen is the paper's.")
            parameters.set("protocol", grid_only=True)
    else:
        train = presets.synthetic_calibration(parameters)
    with progress() as show:
        show("Calibrating")
        model = presets.train(
            train,
            parameters.paradigm,
            arguments.preset,
            arguments.decoder,
            shared.stand_ins(arguments),
            seed if arguments.shuffle_labels else None,
        )
    if not (model.usable or parameters.get(DecoderSettings).allow_unusable):
        raise InputError(f"{train.source}: too near chance to drive (AUC {model.auc:.2f})")
    return model


def _follow(supervisor: Supervisor, watcher: Watcher, timeout_s: float, on_floor: bool) -> Score:
    deadline_s = time.monotonic() + timeout_s
    with progress() as show:
        while not watcher.score.over and supervisor.running():
            if time.monotonic() > deadline_s:
                log(f"The ride was not over after {timeout_s:g} s.")
                break
            watcher.listen()
            score = watcher.score
            show(
                f"{score.time_s:3.0f} s  {score.path_length_m:4.1f} m  "
                * on_floor
                + f"missions {score.missions}"
                f"  right {score.right_selections}/{score.selections}  {watcher.state}"
            )
    return watcher.score
