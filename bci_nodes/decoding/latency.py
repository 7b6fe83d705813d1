"""How much later or earlier than in calibration the responses come, as on another monitor.

Each epoch is scored at 13 shifts within ±94 ms, under a Gaussian prior of 47 ms. Each validated
selection reweights the shifts.
"""

import numpy as np
from numpy.typing import NDArray

from p300_core.geometry import Floats

SHIFTS_S = np.arange(-6, 7) / 64
_PRIOR = np.exp(-0.5 * (SHIFTS_S / 0.047) ** 2)
_PRIOR /= _PRIOR.sum()
_TEMPERING, _FORGETTING, _LIKELY = 0.5, 0.05, 0.02


class Latency:
    """A belief over SHIFTS_S. Every one of them is weighed in each selection."""

    def __init__(self) -> None:
        self.weights = _PRIOR

    @property
    def likely(self) -> NDArray[np.bool_]:
        return self.weights > _LIKELY

    @property
    def mean_s(self) -> float:
        return float(self.weights @ SHIFTS_S)

    def learn(self, log_ratios: Floats) -> None:
        """From the evidence, at each shift, for an option that the rider has borne out."""
        weights = self.weights * np.exp(_TEMPERING * (log_ratios - log_ratios.max()))
        self.weights = (1 - _FORGETTING) * weights / weights.sum() + _FORGETTING * _PRIOR
