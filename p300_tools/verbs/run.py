"""p300-nav run"""

import argparse
import tempfile
from pathlib import Path

from p300_core.errors import InputError
from p300_tools import arguments as shared
from p300_tools import setups
from p300_tools.graph import ride_graph
from p300_tools.supervisor import Supervisor
from p300_tools.terminal import log, progress
from p300_tools.watcher import watching


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--model", type=Path, metavar="FILE", help="made by calibrate; navigation alone needs none")
    add("--stream", metavar="NAME", help="the LSL stream; default: the one of type EEG")
    add("--world", metavar="W", help=f"simulate the chair in {shared.WORLDS}; default: a real base")
    shared.add_graph(parser)


def main(arguments: argparse.Namespace) -> dict[str, object]:
    parameters = setups.ride_parameters(arguments)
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
    with tempfile.TemporaryDirectory() as folder, watching(arguments.allow_network, log) as watcher:
        watcher.guard(graph.own_topics)
        with Supervisor(graph, Path(folder), log) as supervisor, progress() as show:
            show("Starting" if with_rider else "Waiting for a BCI or a goal (Ctrl-C ends it)")
            while supervisor.running():
                watcher.listen()
                if watcher.under_way:
                    show(f"{watcher.state} (Ctrl-C ends the ride)")
        return {"commands": watcher.commands}
