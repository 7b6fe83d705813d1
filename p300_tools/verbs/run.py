"""p300-nav run"""

import argparse
import tempfile
from pathlib import Path

from bci_nodes.paradigms.catalogue import ProtocolNodeSettings
from bci_nodes.paradigms.maze_log import read_steps
from p300_core.errors import InputError
from p300_tools import arguments as shared
from p300_tools import setups
from p300_tools.graph import ride_graph
from p300_tools.log_contents import prepare_log
from p300_tools.logged_run import about_log, running
from p300_tools.parameters import Parameters
from p300_tools.studies.maze import accuracy, bitrate
from p300_tools.studies.spread import figure
from p300_tools.terminal import log, progress
from p300_tools.watcher import watching


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--model", type=Path, metavar="FILE", help="made by calibrate; navigation alone needs none")
    add(
        "--sound-model",
        metavar="FILE",
        help="for --validate-by sound; of calibrate --paradigm yes-no",
    )
    add("--stream", metavar="NAME", help="the LSL stream; default: the one of type EEG")
    add("--world", metavar="W", help=f"simulate the chair in {shared.WORLDS}; default: a real base")
    shared.add_graph(parser)


def main(arguments: argparse.Namespace) -> dict[str, object]:
    parameters = setups.ride_parameters(arguments)
    if arguments.sound_model and parameters.get(ProtocolNodeSettings).validate_by != "sound":
        raise InputError("--sound-model: give --validate-by sound too")
    parameters.set("decoder", sound_model=arguments.sound_model)
    parameters.suggest("protocol", maze={"log": "maze.csv"})
    if arguments.world is None and arguments.simulator != "builtin":
        raise InputError(f"--simulator {arguments.simulator}: give --world too")
    simulated = arguments.world is not None and arguments.part != "bci"
    simulator = arguments.simulator if simulated else None
    with_rider = arguments.part != "navigation"
    if with_rider:
        setups.use_model_file(parameters, arguments.model, arguments.preset)
    setups.check_vehicle(parameters, arguments.part, simulator)
    if with_rider:
        setups.seat_live_rider(
            parameters, arguments.stream, arguments.headless, arguments.allow_network
        )

    graph = ride_graph(parameters, arguments.part, simulator, simulated_rider=False)
    log_file = prepare_log(graph)
    with tempfile.TemporaryDirectory() as folder, watching(arguments.allow_network, log) as watcher:
        watcher.guard(graph.own_topics)
        with running(graph, Path(folder), watcher, log_file) as supervisor, progress() as show:
            show("Starting" if with_rider else "Waiting for a BCI or a goal (Ctrl-C ends it)")
            while supervisor.running():
                watcher.listen()
                if watcher.under_way:
                    show(f"{watcher.state} (Ctrl-C ends the ride)")
    return {"commands": watcher.commands} | _maze_figures(parameters) | about_log(log_file)


def _maze_figures(parameters: Parameters) -> dict[str, object]:
    path = Path(parameters.get(ProtocolNodeSettings).maze.log)
    if parameters.paradigm != "maze" or not path.is_file():
        return {}
    steps = read_steps(path)
    return {
        "selections": len(steps),
        "mazes_finished": sum(step.escaped for step in steps),
        "accuracy": figure(accuracy(steps)),
        "bits_per_selection": figure(bitrate(accuracy(steps))),
        "maze_log": str(path),
    }
