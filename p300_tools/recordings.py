"""The flags that say how to read recordings, for every verb that reads any."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from bci_nodes.eeg.readers import ReadOptions, read_recording
from bci_nodes.eeg.recording import Recording, join, refuse_overlap
from p300_core.errors import InputError
from p300_tools.arguments import number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading recordings")
    group.add_argument(
        "--rate", type=number(1, 20_000), metavar="HZ", help="for files that state no sampling rate"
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


def read_labelled(
    paths: Sequence[Path], options: ReadOptions, like: Recording | None = None
) -> Recording:
    """The files as one recording to train or test on, with the channels of `like` or the first."""
    return join([read_recording(path, options) for path in paths], like)


def read_rider(arguments: argparse.Namespace) -> tuple[Recording, Recording] | None:
    """What --rider-train and --rider-test name; None for the synthetic rider."""
    if bool(arguments.rider_train) != bool(arguments.rider_test):
        raise InputError("--rider-train and --rider-test go together: give both")
    if not arguments.rider_train:
        return None
    train = read_labelled(arguments.rider_train, read_options(arguments))
    test = read_labelled(arguments.rider_test, read_options(arguments), like=train)
    refuse_overlap(train, test)
    return train, test
