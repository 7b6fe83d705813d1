"""A rider's trained decoder."""

from dataclasses import dataclass

import numpy as np
from sklearn.base import BaseEstimator

from bci_nodes.decoding.artefacts import ArtefactGate
from bci_nodes.eeg.epochs import Preprocessing
from p300_core.geometry import Floats

_MOST_EVIDENCE = 4.0
"""No single flash may decide, however it looks."""


@dataclass(frozen=True, eq=False)
class Model:
    decoder: str
    labels: tuple[str, ...]
    """The channels that the estimator takes: those of the gate, then any eye channels."""
    rate_hz: float
    preprocessing: Preprocessing
    gate: ArtefactGate
    estimator: BaseEstimator
    evidence_slope: float
    evidence_offset: float
    auc: float
    """Single-flash AUC in calibration: out of fold, without artefacts and idle blocks."""
    usable: bool
    repetitions: int = 0
    """If not 0, it is usable only with fixed stopping, and was judged after so many sequences."""
    paradigm: str = ""
    """Set only for `yes-no`, which must not be answered with a model of another task."""

    def scores(self, epochs: Floats) -> Floats:
        return self.estimator.decision_function(epochs)

    def evidence(self, score: float, trust: float = 1.0) -> float:
        """The log-likelihood ratio of target to non-target."""
        ratio = trust * (self.evidence_slope * score + self.evidence_offset)
        return float(np.clip(ratio, -_MOST_EVIDENCE, _MOST_EVIDENCE))
