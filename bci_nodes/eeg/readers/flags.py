"""Samples that an amplifier's own flag says were made up, or are not valid."""

import re
from pathlib import Path

import numpy as np
from scipy.ndimage import binary_opening

from bci_nodes.eeg.readers.assumptions import assume
from bci_nodes.eeg.readers.capture import Capture, Integers
from bci_nodes.eeg.readers.triggers import whole

_INTERPOLATED = re.compile(r"(eeg\.)?interpolated?", re.IGNORECASE)
_VALID = re.compile(r"valid(ity|ation)?([ _](indicator|flag))?", re.IGNORECASE)
_LONGEST_BRIDGE_S = 0.1


def made_up_rows(path: Path, capture: Capture, rate_hz: float) -> Integers:
    """A short stretch is kept: a line across it changes an epoch little."""
    flagged = np.zeros(len(capture.values), bool)
    for column, channel in enumerate(capture.channels):
        if (inverse := _VALID.fullmatch(channel.label)) or _INTERPOLATED.fullmatch(channel.label):
            values = whole(np.nan_to_num(capture.values[:, column], nan=float(bool(inverse))))
            raised = (values >= 0.5) != bool(inverse)
            flagged |= raised & ~raised.all()  # Some programs never set their flag.
    if not flagged.any():
        return np.flatnonzero(flagged)
    rows = np.flatnonzero(binary_opening(flagged, np.ones(int(_LONGEST_BRIDGE_S * rate_hz) + 1)))
    if kept := np.count_nonzero(flagged) - len(rows):
        assume(
            path,
            f"{kept} samples that are flagged as interpolated or invalid are kept,"
            f" as they last no more than {_LONGEST_BRIDGE_S:g} s at a time",
        )
    return rows
