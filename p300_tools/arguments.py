"""Arguments that several verbs share, and the checks on their values."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path

from bci_nodes.decoding.decoders import DECODERS, DEFAULT_DECODER
from bci_nodes.paradigms.catalogue import PARADIGMS
from p300_core.errors import InputError

ROBOTS = "wheelchair (default), wheelchair-paper, wheelchair-depth, wheelchair-mid-wheel, jackal"
WORLDS = "s-circuit, corridor, home, an SDF file, or a map_server map's YAML file"


def number(low: float, high: float, kind: type = float) -> Callable[[str], float]:
    def parse(word: str) -> float:
        try:
            value = kind(word)
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            what = "a whole number" if kind is int else "a number"
            raise argparse.ArgumentTypeError(
                f"'{word}' is not {what} from {low:.10g} to {high:.10g}"
            )
        return value

    return parse


def add_decoder(parser: argparse.ArgumentParser) -> None:
    """A verb that also takes a preset gets None for a decoder that was not named."""
    default = None if parser.get_default("preset") else DEFAULT_DECODER
    parser.add_argument(
        "--decoder", choices=DECODERS, default=default, help=f"default: {DEFAULT_DECODER}"
    )
    add_electrode(parser)


def add_electrode(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--electrode",
        action="append",
        default=[],
        metavar="NAME=LABEL",
        help="use channel LABEL for an electrode that the decoder names, or for EOG; repeatable",
    )


def stand_ins(arguments: argparse.Namespace) -> dict[str, str]:
    chosen: dict[str, str] = {}
    for word in arguments.electrode:
        name, _, label = map(str.strip, word.lower().partition("="))
        if not (name and label):
            raise InputError(f"--electrode: '{word}' is not of the form POz=Pz")
        if name in chosen:
            raise InputError(f"--electrode: {word.partition('=')[0]} is given twice")
        chosen[name] = word.partition("=")[2].strip()
    return chosen


def add_preset(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--preset",
        choices=["default", "paper"],
        default="default",
        help="paper: calibrate, flash and decode as the paper did",
    )


def add_rider_files(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--rider-train", type=Path, nargs="+", metavar="FILE", help="recordings to train on")
    add("--rider-test", type=Path, nargs="+", metavar="FILE", help="other recordings, to ride with")


def add_maze(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--maze", nargs="+", metavar="M", help="t, double-t, long-1, long-2 or text files, in turn"
    )


def add_params(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--params", type=Path, metavar="FILE", help="a ROS parameter file")


def add_robot(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--robot", metavar="R", help=f"{ROBOTS}, or a YAML file")


def add_errand(parser: argparse.ArgumentParser, required: bool) -> None:
    for flag, names, unit in (
        ("--start", ("X", "Y", "YAW"), "m, rad"),
        ("--goal", ("X", "Y"), "m"),
    ):
        kind = number(-3000, 3000)
        parser.add_argument(
            flag, type=kind, nargs=len(names), required=required, metavar=names, help=unit
        )


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed", type=number(0, 2**32 - 1, int), metavar="N", help="of all simulated noise"
    )


def add_simulator(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--simulator", choices=["builtin", "gazebo"], default="builtin", help="default: builtin"
    )


def add_live(parser: argparse._ActionsContainer) -> None:
    """For the verbs that start nodes."""
    parser.add_argument("--paradigm", choices=PARADIGMS, help="default: wheelchair")
    parser.add_argument("--headless", action="store_true", help="open no window")
    parser.add_argument(
        "--log", metavar="PATH", help="a file or folder; default: ~/.local/share/p300_nav/logs"
    )
    parser.add_argument("--no-log", action="store_true", help="keep no log")
    parser.add_argument(
        "--allow-network",
        action="store_true",
        help="let other machines find the nodes, and so drive the chair",
    )


def add_graph(parser: argparse.ArgumentParser) -> None:
    """For the verbs that start a ride."""
    parser.add_argument(
        "--part",
        choices=["all", "bci", "navigation"],
        default="all",
        help="start one half only, while the other runs elsewhere; default: all",
    )
    parser.add_argument(
        "--port", metavar="DEVICE", help="the serial port of the drone model; default: no model"
    )
    parser.add_argument(
        "--validate-by", choices=["screen", "sound"], help="for the wheelchair; default: screen"
    )
    parser.add_argument(
        "--no-brake", action="store_true", help="flash nothing while the wheelchair moves"
    )
    add_maze(parser)
    add_preset(parser)
    add_simulator(parser)
    add_live(parser)
    add_robot(parser)
    add_params(parser)
