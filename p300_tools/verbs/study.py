"""p300-nav study"""

import argparse

from rich.console import Console

from p300_tools import arguments as shared
from p300_tools.studies.study import Request
from p300_tools.studies.wheelchair import circuit

_STUDIES = {"s-circuit": circuit.study, "corridor": circuit.study}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("name", choices=_STUDIES, metavar="NAME", help=", ".join(_STUDIES))
    add(
        "--preset",
        choices=["default", "paper"],
        default="default",
        help="paper: decode and flash as the paper did",
    )
    add("--runs", type=shared.number(1, 10**4, int), default=10, metavar="N", help="default: 10")
    add(
        "--jobs", type=shared.number(1, 256, int), metavar="N", help="processes; default: all cores"
    )
    shared.add_seed(parser)


def main(arguments: argparse.Namespace) -> dict[str, object]:
    request = Request(
        arguments.name, arguments.preset, arguments.runs, arguments.seed or 0, arguments.jobs
    )
    findings = _STUDIES[request.name](request)
    if arguments.json:
        return findings.figures
    Console(highlight=False).print(findings.page)
    return {}
