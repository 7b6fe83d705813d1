"""Reads BrainVision's header, markers and samples.

MNE reads the samples, from a tidied copy of the header: it fails on one that an editor has saved.
"""

import logging
import re
from dataclasses import replace
from pathlib import Path, PureWindowsPath

from bci_nodes.eeg.readers.capture import Capture, Marker
from bci_nodes.eeg.readers.mne_raw import capture_raw, linked, read_raw
from bci_nodes.eeg.readers.options import ReadOptions
from p300_core.errors import InputError
from p300_core.files import find_beside, read_any_text

_log = logging.getLogger(__name__)

Sections = dict[str, dict[str, str]]

_TITLE = "Brain Vision Data Exchange Header File Version 1.0"
# MNE 1.12, the last for NumPy 1.26, needs a marker file.
_NO_MARKERS = "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n"
_SECTIONS = ("Common Infos", "Binary Infos", "ASCII Infos", "Channel Infos")
_VALUE_BYTES = {"INT_16": 2, "INT_32": 4, "IEEE_FLOAT_32": 4}
_CHOICES = (
    ("common infos", "DataFormat", ("BINARY", "ASCII")),
    ("common infos", "DataOrientation", ("MULTIPLEXED", "VECTORIZED")),
    ("binary infos", "BinaryFormat", tuple(_VALUE_BYTES)),
    ("binary infos", "UseBigEndianOrder", ("NO",)),  # MNE would ignore it.
)


def is_header(head: bytes) -> bool:
    """In any encoding, since UTF-16 only adds zeros to these letters."""
    return bool(re.search(rb"(?i)brain ?vision[^\r\n]*header file", head.replace(b"\0", b"")))


def read(path: Path, options: ReadOptions) -> Capture:
    sections = _sections(path)
    common = sections.get("common infos", {})
    for key in ("DataFile", "DataFormat", "NumberOfChannels", "SamplingInterval"):
        if key.lower() not in common:
            raise InputError(f"{path}: the header has no {key}")
    for section, key, known in _CHOICES:
        if key.lower() in (entries := sections.get(section, {})):
            entries[key.lower()] = entries[key.lower()].upper()
            if (value := entries[key.lower()]) not in known:
                raise InputError(f"{path}: {key} is '{value:.40}', not {' or '.join(known)}")
    samples = _companion(path, common["datafile"])
    _check_size(path, samples, sections)
    marker_file = common.get("markerfile")
    markers = _markers(_companion(path, marker_file)) if marker_file else []

    common.update(datafile="recording.eeg", markerfile="recording.vmrk", codepage="UTF-8")
    common["samplinginterval"] = common["samplinginterval"].replace(",", ".")
    lines = [_TITLE]
    for name in _SECTIONS:
        lines += [f"[{name}]", *map("=".join, sections.get(name.lower(), {}).items())]
    with linked({"recording.eeg": samples}) as folder:
        (folder / "recording.vhdr").write_text("\n".join([*lines, "[Comment]", ""]), "utf-8")
        (folder / "recording.vmrk").write_text(_NO_MARKERS, "utf-8")
        raw = read_raw(path, "read_raw_brainvision", folder / "recording.vhdr")
    return replace(
        capture_raw(raw),
        markers=[marker for marker in markers if marker.origin != "New Segment"],
        breaks=[marker.sample for marker in markers if marker.origin == "New Segment"],
    )


def _sections(path: Path) -> Sections:
    sections: Sections = {}
    entries: dict[str, str] = {}
    for number, line in enumerate(map(str.strip, read_any_text(path).splitlines()), 1):
        if line.lower() == "[comment]":  # Free text from here on.
            break
        if line.startswith("[") and line.endswith("]"):
            entries = sections.setdefault(" ".join(line[1:-1].lower().split()), {})
        elif sections and line and line[0] not in ";#":
            key, equals, value = (part.strip().strip('"') for part in line.partition("="))
            if not equals or entries.setdefault(key.lower(), value) != value:
                fault = f"gives {key} again" if equals else "is not key=value"
                raise InputError(f"{path}: line {number} {fault}: '{line:.40}'")
    return sections


def _companion(path: Path, stated: str) -> Path:
    name = PureWindowsPath(stated.replace("$b", path.stem))
    # A set that was renamed or copied still names the old files inside.
    found = find_beside(path, name.name) or find_beside(path, path.stem + name.suffix)
    if found is None:
        raise InputError(f"{path}: it needs {name.name}, which is not beside it")
    return found


def _check_size(path: Path, samples: Path, sections: Sections) -> None:
    common = sections["common infos"]
    value_bytes = _VALUE_BYTES.get(sections.get("binary infos", {}).get("binaryformat", ""))
    count = int(common["numberofchannels"])
    if count != len(sections.get("channel infos", {})):
        raise InputError(f"{path}: [Channel Infos] does not list the {count} channels it states")
    if common["dataformat"] != "BINARY" or not value_bytes:
        return
    length, rest = divmod(samples.stat().st_size, value_bytes * count)
    if rest or length < int(common.get("datapoints", 1)):
        # Stored channel after channel, the samples of a shortened file would be dealt out wrongly.
        if not length or common.get("dataorientation") == "VECTORIZED":
            raise InputError(f"{path}: {samples.name} is cut short")
        _log.warning("%s: %s is cut short; what remains is read", path, samples.name)


def _markers(path: Path) -> list[Marker]:
    entries = _sections(path).get("marker infos")
    if entries is None:
        raise InputError(f"{path}: it has no [Marker Infos]")
    markers = []
    for key, entry in entries.items():
        fields = [" ".join(field.replace(r"\1", ",").split()) for field in entry.split(",")]
        if len(fields) < 4 or not re.fullmatch(r"-?\d{1,15}", fields[2]):
            raise InputError(f"{path}: {key} is not type,description,position,size: '{entry:.40}'")
        markers.append(Marker(int(fields[2]) - 1, fields[1] or fields[0], fields[0]))
    return markers
