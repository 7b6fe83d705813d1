"""The variables of a MATLAB file, checked as they are taken."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io

from bci_nodes.eeg.channels import listed
from p300_core.errors import InputError
from p300_core.files import read_bytes
from p300_core.geometry import Floats

_RATE_NAMES = ("fs", "Fs", "srate", "SamplingRate")


def is_hdf5(path: Path) -> bool:
    return read_bytes(path, limit=16).startswith(b"MATLAB 7.3")


def load_nested(path: Path, names: list[str] | None = None) -> dict[str, Any]:
    """Of any version, with structs as dicts, cells as lists, and no axis of length 1."""
    import pymatreader

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of objects that it cannot read, which are no EEG.
        loaded = pymatreader.read_mat(path, names)
    return {name: loaded[name] for name in loaded if not name.startswith(("__", "#"))}


@dataclass(frozen=True)
class Variables:
    path: Path
    arrays: dict[str, object]

    @classmethod
    def load(cls, path: Path) -> Variables:
        if is_hdf5(path):
            return cls(path, load_nested(path))
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("error")  # SciPy only warns of a variable that it cannot read.
            loaded = scipy.io.loadmat(file)
        return cls(path, {name: loaded[name] for name in loaded if not name.startswith("__")})

    def structs(self) -> dict[str, Any]:
        """The variables that are structs or cells."""
        if is_hdf5(self.path):
            return {n: v for n, v in self.arrays.items() if isinstance(v, dict | list)}
        names = [
            n for n, v in self.arrays.items() if isinstance(v, np.ndarray) and v.dtype.kind in "OV"
        ]
        return load_nested(self.path, names) if names else {}

    def words(self, name: str) -> list[str]:
        """The rows of a text or the cells of a list; none if there is no such variable."""
        cells = np.ravel(np.array(self.arrays.get(name, []), object))
        return [str(np.squeeze(cell)).strip() for cell in cells]

    def numbers(self, name: str) -> Floats:
        if name not in self.arrays:
            found = listed(list(self.arrays)) or "none"
            raise InputError(f"{self.path}: no variable {name} (found: {found})")
        array = np.asarray(self.arrays[name])
        if array.dtype.kind not in "biuf":
            raise InputError(f"{self.path}: {name} is not an array of real numbers")
        return array.astype(float, copy=False)

    def rate_hz(self) -> float | None:
        for name in _RATE_NAMES:
            if name in self.arrays:
                if self.numbers(name).size != 1:
                    raise InputError(f"{self.path}: {name} must be one number, the sampling rate")
                return self.numbers(name).item()
        return None
