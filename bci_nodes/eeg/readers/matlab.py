"""Opens a MATLAB file, and reads g.tec's layout or hands it to the reader of another."""

import warnings
from pathlib import Path

import scipy.io

from bci_nodes.eeg.readers import bnci, competition_mat
from bci_nodes.eeg.readers.capture import Capture, Marker, numbered
from bci_nodes.eeg.readers.markers import pair
from bci_nodes.eeg.readers.mat_variables import Variables, is_hdf5
from bci_nodes.eeg.readers.options import ReadOptions
from bci_nodes.eeg.readers.triggers import pulses
from p300_core.errors import InputError


def variable_names(path: Path) -> list[str]:
    if is_hdf5(path):
        import h5py

        with h5py.File(path) as stored:
            return list(stored)
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("error")
        return [name for name, _, _ in scipy.io.whosmat(file)]


def read(path: Path, options: ReadOptions) -> Capture:
    variables = Variables.load(path)
    if runs := bnci.runs_in(variables):
        return bnci.capture(path, runs, options)
    if "y" in variables.arrays:
        return _gtec(variables)
    return competition_mat.capture(variables, options)


def _gtec(variables: Variables) -> Capture:
    """`y` (sample, channel), `fs`, and `trig`: +1 at a target flash and -1 at any other."""
    samples, trigger = variables.numbers("y"), variables.numbers("trig").ravel()
    if samples.ndim != 2 or len(trigger) not in samples.shape:
        raise InputError(
            f"{variables.path}: y has shape {samples.shape}, but trig has {len(trigger)} samples"
        )
    samples = samples if len(samples) == len(trigger) else samples.T
    rate_hz = variables.rate_hz()
    markers = [Marker(row, name) for row, name in pulses(trigger)] if len(trigger) else []
    flashes = None
    if {marker.name for marker in markers} == {"1", "-1"}:
        targets, others = ([m.sample for m in markers if m.name == name] for name in ("1", "-1"))
        flashes = pair(targets, others, [], rate_hz or 1)
    return Capture(numbered(samples.shape[1]), samples, rate_hz, markers, flashes)
