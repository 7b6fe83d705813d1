"""The p300-nav command."""

import argparse
import gc
import importlib
import logging
import sys
from collections.abc import Sequence
from typing import NoReturn

from p300_core.errors import InputError, NodeDiedError
from p300_core.terminal import show_result
from p300_tools.running.executables import use_one_thread
from p300_tools.running.standby import Standby

_VERBS = {
    "demo": "ride with a simulated rider and chair, through the real ROS graph and LSL",
    "run": "ride with a live amplifier, and a real or simulated chair",
    "calibrate": "train a model, from recordings or a guided live run",
    "evaluate": "train on some recordings and replay others",
    "inspect": "say what a recording holds",
    "report": "make a page about a logged ride or calibration",
    "export": "write a log's EEG and events as FIF, EDF or BIDS",
    "latency": "measure the screen's delay and jitter with a photodiode",
    "doctor": "check the installation, the base, the laser and the amplifier",
    "navigate": "drive to a goal in a simulator, without the BCI",
    "study": "repeat a paper's experiment with simulated riders, and print its tables",
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: object) -> None:
        # An abbreviation that works today would break as soon as a similar flag was added.
        super().__init__(allow_abbrev=False, **options)  # type: ignore[arg-type]

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def _parse(words: Sequence[str]) -> argparse.Namespace:
    parser = _Parser(prog="p300-nav", description="Drive a vehicle with the P300 response.")
    verbs = parser.add_subparsers(required=True, metavar="VERB")
    for name, job in _VERBS.items():
        verb = verbs.add_parser(name, help=job, description=f"{job[0].upper()}{job[1:]}.")
        if name in words[:1]:  # Loading every verb's libraries would take seconds.
            module = importlib.import_module(f"p300_tools.verbs.{name}")
            verb.add_argument("--json", action="store_true", help="print the result as JSON")
            verb.set_defaults(job=module.main, declared={})
            module.add_arguments(verb)
    return parser.parse_args(words)


def main(words: Sequence[str] | None = None) -> int:
    logging.basicConfig(format="%(message)s")
    standby = Standby()
    if words is None:
        use_one_thread()
        gc.disable()  # Importing makes many objects and little garbage.
        if sys.argv[1:2] in (["run"], ["demo"]):  # The slowest node to load gets a head start.
            standby.load(["decoder"])
    try:
        arguments = _parse(sys.argv[1:] if words is None else words)
        if words is None:
            gc.freeze()
            gc.enable()
        arguments.standby = standby
        show_result(arguments.job(arguments), arguments.json)
    except (InputError, NodeDiedError) as error:
        print("p300-nav:", *str(error).splitlines(), file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 130
    finally:
        standby.close()
    return 0
