"""p300-nav study"""

import argparse
from contextlib import suppress
from pkgutil import resolve_name

from rich.console import Console

from bci_nodes.paradigms.catalogue import paradigms
from bci_nodes.reading import read_rider
from p300_core.errors import InputError
from p300_core.saving import check_writable, write_keeping_earlier
from p300_sim.paradigms.contract import Study, simulation_of
from p300_sim.studies import junit
from p300_sim.studies.study import Request
from p300_tools.verbs import flags as shared
from p300_tools.verbs import recordings


def _studies() -> dict[str, tuple[str, Study]]:
    """Each with its paradigm's name."""
    found: dict[str, tuple[str, Study]] = {}
    for paradigm in list(paradigms()):
        with suppress(InputError):  # It has been named.
            for name, study in simulation_of(paradigm).studies.items():
                found.setdefault(name, (paradigm, study))
    return found


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, studies = parser.add_argument, _studies()
    add("name", choices=list(studies), metavar="NAME", help=", ".join(studies))
    shared.add_preset(parser)
    add("--runs", type=shared.number(1, 10**4, int), metavar="N", help="default: 10")
    add("--jobs", type=shared.number(1, 256, int), metavar="N", help="default: one on each core")
    shared.add_seed(parser)
    shared.add_rider_files(parser)
    shared.add_electrode(parser)
    recordings.add_arguments(parser)
    shared.add_declared(parser, ((p, f"study {n}", s.flags) for n, (p, s) in studies.items()))


def main(arguments: argparse.Namespace) -> dict[str, object]:
    name, studies, flags = arguments.name, _studies(), shared.declared(arguments)
    if name not in studies:
        raise InputError(f"study {name}: its paradigm failed to load")
    study = studies[name][1]
    if (
        arguments.rider_train or arguments.rider_test or arguments.electrode
    ) and not study.takes_recordings:
        raise InputError(f"--rider-train, --rider-test and --electrode are not for study {name}")
    for flag in sorted(flags.keys() - {own.name for own in study.flags}):
        owners = (n for n, (_, s) in studies.items() if flag in (own.name for own in s.flags))
        raise InputError(f"{flag}: it is for study {', '.join(owners)}")
    if report := flags.get("--junit"):
        check_writable(report)
    options = recordings.read_options(arguments)
    train, test = read_rider(arguments.rider_train, arguments.rider_test, options)
    how = (arguments.preset, arguments.runs or study.runs, arguments.seed or 0, arguments.jobs)
    request = Request(name, *how, train, test, shared.stand_ins(arguments), flags=flags)
    findings = resolve_name(study.run)(request)
    if report:
        about = {key: findings.figures.get(key) for key in ("simulator", "preset", "seed", "rider")}
        content = junit.to_xml(f"p300-nav study {name}", about, findings.cases)
        write_keeping_earlier(report, content, private=False)
    if arguments.json:
        return findings.figures
    Console(highlight=False).print(findings.page)
    return {}
