"""Finds which vendor's program wrote a table."""

from pathlib import Path

from bci_nodes.eeg.readers.assumptions import assume
from bci_nodes.eeg.readers.headsets import (
    bcipy,
    brainflow,
    emotiv,
    enobio,
    muse,
    openbci,
    openvibe,
    unicorn,
)
from bci_nodes.eeg.readers.headsets.description import Description
from bci_nodes.eeg.readers.options import ReadOptions
from bci_nodes.eeg.readers.table import Table

# Those that a header tells come before those that only the values do.
_VENDORS = (openbci, openvibe, bcipy, emotiv, muse, enobio, brainflow, unicorn)


def describe(path: Path, table: Table, options: ReadOptions) -> Description:
    for vendor in _VENDORS:
        if description := vendor.describe(path, table, options):
            return description
    if not any(table.names) and not options.labels and (options.rate_hz or table.notes):
        assume(
            path,
            "no column is named, so all but triggers and counters are taken for EEG;"
            " --labels names them, and the name AUX leaves one out",
        )
    return Description(table)
