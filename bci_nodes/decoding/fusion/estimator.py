"""Adds the scores of block-Toeplitz LDA and of LDA on xDAWN covariances in tangent space.

1. xDAWN keeps up to 8 sources, from 32 means of each channel. A short calibration leaves the mean
   response noisy, so it is denoised with priors that are estimated from the data.
2. Block-Toeplitz LDA detects that response. Its score is divided by the power of the sources.
3. A second LDA scores the covariance of the sources and four prototypes of the response. It has a
   share of 0.45 in the sum.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np
import scipy.linalg
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, ClassifierMixin

from bci_nodes.decoding.fusion.toeplitz_lda import toeplitz_lda
from bci_nodes.decoding.fusion.xdawn import xdawn
from bci_nodes.decoding.linear import binned
from p300_core.geometry import Floats

_BINS, _FILTERS, _PROTOTYPES = 32, 8, 4
_TANGENT_SHARE, _TANGENT_SHRINKAGE, _RIDGE = 0.45, 0.5, 0.05
_LEAST_POWER = 0.64
_FAINTEST = 0.05
"""A source below this share of the largest is not scaled up: it may be a duplicated channel's."""


class Fusion(ClassifierMixin, BaseEstimator):
    """Scores epochs of shape (epoch, channel, sample); the higher, the more like a target."""

    classes_ = np.array([False, True])

    def __init__(self, rate_hz: float = 256.0) -> None:
        self.rate_hz = rate_hz

    def fit(self, X: Floats, y: NDArray) -> Fusion:
        target, epochs = np.asarray(y, bool), binned(X, min(_BINS, X.shape[-1]))
        bins = epochs.shape[-1]
        response, noise = _response_and_noise(epochs, target)
        trials = target.sum() * (~target).sum() / len(target)
        times_s = (np.arange(bins) + 0.5) / bins * X.shape[-1] / self.rate_hz
        filters, powers, in_time = xdawn(noise, response, trials, times_s)
        filters = filters[:_FILTERS]
        prior = scipy.linalg.block_diag(*(power * in_time for power in powers[:_FILTERS]))
        weights, denoised = toeplitz_lda(filters @ noise, filters @ response, trials, prior)
        weights = filters.T @ weights
        scale, bias = _standardise(np.tensordot(epochs, weights, 2), target)
        self.filters_ = filters / _floored((filters @ epochs).std(axis=(0, 2)))
        self.prototypes_ = (denoised / _floored(denoised.std(axis=1), 1e-6))[:_PROTOTYPES]
        usual_power = np.median(np.mean((self.filters_ @ epochs) ** 2, axis=(1, 2)))
        scale, bias = (value * usual_power * (1 - _TANGENT_SHARE) for value in (scale, bias))
        self.weights_, self.bias_ = scale * weights, np.asarray(bias)
        self.least_power_ = np.asarray(_LEAST_POWER * usual_power)

        self.ridge_ = np.asarray(_RIDGE)
        covariances = self._covariances(epochs)
        self.reference_ = _applied(np.exp, _applied(np.log, covariances).mean(axis=0))
        vectors = _tangent_space(covariances, self.reference_)
        difference, scatter = _response_and_noise(vectors, target)
        spread = scatter.T @ scatter
        spread += _TANGENT_SHRINKAGE * np.diag(spread).mean() * np.eye(len(spread))
        weights = scipy.linalg.solve(spread, difference, assume_a="pos")
        scale, bias = _standardise(vectors @ weights, target)
        self.tangent_weights_ = _TANGENT_SHARE * scale * weights
        self.tangent_bias_ = np.asarray(_TANGENT_SHARE * bias)
        return self

    def decision_function(self, X: Floats) -> Floats:
        epochs = binned(X, self.weights_.shape[1])
        power = np.mean((self.filters_ @ epochs) ** 2, axis=(1, 2))
        # LDA takes all epochs to be equally noisy. They are not, and a noisier one says less.
        linear = np.tensordot(epochs, self.weights_, 2) + self.bias_
        linear /= np.maximum(power, self.least_power_)
        # With an absurd epoch the ridge would be lost in rounding, and the logarithm fail.
        tamed = epochs / np.maximum(np.sqrt(power) / 1e3, 1)[:, None, None]
        vectors = _tangent_space(self._covariances(tamed), self.reference_)
        return linear + vectors @ self.tangent_weights_ + self.tangent_bias_

    def predict(self, X: Floats) -> NDArray[np.bool_]:
        return self.decision_function(X) > 0

    def _covariances(self, epochs: Floats) -> Floats:
        prototypes = np.broadcast_to(self.prototypes_, (len(epochs), *self.prototypes_.shape))
        stacked = np.concatenate([prototypes, self.filters_ @ epochs], axis=1)
        return stacked @ stacked.swapaxes(-1, -2) / stacked.shape[2] + self.ridge_ * np.eye(
            stacked.shape[1]
        )


def _tangent_space(covariances: Floats, reference: Floats) -> Floats:
    """As pyRiemann's, which takes a second to import and is slower for a few epochs."""
    whitener = _applied(lambda values: values**-0.5, reference)
    rows, columns, weights = _upper(len(reference))
    return _applied(np.log, whitener @ covariances @ whitener)[:, rows, columns] * weights


@cache
def _upper(size: int) -> tuple[NDArray[np.int64], NDArray[np.int64], Floats]:
    rows, columns = np.triu_indices(size)
    return rows, columns, np.where(rows == columns, 1, np.sqrt(2))


def _applied(function: Callable[[Floats], Floats], symmetric: Floats) -> Floats:
    values, vectors = np.linalg.eigh(symmetric)
    return vectors * function(values)[..., None, :] @ vectors.swapaxes(-1, -2)


def _response_and_noise(values: Floats, target: NDArray[np.bool_]) -> tuple[Floats, Floats]:
    means = np.stack([values[~target].mean(axis=0), values[target].mean(axis=0)])
    return means[1] - means[0], values - means[target.astype(int)]


def _standardise(scores: Floats, target: NDArray[np.bool_]) -> tuple[float, float]:
    """The scale and bias that give unit variance within a class, and 0 midway between them."""
    scale = 1 / _response_and_noise(scores, target)[1].std()
    return scale, -scale * (scores[target].mean() + scores[~target].mean()) / 2


def _floored(sizes: Floats, share: float = _FAINTEST) -> Floats:
    return np.maximum(sizes, share * sizes.max())[:, None]
