"""p300-nav run"""

import argparse
import tempfile
from pathlib import Path

from bci_nodes.decoding.model_file import load_model
from bci_nodes.display.settings import DisplaySettings
from bci_nodes.display.window import has_screen
from navigation.settings import NavigatorSettings
from p300_core.errors import InputError
from p300_core.robot import load_robot
from p300_sim.readers import load_world
from p300_tools import arguments as shared
from p300_tools.graph import Parameters, wheelchair_graph
from p300_tools.supervisor import Supervisor
from p300_tools.terminal import log, progress
from p300_tools.watcher import watching


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--model", type=Path, required=True, metavar="FILE", help="made by calibrate")
    add("--stream", metavar="NAME", help="the LSL stream; default: the one of type EEG")
    add("--world", metavar="W", help=f"simulate the chair in {shared.WORLDS}; default: a real base")
    shared.add_graph(parser)


def main(arguments: argparse.Namespace) -> dict[str, object]:
    parameters = Parameters(arguments.params)
    load_model(arguments.model)
    simulated = arguments.world is not None
    if simulated:
        load_world(arguments.world)
    parameters.set_everywhere(world=arguments.world, robot=arguments.robot)
    load_robot(parameters.get(NavigatorSettings).robot)
    parameters.set("decoder", model=str(arguments.model.resolve()))
    parameters.set("eeg", stream=arguments.stream, allow_network=arguments.allow_network or None)
    parameters.set("display", headless=arguments.headless or None)
    window = not parameters.get(DisplaySettings).headless
    if window and not has_screen():
        raise InputError("there is no screen for the rider; set DISPLAY, or test with --headless")

    nodes = wheelchair_graph(window=window, simulated_chair=simulated, simulated_rider=False)
    with tempfile.TemporaryDirectory() as folder, watching(arguments.allow_network, log) as watcher:
        watcher.refuse_company(simulated)
        processes = parameters.processes(nodes, Path(folder))
        with Supervisor(processes, log) as supervisor, progress() as show:
            show("Starting")
            while supervisor.running():
                watcher.listen()
                if watcher.under_way:
                    show(f"{watcher.state} (Ctrl-C ends the ride)")
        return {"commands": watcher.commands}
