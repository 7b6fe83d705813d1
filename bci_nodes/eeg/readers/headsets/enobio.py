"""Neuroelectrics' `.easy` files, which the `.info` file beside them describes."""

import logging
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from bci_nodes.eeg.readers.assumptions import assume
from bci_nodes.eeg.readers.headsets.description import Description, electrode_names
from bci_nodes.eeg.readers.options import ReadOptions
from bci_nodes.eeg.readers.table import Table
from bci_nodes.eeg.readers.table_time import is_unix_time
from p300_core.errors import InputError
from p300_core.files import find_beside, read_any_text

_log = logging.getLogger(__name__)

_USUAL_HZ = 500.0
_CAPS = (8, 20, 32)
_MOTION = ["Accelerometer X", "Accelerometer Y", "Accelerometer Z"]
_LAST = ["Marker", "Time"]
_LEAST_SPREAD_NV = 1000.0
_MONTAGE = re.compile(r"EEG montage.*\n((?:\s*Channel \d+ *:.*\n)+)", re.IGNORECASE)


def describe(path: Path, table: Table, options: ReadOptions) -> Description | None:
    if any(table.names) or len(table.names) < 3:
        return None
    if beside := find_beside(path, f"{path.stem}.info"):
        info = "\n".join(read_any_text(beside).splitlines()) + "\n"
        if montage := _MONTAGE.search(info):
            labels = [label.strip() for label in re.findall(r":(.*)", montage[1])]
            return _as_stated(path, table, info, labels)
    width = len(table.names) - len(_LAST)
    count = next((n for n in _CAPS if width - n in (0, len(_MOTION))), 0)
    if not count or len(options.labels) > count or not is_unix_time(table.values[:, -1], 1e-3):
        return None
    eeg = np.nan_to_num(table.values[:, :count])
    nanovolts = not np.any(eeg % 1) and np.median(eeg.std(axis=0)) > _LEAST_SPREAD_NV
    if not nanovolts and path.suffix.lower() != ".easy":
        return None
    assume(
        path,
        f"without {path.stem}.info, it is taken for an Enobio's {count} electrodes in nanovolts;"
        " --labels names them",
    )
    names = electrode_names(path, count, (), options) + _MOTION[: width - count] + _LAST
    return Description(replace(table, names=names), usual_hz=_USUAL_HZ, unit="nV")


def _as_stated(path: Path, table: Table, info: str, labels: list[str]) -> Description:
    def stated(key: str, value: str = r"\w+") -> str:
        return match[1] if (match := re.search(rf"{key} *:[ \t]*({value})", info, re.I)) else ""

    spare = len(table.names) - len(labels) - len(_LAST)
    external = stated("Additional channel").upper() not in ("", "NONE")
    between = {0: [], 3: _MOTION} | ({1: ["AUX"], 4: ["AUX"] * 4} if external else {})
    if spare not in between:
        raise InputError(
            f"{path}: it has {len(table.names)} columns,"
            f" which do not fit the {len(labels)} channels of {path.stem}.info"
        )
    if lost := int(stated("Number of packets lost", r"\d+") or 0):
        _log.warning("%s: by %s.info, %d packets were lost", path, path.stem, lost)
    return Description(
        replace(table, names=[*labels, *between[spare], *_LAST]),
        float(stated("EEG sampling rate", r"\d+") or 0) or None,
        _USUAL_HZ,
        stated("EEG units") or "nV",
    )
