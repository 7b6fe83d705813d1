"""Reads the MATLAB layouts of the P300 sets of BCI Competitions II and III."""

import logging
from dataclasses import replace

import numpy as np

from bci_nodes.eeg.readers.assumptions import assume
from bci_nodes.eeg.readers.capture import Capture, Channel, Integers, numbered
from bci_nodes.eeg.readers.layouts import matrix
from bci_nodes.eeg.readers.mat_variables import Variables
from bci_nodes.eeg.readers.options import ReadOptions
from bci_nodes.eeg.readers.states import code_markers, flashes_from_states
from p300_core.errors import InputError
from p300_core.geometry import Floats

_log = logging.getLogger(__name__)

# The competitions' own files state neither montage nor rate.
_WADSWORTH_HZ = 240.0
_WADSWORTH_MONTAGE = (
    "FC5 FC3 FC1 FCz FC2 FC4 FC6 C5 C3 C1 Cz C2 C4 C6 CP5 CP3 CP1 CPz CP2 CP4 CP6 Fp1 Fpz Fp2 "
    "AF7 AF3 AFz AF4 AF8 F7 F5 F3 F1 Fz F2 F4 F6 F8 FT7 FT8 T7 T8 T9 T10 TP7 TP8 "
    "P7 P5 P3 P1 Pz P2 P4 P6 P8 PO7 PO3 POz PO4 PO8 O1 Oz O2 Iz"
)
_WADSWORTH_SIDE = 6


def capture(variables: Variables, options: ReadOptions) -> Capture:
    """Competition II has `signal` (sample, channel); III has `Signal` (block, sample, channel)."""
    path = variables.path
    name = next((n for n in ("signal", "Signal") if n in variables.arrays), "signal, Signal or y")
    signal = variables.numbers(name)
    if signal.ndim not in (2, 3) or not signal.size:
        raise InputError(f"{path}: {name} has shape {signal.shape}; expected samples by channels")
    signal = signal.reshape(-1, *signal.shape[-2:])
    flashing, codes = (_state(variables, state, signal) for state in ("Flashing", "StimulusCode"))
    labelled = "StimulusType" in variables.arrays
    types = _state(variables, "StimulusType", signal) if labelled else np.zeros_like(codes)
    if types.max() > 1:
        raise InputError(f"{path}: StimulusType must hold only 0 and 1")

    # Each run is padded with zeros to the length of the longest.
    real = np.logical_or.accumulate(signal[:, ::-1].any(axis=2), axis=1)[:, ::-1]
    rises = np.diff(flashing > 0, prepend=False, axis=1) & (flashing > 0)
    if padded := np.count_nonzero(rises & ~real):
        _log.warning("%s: dropped %d flashes outside the EEG", path, padded)
    lit = rises[real].astype(np.int64)
    flashes = flashes_from_states(codes[real], types[real] if labelled else None, lit)

    channels, rate_hz = numbered(signal.shape[2]), variables.rate_hz()
    if len(channels) == len(montage := _WADSWORTH_MONTAGE.split()):
        if not options.labels:
            assume(path, "the electrodes are the Wadsworth Center's 64", warn=False)
            channels = [Channel(label) for label in montage]
        if not (rate_hz or options.rate_hz):
            assume(path, f"the rate is the competitions' {_WADSWORTH_HZ:g} Hz", warn=False)
        rate_hz = rate_hz or options.rate_hz or _WADSWORTH_HZ
        if codes.max() == 2 * _WADSWORTH_SIDE:
            flashes = replace(flashes, options=matrix(_WADSWORTH_SIDE, _WADSWORTH_SIDE))
    starts = np.cumsum(real.sum(axis=1))[:-1].tolist()
    markers = code_markers(flashes)
    return Capture(channels, signal[real], rate_hz, markers, flashes, run_starts=starts)


def _state(variables: Variables, name: str, signal: Floats) -> Integers:
    """A variable with one whole number for each sample, in the shape (run, sample)."""
    values = variables.numbers(name)
    if values.squeeze().shape != signal[..., 0].squeeze().shape:
        runs, samples, _ = signal.shape
        raise InputError(
            f"{variables.path}: {name} has shape {values.shape},"
            f" but the signal has {runs} run{'s' * (runs > 1)} of {samples} samples"
        )
    if not np.all((values >= 0) & (values < 2**16) & (values == np.round(values))):
        raise InputError(f"{variables.path}: {name} must hold whole numbers from 0 to 65535")
    return values.reshape(signal.shape[:2]).astype(np.int64)
