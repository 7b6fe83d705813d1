"""Brings a file's samples to microvolts."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bci_nodes.eeg.channels import is_voltage, microvolts_per
from bci_nodes.eeg.readers.assumptions import assume
from bci_nodes.eeg.scales import infer_scales
from p300_core.geometry import Floats


def to_microvolts(
    path: Path, values: Floats, units: Sequence[str], rate_hz: float, exact: bool
) -> Floats:
    """Scales `values` in place. Unless `exact`, a unit that cannot be true is overruled."""
    values = np.require(values, float, "W")
    values[np.isinf(values)] = np.nan
    scales = np.array([microvolts_per(unit) for unit in units])
    if not exact:
        scales, remark = infer_scales(values, units, rate_hz, "--unit")
        if remark:
            assume(path, remark)
        elif not any(map(is_voltage, units)):
            assume(path, "no unit is stated, and the samples are taken for microvolts", warn=False)
    values *= scales
    return values
