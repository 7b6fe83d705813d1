"""Logistic regression on binned epochs."""

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.linear_model import LogisticRegression

from bci_nodes.decoding.recipe import Preprocessing, Recipe

_BINS = 16


def _features(epochs: np.ndarray) -> np.ndarray:
    """From (epoch, channel, sample) to (epoch, feature)."""
    return np.hstack([part.mean(axis=2) for part in np.array_split(epochs, _BINS, axis=2)])


class Logistic(BaseEstimator):
    """All that it learns is in arrays whose names end in `_`, which a model file can hold."""

    def fit(self, X: np.ndarray, y: np.ndarray) -> "Logistic":
        features = _features(X)
        scale = features.std(axis=0)
        fitted = LogisticRegression(C=0.02, class_weight="balanced").fit(features / scale, y)
        self.weights_, self.bias_ = fitted.coef_[0] / scale, fitted.intercept_
        return self

    def decision_function(self, X: np.ndarray) -> np.ndarray:
        return _features(X) @ self.weights_ + self.bias_


LOGISTIC = Recipe(Preprocessing(low_hz=1.0, high_hz=12.0, epoch_s=0.8), lambda _: Logistic())
