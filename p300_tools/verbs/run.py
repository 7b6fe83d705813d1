"""p300-nav run"""

import argparse
from pathlib import Path

from bci_nodes.paradigms.settings import ProtocolSettings
from p300_core.errors import InputError
from p300_tools.running.processes import readied
from p300_tools.running.watcher import Watcher
from p300_tools.verbs import flags as shared


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--model", type=Path, metavar="FILE", help="made by calibrate; navigation alone needs none")
    add("--sound-model", metavar="FILE", help="for --validate-by sound; calibrated by ear")
    shared.add_amplifier(parser)
    add("--world", metavar="W", help=f"simulate the chair in {shared.WORLDS}; default: a real base")
    shared.add_graph(parser)


def main(arguments: argparse.Namespace) -> dict[str, object]:
    simulated = arguments.world is not None
    if not simulated and arguments.simulator != "builtin":
        raise InputError(f"--simulator {arguments.simulator}: give --world too")
    request = shared.request_from(arguments, simulator=arguments.simulator if simulated else None)
    waiting = "Starting" if request.has_bci else "Waiting for a BCI or a goal (Ctrl-C ends it)"

    def status(watcher: Watcher) -> str:
        return f"{watcher.state} (Ctrl-C ends the ride)" if watcher.under_way else waiting

    with readied(request, arguments.standby) as nodes:
        commands = nodes.run(status).commands
    protocol = nodes.graph.parameters.get(ProtocolSettings)
    return {"commands": commands} | protocol.chosen.outcome(protocol) | nodes.about_log()
