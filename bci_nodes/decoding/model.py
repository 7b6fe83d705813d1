"""A rider's trained decoder."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from sklearn.base import BaseEstimator

from bci_nodes.decoding.artefacts import ArtefactGate
from bci_nodes.decoding.linear import binned
from bci_nodes.decoding.stages import Stage
from bci_nodes.eeg.epochs import Preprocessing
from p300_core.errors import InputError
from p300_core.geometry import Floats

_SMALLEST_EEG_UV = 0.2
MOST_EVIDENCE = 4.0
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
    """Set only by a paradigm that must not be answered with a model of another task."""

    screen_delay_s: float = 0.0
    """What the display added to its stamps in calibration. A ride on that screen adds the same."""
    stages: tuple[Stage, ...] = ()
    """From the shortest to the whole epoch, whose estimator is `estimator`. Format 1 has none."""
    covariance: Floats | None = None
    """Of the electrodes in calibration, if it has stages."""

    @cached_property
    def microvolts_per_unit(self) -> float:
        """Not 1 for a model that learnt from a stream whose volts or millivolts went unnoticed."""
        size = np.median(self.gate.typical[0])
        return next((scale for scale in (1.0, 1e3) if size * scale >= _SMALLEST_EEG_UV), 1e6)

    def scores(self, epochs: Floats) -> Floats:
        return self.estimator.decision_function(
            binned(epochs, self.stages[-1].bins) if self.stages else epochs
        )

    def evidence(self, score: float, trust: float = 1.0) -> float:
        """The log-likelihood ratio of target to non-target."""
        ratio = trust * (self.evidence_slope * score + self.evidence_offset)
        return float(np.clip(ratio, -MOST_EVIDENCE, MOST_EVIDENCE))


def require_made_for(model: Model, paradigm: str, source: str) -> None:
    """For a choice among sounds. A model from an oddball would take any rare one for an answer."""
    if model.paradigm != paradigm:
        raise InputError(f"{source}: it was not made by calibrate --paradigm {paradigm}")
