"""p300-nav report"""

import argparse
from pathlib import Path

from bci_nodes.eeg.readers.failures import reading
from bci_nodes.logged.ride import TOPICS, read_ride
from bci_nodes.paradigms.catalogue import paradigms
from p300_core.logs.reader import read_log
from p300_core.saving import check_beside, write_keeping_earlier
from p300_tools.reports.ride_page import ride_page


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("log", type=Path, metavar="LOG")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="default: LOG.html")


def main(arguments: argparse.Namespace) -> dict[str, object]:
    path = arguments.log
    with reading(path, "a log"):
        log = read_log(path, TOPICS)
        output = arguments.output or path.with_name(f"{path.name}.html")
        check_beside(output, path)
        ride = read_ride(log, paradigms())
        write_keeping_earlier(output, ride_page(ride))
    return {"report": str(output), **ride.summary()}
