"""Tells the unit of samples: as it is stated, or else by their size."""

from collections.abc import Sequence

import numpy as np

from bci_nodes.eeg.channels import is_voltage, microvolts_per
from p300_core.geometry import Floats

# Bounds on `_activity`. They span less than a factor of 1,000, so only one unit can fit.
_EEG_UV = (0.5, 150.0)
_POSSIBLE_UV = (0.15, 1000.0)
_WINDOW_S = 0.1
_FEWEST_WINDOWS = 5
_UNITS = {1e6: "volts", 1e3: "millivolts", 1.0: "microvolts or counts"}


def infer_scales(
    values: Floats, units: Sequence[str], rate_hz: float, remedy: str
) -> tuple[Floats, str]:
    """Microvolts for a unit of each column, and what the user should know. `remedy` is a flag."""
    scales = np.array([microvolts_per(unit) for unit in units])
    stated = np.array([is_voltage(unit) for unit in units])
    activity, remarks = _activity(values, rate_hz), []

    size = _typical((activity * scales)[stated])
    if size and not _POSSIBLE_UV[0] <= size <= _POSSIBLE_UV[1]:
        scale = _scale_by_size(_typical(activity[stated]))
        if scale and np.any(scales[stated] != scale):
            scales[stated] = scale
            remarks.append(
                "the stated unit does not fit the size of the samples, which are read as"
                f" {_UNITS[scale]}; {remedy} overrides that"
            )
    # A few channels without a unit share that of the others, whatever their size.
    if stated.sum() > len(units) / 2:
        scales[~stated] = np.median(scales[stated])
    elif size := _typical(activity[~stated]):
        scale = _scale_by_size(size)
        if scale is None:
            remarks.append(f"the samples are too small for microvolts; give {remedy}")
        elif scale != 1:
            remarks.append(f"by their size the samples are {_UNITS[scale]}; converted")
            scales[~stated] = scale
    return scales, "; ".join(remarks)


def shows_its_unit(values: Floats, rate_hz: float) -> bool:
    return bool(_typical(_activity(values, rate_hz)))


def _scale_by_size(size: float) -> float | None:
    if size >= _EEG_UV[0]:
        return 1.0
    return next((scale for scale in (1e3, 1e6) if _EEG_UV[0] <= size * scale <= _EEG_UV[1]), None)


def _activity(values: Floats, rate_hz: float) -> Floats:
    """Each channel's median change between 0.1 s means: blind to offset, drift and mains."""
    if (missing := np.isnan(values).all(axis=1)).any():
        values = values[~missing]
    length = max(1, round(_WINDOW_S * rate_hz))
    windows = len(values) // length
    means = values[: windows * length].reshape(windows, length, values.shape[1]).mean(axis=1)
    steps = [step[np.isfinite(step)] for step in np.diff(means, axis=0).T]
    return np.array(
        [np.median(np.abs(s - np.median(s))) if len(s) >= _FEWEST_WINDOWS else 0 for s in steps]
    )


def _typical(activity: Floats) -> float:
    """0 if every channel is flat or too short to tell."""
    return float(np.median(activity[activity > 0])) if np.any(activity > 0) else 0.0
