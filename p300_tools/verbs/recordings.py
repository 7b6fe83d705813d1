"""The flags that say how to read recordings, for every verb that reads any."""

import argparse

from bci_nodes.eeg.readers import ReadOptions
from p300_core.flags import number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading recordings")
    group.add_argument(
        "--rate",
        type=number(1, 20_000),
        metavar="HZ",
        help="for files that state no sampling rate; it overrules their time stamps",
    )
    for flag, metavar, meaning in (
        ("--target", "M", "the markers of target flashes, as inspect lists them"),
        ("--non-target", "M", "the markers of the other flashes"),
        ("--flash-codes", "M", "the markers of flash groups 1, 2 and so on, rows before columns"),
        ("--xdf-stream", "NAME", "the EEG or marker streams to take from an XDF file"),
    ):
        group.add_argument(
            flag, nargs="+", action="extend", default=[], metavar=metavar, help=meaning
        )
    group.add_argument(
        "--labels",
        type=_labels,
        default=(),
        metavar="A,B,...",
        help="names for the channels of files that only number them",
    )
    group.add_argument(
        "--unit", choices=["V", "mV", "uV"], help="of the samples, where it is told wrongly"
    )


def _labels(word: str) -> tuple[str, ...]:
    labels = tuple(label.strip() for label in word.split(","))
    if not all(labels):
        raise argparse.ArgumentTypeError(f"'{word}' has an empty name")
    return labels


def read_options(arguments: argparse.Namespace) -> ReadOptions:
    return ReadOptions(
        rate_hz=arguments.rate,
        target=arguments.target,
        non_target=arguments.non_target,
        flash_codes=arguments.flash_codes,
        labels=arguments.labels,
        unit=arguments.unit,
        xdf_streams=arguments.xdf_stream,
    )
