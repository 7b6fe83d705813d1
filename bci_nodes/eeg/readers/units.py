"""Brings a file's samples to microvolts."""

import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bci_nodes.eeg.channels import microvolts_per
from bci_nodes.eeg.scales import infer_scales
from p300_core.geometry import Floats

_log = logging.getLogger(__name__)


def to_microvolts(
    path: Path, values: Floats, units: Sequence[str], rate_hz: float, exact: bool
) -> Floats:
    """Raw counts stay as they are. Unless `exact`, a unit that cannot be true is overruled."""
    values = np.where(np.isfinite(values), values, np.nan)
    if exact:
        return values * [microvolts_per(unit) for unit in units]
    scales, remark = infer_scales(values, units, rate_hz, "--unit")
    if remark:
        _log.warning("%s: %s", path, remark)
    return values * scales
