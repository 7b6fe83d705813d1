"""Reads EDF, and its relatives BDF and GDF, through MNE."""

import re
from pathlib import Path

import numpy as np

from bci_nodes.eeg.readers.capture import Capture
from bci_nodes.eeg.readers.headsets import emotiv
from bci_nodes.eeg.readers.mne_raw import capture_raw, linked, read_raw
from bci_nodes.eeg.readers.options import ReadOptions
from p300_core.errors import InputError
from p300_core.files import read_bytes

# Emotiv puts a date in place of the version, so the start's date and time tell the format too.
SIGNATURE = rb"(0 {7}[^\r\n]{176}|[\0 -~]{8}[^\r\n]{160}(\d\d\D\d\d\D\d\d){2})[\d ]{8}"
_TRIGGER_BITS = 0xFFFF  # BioSemi reports the amplifier's own state in the higher ones.


def read_edf(path: Path, options: ReadOptions) -> Capture:
    _refuse_interruptions(path, sample_bytes=2)
    return emotiv.complete(path, _read(path, "edf", encoding="latin1"))


def read_bdf(path: Path, options: ReadOptions) -> Capture:
    _refuse_interruptions(path, sample_bytes=3)
    capture = _read(path, "bdf", encoding="latin1")
    for column, channel in enumerate(capture.channels):
        if channel.kind == "stim":
            capture.values[:, column] = capture.values[:, column].astype(np.int64) & _TRIGGER_BITS
    return emotiv.complete(path, capture)


def read_gdf(path: Path, options: ReadOptions) -> Capture:
    return _read(path, "gdf")


def _read(path: Path, kind: str, **arguments: object) -> Capture:
    name = f"recording.{kind}"
    with linked({name: path}) as folder:
        raw = read_raw(path, f"read_raw_{kind}", folder / name, **arguments)
    # Annotations should be UTF-8, but often are not, and Latin-1 reads any bytes.
    raw.annotations.rename({text: _as_utf8(text) for text in set(raw.annotations.description)})
    return capture_raw(raw)


def _as_utf8(text: str) -> str:
    try:
        return text.encode("latin-1").decode()
    except UnicodeError:
        return text


def _refuse_interruptions(path: Path, sample_bytes: int) -> None:
    """MNE would close up the gaps of an EDF+D file, and so misplace every later marker."""
    if read_bytes(path, limit=256)[192:197] not in (b"EDF+D", b"BDF+D"):
        return
    content = read_bytes(path)
    start, record_s, count = int(content[184:192]), float(content[244:252]), int(content[252:256])
    labels = [content[256 + 16 * n :][:16].strip() for n in range(count)]
    sizes = [int(content[256 + 216 * count + 8 * n :][:8]) * sample_bytes for n in range(count)]
    notes = next(n for n, label in enumerate(labels) if label.endswith(b"DF Annotations"))
    # The annotations of each record begin with the time at which it starts.
    onset = re.compile(rb"[+-][\d.]+")
    places = range(start + sum(sizes[:notes]), len(content), sum(sizes))
    starts_s = np.array([float(m[0]) for at in places if (m := onset.match(content, at))])
    late_s = starts_s - starts_s[:1] - record_s * np.arange(len(starts_s))
    if len(late := np.flatnonzero(np.abs(late_s) > record_s * sample_bytes / max(sizes))):
        raise InputError(
            f"{path}: it is interrupted after {late[0] * record_s:g} s (EDF+D);"
            " export each stretch as a continuous file"
        )
