"""Reads the files that people have. A format's reader captures; `assemble` judges.

To add a format, write a module here whose `read` returns a `Capture`, and list it in `formats.py`.
Channels, units, gaps and markers are then handled as for the others. For a headset's table, write a
module in `headsets/` whose `describe` names the columns, and list it in `catalogue.py` there.
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from bci_nodes.eeg.readers.assembly import assemble
from bci_nodes.eeg.readers.assumptions import collecting
from bci_nodes.eeg.readers.capture import Capture
from bci_nodes.eeg.readers.failures import reading
from bci_nodes.eeg.readers.formats import Format, identify
from bci_nodes.eeg.readers.options import ReadOptions
from bci_nodes.eeg.recording import Recording

__all__ = ["Format", "ReadOptions", "read_file"]


def read_file(
    path: Path,
    options: ReadOptions,
    *more: Format,
    amend: Callable[[Path, Capture], Capture] = lambda _, capture: capture,
) -> Recording:
    """Reads any supported format, or raises an InputError that names the file and the cause."""
    path, found = identify(path, more)
    # A damaged file can hold numbers that overflow; they become NaN, which is reported.
    with reading(path, found.name), np.errstate(all="ignore"), collecting() as assumed:
        recording = assemble(path, amend(path, found.read(path, options)), options)
    return replace(recording, assumed=tuple(assumed))
