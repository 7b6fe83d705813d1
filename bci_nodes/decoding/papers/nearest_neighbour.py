"""Nearest neighbour on the peak of Oz + POz - CPz - Cz: the T9 drone paper, 4.2 and 4.3.

Our choices, where the paper is silent or ambiguous:

- Latency is in samples at 256 Hz and height in microvolts, so 1 µV weighs as much as 3.9 ms.
- The maximum is signed, and is sought over the whole second.
- The target is the peak of the mean target response (4.1). Section 4.3 can also be read as the
  mean of two trials' peaks.
- The paper only ranks options, so `predict` is our addition.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, ClassifierMixin

from bci_nodes.decoding.papers.training_set import training_set
from p300_core.geometry import Floats

ELECTRODES = ("Oz", "POz", "CPz", "Cz")
_SIGNS = np.array([1.0, 1.0, -1.0, -1.0])
_PAPER_RATE_HZ = 256.0


def peak(epochs_uv: Floats, latency_step: float | Floats) -> Floats:
    """The place and value of the maximum of equation 1, from (..., 4, sample) to (..., 2).

    Each sample adds `latency_step` to the place.
    """
    if epochs_uv.shape[-2] != len(ELECTRODES):
        raise ValueError(f"{epochs_uv.shape[-2]} channels; expected {', '.join(ELECTRODES)}")
    combined = _SIGNS @ epochs_uv
    return np.stack([combined.argmax(axis=-1) * latency_step, combined.max(axis=-1)], axis=-1)


class NearestNeighbour(ClassifierMixin, BaseEstimator):
    """Scores an option's mean epoch by minus the distance of its peak from the target's.

    The paper does not scale its two features, so their units are part of the method. Its figure 7
    plots a second of latency on an axis up to 300, and amplitude on one up to 30: samples at
    256 Hz, and microvolts. Those are the units here at any rate, so epochs must be in microvolts.
    """

    latency_step_: Floats
    target_pair_: Floats
    """The paper's Tf: latency and amplitude."""
    other_pair_: Floats
    classes_ = np.array([False, True])

    def __init__(self, rate_hz: float = _PAPER_RATE_HZ) -> None:
        self.rate_hz = rate_hz

    def fit(self, X: Floats, y: NDArray) -> NearestNeighbour:
        epochs, target = training_set(X, y)
        self.latency_step_ = np.asarray(_PAPER_RATE_HZ / self.rate_hz)
        self.target_pair_ = peak(epochs[target].mean(axis=0), self.latency_step_)
        self.other_pair_ = peak(epochs[~target].mean(axis=0), self.latency_step_)
        return self

    def decision_function(self, X: Floats) -> Floats:
        """The paper selects the option for which this is highest."""
        return -self._distance(X, self.target_pair_)

    def predict(self, X: Floats) -> np.ndarray:
        """An epoch without rival options takes the nearer of the two states of section 4.1."""
        return self._distance(X, self.target_pair_) < self._distance(X, self.other_pair_)

    def _distance(self, X: Floats, pair: Floats) -> Floats:
        latency, amplitude = (peak(np.asarray(X), self.latency_step_) - pair).T
        return np.hypot(latency, amplitude)
