"""Finds a BIDS recording and the sidecars that apply to it, and reads those."""

import csv
import json
import os
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bci_nodes.eeg.channels import listed
from p300_core import limits
from p300_core.errors import InputError
from p300_core.files import read_any_text

_RECORDING = re.compile(r"sub-.+_eeg", re.IGNORECASE)
_SIDECAR = re.compile(r"(sub-.+)_(events\.tsv|channels\.tsv|eeg\.json)")
_SUFFIXES = (".edf", ".bdf", ".vhdr", ".set", ".xdf")
"""LabRecorder names its XDF files in this way too."""
_LEVELS = ("", "eeg/", "ses-*/eeg/", "sub-*/eeg/", "sub-*/ses-*/eeg/")
_INNER_FOLDER = re.compile(r"eeg|ses-.+|sub-.+")
_ABSENT = ("n/a", "na", "nan", "#n/a")


@dataclass(frozen=True)
class Tsv:
    path: Path
    rows: dict[int, dict[str, str]]
    """By line, and by the column's name in lower case. An `n/a` cell is empty."""


def is_recording(path: Path) -> bool:
    return bool(_RECORDING.fullmatch(path.stem))


def recording_at(path: Path) -> Path:
    """The one recording in a folder, or the one that a sidecar belongs to. Else `path` itself."""
    if sidecar := _SIDECAR.fullmatch(path.name):
        beside = (path.with_name(f"{sidecar[1]}_eeg{suffix}") for suffix in _SUFFIXES)
        if found := next(filter(os.path.exists, beside), None):
            return found
        raise InputError(f"{path}: this is a BIDS sidecar; give the EEG file that it describes")
    if not os.path.isdir(path):  # noqa: PTH112  Path.is_dir raises on a name that is too long.
        return path
    files = sorted(file for level in _LEVELS for file in path.glob(f"{level}sub-*_eeg.*"))
    files = [file for file in files if file.suffix.lower() in _SUFFIXES]
    if not files:
        raise InputError(f"{path}: is a directory, with no BIDS EEG recording in it")
    if len(files) > 1:
        names = listed([str(file.relative_to(path)) for file in files])
        raise InputError(f"{path}: it holds {len(files)} recordings; give the files: {names}")
    return files[0]


def read_json(recording: Path) -> dict[str, Any]:
    """The keys of each eeg.json that applies; the nearer file's win."""
    merged: dict[str, Any] = {}
    for file in _applicable(recording, "eeg.json"):
        try:
            content = json.loads(read_any_text(file, limits.SETTINGS_BYTES))
        except json.JSONDecodeError as error:
            raise InputError(f"{file}: line {error.lineno} is not JSON: {error.msg}") from None
        if not isinstance(content, dict):
            raise InputError(f"{file}: it is not a JSON object")
        merged |= content
    return merged


def find_tsv(recording: Path, kind: str, key: str) -> Tsv | None:
    """Of tables, only the nearest counts."""
    files = _applicable(recording, f"{kind}.tsv")
    return read_tsv(files[-1], key) if files else None


def read_tsv(path: Path, key: str) -> Tsv:
    """`key` is a column that it must have. A spreadsheet may have changed the separator."""
    lines = enumerate(read_any_text(path).splitlines(), 1)
    for number, line in lines:
        headers = ((each, _names(_cells(line, each))) for each in "\t;,|")
        if header := next((each for each in headers if key in each[1]), None):
            break
        if number > 20:
            break
    if not header:
        raise InputError(f"{path}: it has no column '{key}'; its columns must be split by tabs")
    (separator, names), rows = header, {}
    if twice := [name for name in names if name and names.count(name) > 1]:
        raise InputError(f"{path}: it has two columns '{twice[0]:.40}'")
    for number, line in lines:
        cells = _cells(line, separator)
        if not any(cells) or _names(cells) == names:
            continue
        if any(cells[len(names) :]) or any(names[len(cells) :]):
            raise InputError(f"{path}: line {number} has {len(cells)} cells, not {len(names)}")
        pairs = zip(names, cells, strict=False)
        rows[number] = {name: cell * (cell.lower() not in _ABSENT) for name, cell in pairs if name}
    return Tsv(path, rows)


def _cells(line: str, separator: str) -> list[str]:
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [" ".join(unicodedata.normalize("NFKC", cell).split()).rstrip(".") for cell in cells]


def _names(cells: list[str]) -> list[str]:
    return [re.sub("[ -]", "_", cell.lower()) for cell in cells]


def _applicable(recording: Path, ending: str) -> list[Path]:
    """By BIDS's inheritance principle, the farthest first. Links are not followed: DataLad's lead
    out of the data set."""
    own, folders = _entities(recording.name), [Path(os.path.abspath(recording)).parent]  # noqa: PTH100
    while _INNER_FOLDER.fullmatch(folders[-1].name):
        folders.append(folders[-1].parent)
    found: list[Path] = []
    for folder in reversed(folders):
        files = [*folder.glob(ending), *folder.glob(f"*_{ending}")]
        files = sorted(
            (f for f in files if _entities(f.name) <= own), key=lambda f: f.name.count("_")
        )
        if len(files) > 1 and not _entities(files[-2].name) < _entities(files[-1].name):
            raise InputError(f"{recording}: both {files[-2].name} and {files[-1].name} apply to it")
        found += files
    return found


def _entities(name: str) -> set[str]:
    return {re.sub(r"^run-0+", "run-", part) for part in name.split("_")[:-1]}
