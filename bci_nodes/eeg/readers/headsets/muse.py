"""What is known of the Muse headband, whose files do not say it."""

from collections.abc import Sequence
from pathlib import Path

from bci_nodes.eeg.channels import canonical, is_eeg
from bci_nodes.eeg.readers.assumptions import assume
from bci_nodes.eeg.readers.headsets.description import Description
from bci_nodes.eeg.readers.options import ReadOptions
from bci_nodes.eeg.readers.rates import USUAL_HZ
from bci_nodes.eeg.readers.table import Table
from p300_core.errors import InputError

_RATE_HZ = 256.0
_ELECTRODES = {"tp9", "af7", "af8", "tp10"}
_BEARABLE_LOSS = 0.05


def is_muse(labels: Sequence[str]) -> bool:
    """Allows for a missing electrode, and for one more on the auxiliary input."""
    names = {canonical(label) for label in labels if is_eeg(label)}
    return len(names & _ELECTRODES) >= 3 and len(names - _ELECTRODES) <= 1


def describe(path: Path, table: Table, options: ReadOptions) -> Description | None:
    """Mind Monitor's files. Those of muse-lsl need no help."""
    raw = [name for name in table.names if name.lower().startswith("raw")]
    if not is_muse(raw):
        return None
    return Description(table, usual_hz=_RATE_HZ, unit="uV")


def rate_hz(path: Path, stamped_hz: float, has_gaps: bool) -> float:
    """muse-lsl can fit a line through its stamps, which turns lost samples into a lower rate."""
    near = abs(stamped_hz / _RATE_HZ - 1) <= _BEARABLE_LOSS
    if stamped_hz == _RATE_HZ or (stamped_hz in USUAL_HZ and not (near and has_gaps)):
        return stamped_hz  # It may have been resampled.
    fault = f"a Muse samples at {_RATE_HZ:g} Hz, but the stamps show {stamped_hz:g} Hz"
    if not near:
        raise InputError(f"{path}: {fault}; samples were lost, and the stamps do not show where")
    assume(path, f"{fault}; a few samples may be lost where the stamps do not show it")
    return _RATE_HZ
