"""Reads the files that people have. A format's reader captures; `assemble` judges."""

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
