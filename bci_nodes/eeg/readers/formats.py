"""Tells a file's format by its content, since extensions get changed."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from bci_nodes.eeg.readers import bci2000, brainvision, edf, eeglab, fif, matlab, text, xdf
from bci_nodes.eeg.readers.capture import Capture
from bci_nodes.eeg.readers.options import ReadOptions
from p300_core import limits
from p300_core.errors import InputError
from p300_core.files import check_size, find_beside, read_bytes


@dataclass(frozen=True)
class Format:
    name: str
    signature: bytes
    """A regular expression for the first bytes."""
    suffixes: tuple[str, ...]
    read: Callable[[Path, ReadOptions], Capture]


def _read_matlab(path: Path, options: ReadOptions) -> Capture:
    read = eeglab.read if eeglab.is_dataset(matlab.variable_names(path)) else matlab.read
    return read(path, options)


_MATLAB = Format("MATLAB", rb"MATLAB \d\.\d MAT-file", (".mat", ".set"), _read_matlab)
_BRAINVISION = Format("BrainVision", rb"", (".vhdr",), brainvision.read)
_TEXT = Format("a table", rb"", (), text.read)
_BINARY = (
    _MATLAB,
    Format("BCI2000", rb"BCI2000V=|HeaderLen=", (), bci2000.read),
    Format("XDF", rb"XDF:", (".xdf",), xdf.read),
    Format("EDF", edf.SIGNATURE, (".edf",), edf.read_edf),
    Format("BDF", rb"\xffBIOSEMI", (".bdf",), edf.read_bdf),
    Format("GDF", rb"GDF \d\.\d", (".gdf",), edf.read_gdf),
    Format("FIF", rb"\0\0\0\x64\0\0\0\x1f", (".fif",), fif.read),
)
_HEADERS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set"}
_WRAPPERS = {
    b"PK\x03\x04": "a ZIP archive or a spreadsheet; unpack it, or save it as CSV",
    b"\xd0\xcf\x11\xe0": "a spreadsheet; save it as CSV",
    b"\x1f\x8b": "compressed with gzip; unpack it first",
    b"\x89HDF": "an HDF5 file, which is not supported",
    b"version https://git-lfs": "a Git LFS pointer, not the recording; run git lfs pull",
}


def identify(path: Path, more: tuple[Format, ...] = ()) -> tuple[Path, Format]:
    """The format, and the file to open: the header, if `path` is one of its companions."""
    head, suffix = read_bytes(path, limit=4096), path.suffix.lower()
    check_size(path, limits.RECORDING_BYTES)
    for known in (*_BINARY, *more):
        if re.match(known.signature, head):
            return path, known
    if brainvision.is_header(head):
        return path, _BRAINVISION
    if suffix in (*_HEADERS, ".dat"):
        wanted = path.stem + _HEADERS.get(suffix, ".vhdr")
        if header := find_beside(path, wanted):
            return identify(header)
        if suffix in _HEADERS:
            raise InputError(f"{path}: it cannot be read without its header {wanted}")
    for signature, what in _WRAPPERS.items():
        if head.startswith(signature):
            raise InputError(f"{path}: this is {what}")
    named = next((f for f in (*_BINARY, *more, _BRAINVISION) if suffix in f.suffixes), _TEXT)
    is_table = head.count(b"\n") > 3 and not re.search(rb"[\x01-\x08]", head)
    if named is _TEXT or (is_table and named is not _BRAINVISION):
        return path, _TEXT
    if named is _MATLAB:  # Version 4 has no signature.
        return path, named
    raise InputError(f"{path}: not a {named.name} file, or its beginning is damaged")
