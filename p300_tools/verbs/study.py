"""p300-nav study"""

import argparse
from pathlib import Path

from rich.console import Console

from p300_core.errors import InputError
from p300_sim.readers.errands import Errand, read_errands
from p300_tools import arguments as shared
from p300_tools import recordings
from p300_tools.studies import auditory, maze, stoplight
from p300_tools.studies.drone import experiment
from p300_tools.studies.study import Request
from p300_tools.studies.wheelchair import circuit, errands

_RUNS = 10
_STUDIES = {
    "s-circuit": circuit.study,
    "corridor": circuit.study,
    "errands": errands.study,
    "drone": experiment.study,
    "maze": maze.study,
    "stoplight": stoplight.study,
    "auditory": auditory.study,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("name", choices=_STUDIES, metavar="NAME", help=", ".join(_STUDIES))
    shared.add_preset(parser)
    add(
        "--runs",
        type=shared.number(1, 10**4, int),
        metavar="N",
        help="default: 10, or each errand once",
    )
    add(
        "--errands",
        type=Path,
        metavar="CSV",
        help="map, start_x, start_y, start_yaw, goal_x, goal_y",
    )
    add("--world", metavar="MAP", help="only its errands; default: all, with maps beside the CSV")
    add("--day", type=shared.number(1, 1000, int), metavar="N", help="chain N errands in each run")
    shared.add_robot(parser)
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
    if recorded and _STUDIES[arguments.name] in (circuit.study, errands.study):
        raise InputError(
            "--rider-train, --rider-test and --electrode are not for a circuit or errands"
        )
    if arguments.maze and arguments.name != "maze":
        raise InputError("--maze: it is for study maze")
    rows = _errands(arguments)
    train, test = recordings.read_rider(arguments) or (None, None)
    request = Request(
        arguments.name,
        arguments.preset,
        arguments.runs or (len(rows) if rows and not arguments.day else _RUNS),
        arguments.seed or 0,
        arguments.jobs,
        train,
        test,
        shared.stand_ins(arguments),
        tuple(arguments.maze or ()),
        rows,
        arguments.day or 0,
        arguments.robot,
    )
    findings = _STUDIES[request.name](request)
    if arguments.json:
        return findings.figures
    Console(highlight=False).print(findings.page)
    return {}


def _errands(arguments: argparse.Namespace) -> tuple[Errand, ...]:
    if arguments.name == "errands":
        if not arguments.errands:
            raise InputError("study errands: give them with --errands CSV")
        return tuple(read_errands(arguments.errands, arguments.world))
    for flag in ("errands", "world", "day", "robot"):
        if getattr(arguments, flag):
            raise InputError(f"--{flag}: it is for study errands")
    return ()
