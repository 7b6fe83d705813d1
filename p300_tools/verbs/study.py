"""p300-nav study"""

import argparse

from rich.console import Console

from p300_core.errors import InputError
from p300_tools import arguments as shared
from p300_tools import recordings
from p300_tools.studies import auditory, maze, stoplight
from p300_tools.studies.drone import experiment
from p300_tools.studies.study import Request
from p300_tools.studies.wheelchair import circuit

_STUDIES = {
    "s-circuit": circuit.study,
    "corridor": circuit.study,
    "drone": experiment.study,
    "maze": maze.study,
    "stoplight": stoplight.study,
    "auditory": auditory.study,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("name", choices=_STUDIES, metavar="NAME", help=", ".join(_STUDIES))
    shared.add_preset(parser)
    add("--runs", type=shared.number(1, 10**4, int), default=10, metavar="N", help="default: 10")
    add(
        "--jobs", type=shared.number(1, 256, int), metavar="N", help="processes; default: all cores"
    )
    shared.add_seed(parser)
    shared.add_rider_files(parser)
    shared.add_maze(parser)
    shared.add_electrode(parser)
    recordings.add_arguments(parser)


def main(arguments: argparse.Namespace) -> dict[str, object]:
    recorded = arguments.rider_train or arguments.rider_test or arguments.electrode
    if recorded and _STUDIES[arguments.name] is circuit.study:
        raise InputError("--rider-train, --rider-test and --electrode are not for a circuit")
    if arguments.maze and arguments.name != "maze":
        raise InputError("--maze: it is for study maze")
    train, test = recordings.read_rider(arguments) or (None, None)
    request = Request(
        arguments.name,
        arguments.preset,
        arguments.runs,
        arguments.seed or 0,
        arguments.jobs,
        train,
        test,
        shared.stand_ins(arguments),
        tuple(arguments.maze or ()),
    )
    findings = _STUDIES[request.name](request)
    if arguments.json:
        return findings.figures
    Console(highlight=False).print(findings.page)
    return {}
