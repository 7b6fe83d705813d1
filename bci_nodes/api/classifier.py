"""Any of the decoders, as a scikit-learn classifier."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_consistent_length, check_is_fitted, column_or_1d

from bci_nodes.decoding.decoders import DEFAULT_DECODER, recipe
from bci_nodes.decoding.recipe import EpochFormat
from p300_core.geometry import Floats

_LEAST_UV = 0.01
"""EEG whose typical size is below this is in volts."""


class P300Classifier(ClassifierMixin, BaseEstimator):
    """Takes `mne.Epochs`, or filtered epochs of shape (epoch, channel, sample) in V or µV.

    The later of the two labels, in sorted order, is the target.

    Args:
        rate_hz: Of arrays. Without it, they are taken to be as long as the decoder's own epochs.
        eog_channels: So many of the last channels are EOG.
    """

    def __init__(
        self, decoder: str = DEFAULT_DECODER, rate_hz: float | None = None, eog_channels: int = 0
    ) -> None:
        self.decoder = decoder
        self.rate_hz = rate_hz
        self.eog_channels = eog_channels

    def fit(self, X: Any, y: ArrayLike) -> P300Classifier:
        (epochs, own_hz), labels, chosen = _as_array(X), column_or_1d(y), recipe(self.decoder)
        check_consistent_length(epochs, labels)
        self.classes_ = np.unique(labels)
        if len(self.classes_) != 2:
            raise ValueError(f"y needs two labels, for other flashes and targets: {self.classes_}")
        rate_hz = own_hz or self.rate_hz or epochs.shape[2] / chosen.preprocessing.epoch_s
        self.shape_ = epochs.shape[1:]
        self.scale_ = 1e6 if np.median(epochs.std(axis=2)) < _LEAST_UV else 1.0
        self.estimator_ = chosen.estimator(EpochFormat(rate_hz, self.eog_channels))
        self.estimator_.fit(self.scale_ * epochs, labels == self.classes_[1])
        return self

    def decision_function(self, X: Any) -> Floats:
        """The higher, the more like a target."""
        check_is_fitted(self)
        if (epochs := _as_array(X)[0]).shape[1:] != self.shape_:
            raise ValueError(
                f"it was fitted on epochs of shape {self.shape_}, not {epochs.shape[1:]}"
            )
        return self.estimator_.decision_function(self.scale_ * epochs)

    def predict(self, X: Any) -> NDArray:
        targets = self.decision_function(X) > 0
        return self.classes_[targets.astype(int)]


def _as_array(X: Any) -> tuple[Floats, float | None]:
    """With the rate, if `X` knows it. Cross-validation turns `mne.Epochs` into a list of them."""
    parts, rate_hz = X if isinstance(X, list) and X else [X], None
    if hasattr(parts[0], "get_data"):
        X, rate_hz = np.concatenate([part.get_data() for part in parts]), parts[0].info["sfreq"]
    epochs = np.asarray(X, float)
    if epochs.ndim != 3:
        raise ValueError(f"X needs the shape (epoch, channel, sample), not {epochs.shape}")
    if not np.isfinite(epochs).all():
        raise ValueError("X holds values that are not finite")
    return epochs, rate_hz
