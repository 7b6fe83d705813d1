"""What the linear decoders share: binned epochs in, a weighted sum out."""

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, ClassifierMixin

from p300_core.geometry import Floats


def bin_edges(samples: int, bins: int) -> NDArray[np.int64]:
    return np.rint(np.linspace(0, samples, bins + 1)).astype(int)


def binned(epochs: Floats, bins: int) -> Floats:
    """A moving average followed by decimation, from (epoch, channel, sample) to (..., bin)."""
    if epochs.shape[-1] == bins:
        return epochs
    edges = bin_edges(epochs.shape[-1], bins)
    return np.add.reduceat(epochs, edges[:-1], axis=-1) / np.diff(edges)


class LinearDecoder(ClassifierMixin, BaseEstimator):
    """Scores epochs of shape (epoch, channel, sample); the higher, the more like a target."""

    weights_: Floats
    """Shape (channel, bin)."""
    bias_: Floats
    classes_ = np.array([False, True])

    def decision_function(self, X: Floats) -> Floats:
        features = binned(X, self.weights_.shape[1])
        return np.tensordot(features, self.weights_, axes=2) + self.bias_

    def predict(self, X: Floats) -> np.ndarray:
        return self.decision_function(X) > 0
