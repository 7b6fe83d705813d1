"""Arguments that several verbs share, and the checks on their values."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from bci_nodes.eeg.settings import EegSettings
from bci_nodes.paradigms.catalogue import DEFAULT_PARADIGM, paradigms
from p300_core.errors import InputError
from p300_core.flags import Flag, number
from p300_core.parameters import Parameters
from p300_core.settings import validate
from p300_sim import SIMULATORS
from p300_tools.running.request import RunRequest
from p300_tools.verbs.recordings import read_options

ROBOTS = "wheelchair (default), wheelchair-paper, wheelchair-depth, wheelchair-mid-wheel, jackal"
WORLDS = "s-circuit, corridor, home, an SDF file, or a map_server map's YAML file"


def add_decoder(parser: argparse.ArgumentParser) -> None:
    """A verb that also takes a preset gets None for a decoder that was not named."""
    from bci_nodes.decoding.decoders import DEFAULT_DECODER, decoders  # It takes a second.

    default = None if parser.get_default("preset") else DEFAULT_DECODER
    parser.add_argument(
        "--decoder", choices=list(decoders()), default=default, help=f"default: {DEFAULT_DECODER}"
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


def add_amplifier(parser: argparse._ActionsContainer, labels: bool = True) -> None:
    """A verb that reads recordings has its --labels already."""
    add = parser.add_argument
    add("--stream", metavar="NAME", help="the LSL stream; default: the one of type EEG")
    add("--board", metavar="NAME", help="open this amplifier through BrainFlow, as cyton or muse-2")
    add("--board-port", metavar="PORT", help="its serial port, or the number of a network port")
    add("--board-address", metavar="A", help="its Bluetooth or IP address, or its serial number")
    if labels:
        meaning = "where each electrode is worn; - for one that is not"
        add("--labels", type=_names, metavar="A,B,...", help=meaning)


def _names(word: str) -> tuple[str, ...]:
    if not all(names := tuple(name.strip() for name in word.split(","))):
        raise argparse.ArgumentTypeError(f"'{word}' has an empty name")
    return names


def add_params(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--params", type=Path, metavar="FILE", help="a ROS parameter file")


def add_robot(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--robot", metavar="R", help=f"{ROBOTS}, or a YAML file")


def add_home(parser: argparse.ArgumentParser, places: bool = True) -> None:
    add = parser.add_argument_group("a remembered home").add_argument
    add("--map", metavar="FILE", help="home, or a map_server map's YAML file, to find its way by")
    if places:
        add("--places", metavar="FILE", help="named places; default: NAME.places.yaml beside it")
    add("--keep-out", metavar="FILE", help="a Nav2 keep-out mask's YAML file")
    add("--slow-zones", metavar="FILE", help="a Nav2 speed mask's YAML file")
    add("--save-map", metavar="FILE", help="at the end, save what was seen as this YAML file")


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
        "--simulator", choices=SIMULATORS, default="builtin", help="default: builtin"
    )


def add_live(parser: argparse._ActionsContainer) -> None:
    """For the verbs that start nodes."""
    parser.add_argument(
        "--paradigm", choices=list(paradigms()), help=f"default: {DEFAULT_PARADIGM}"
    )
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
    """For the verbs that start a ride. It comes last, so that no plug-in takes one of our flags."""
    parser.add_argument(
        "--part",
        choices=["all", "bci", "navigation", "nav2"],
        default="all",
        help="start one half only, while the other runs elsewhere; nav2 is the BCI in front of"
        " a running Nav2; default: all",
    )
    add_preset(parser)
    add_simulator(parser)
    add_live(parser)
    add_robot(parser)
    add_params(parser)
    add_home(parser)
    add_declared(parser, ((n, f"--paradigm {n}", p.flags) for n, p in paradigms().items()))


def add_declared(
    parser: argparse.ArgumentParser, owners: Iterable[tuple[str, str, Iterable[Flag]]]
) -> None:
    """Each owner is a paradigm's name, a title for the help, and flags. Several may share one."""
    destinations: dict[str, str] = {}
    for paradigm, title, flags in list(owners):
        group = parser.add_argument_group(title)
        with paradigms().trying(paradigm):
            for flag in (flag for flag in flags if flag.name not in destinations):
                options: dict[str, Any] = {**flag.options, "default": None, "required": False}
                destinations[flag.name] = group.add_argument(flag.name, **options).dest
    parser.set_defaults(declared=destinations)


def declared(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those of them that were given."""
    values = {name: getattr(arguments, at) for name, at in arguments.declared.items()}
    return {name: value for name, value in values.items() if value is not None}


def amplifier_from(arguments: argparse.Namespace, parameters: Parameters) -> EegSettings:
    """For the verbs that listen to it without a graph."""
    from p300_tools.running.parameters import choose_amplifier  # It takes a second.

    names = ("stream", "board", "board_port", "board_address", "labels", "allow_network")
    given = {name: value for name in names if (value := getattr(arguments, name))}
    return choose_amplifier(parameters, validate(RunRequest, given, ""))


def request_from(arguments: argparse.Namespace, **more: object) -> RunRequest:
    own = RunRequest.model_fields.keys() - arguments.declared.values()
    given = {name: v for name, v in vars(arguments).items() if name in own and v is not None}
    if "decoder" in arguments:  # The verb trains.
        given |= {"stand_ins": stand_ins(arguments), "read_options": read_options(arguments)}
    return validate(RunRequest, given | {"flags": declared(arguments)} | more, "")
