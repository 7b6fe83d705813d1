"""Winsorising, sequential forward floating search and LDA: the ambulatory paper, section 4.

Our choices, where the paper is silent or ambiguous:

- The 5% most extreme samples are the lowest 2.5% and the highest 2.5%, rounded down.
- The filter runs before the epoch is cut, not after.
- Downsampling to 25 Hz keeps the sample nearest to each multiple of 40 ms, from 0.
- The four folds are stratified and not shuffled, and their AUCs are averaged.
- The search stops at 15 features and keeps the best subset of any size; of equals, the smallest.
- Flat and duplicated features are not offered to it.
- LDA's threshold uses the class frequencies of the calibration.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.model_selection import StratifiedKFold

from bci_nodes.decoding.papers.training_set import training_set
from p300_core.geometry import Floats

ELECTRODES = ("Cz", "CPz", "Pz")
_FLAT = 1e-9
_RIDGE = 1e-10
"""Keeps collinear features of unit variance solvable, and is too small to move any others."""

Subsets = NDArray[np.intp]
"""Rows of column numbers, of shape (subset, member)."""


def winsorised(epochs: Floats, tail: int) -> Floats:
    """Clips the `tail` lowest and `tail` highest samples of each channel of each epoch (4.1)."""
    ordered = np.sort(epochs, axis=-1)
    return np.clip(epochs, ordered[..., [tail]], ordered[..., [-1 - tail]])


@dataclass(frozen=True, eq=False)
class Lda:
    """The statistics of all the features, from which the LDA of any subset follows (4.3)."""

    difference: Floats
    midpoint: Floats
    covariance: Floats

    @classmethod
    def of(cls, features: Floats, target: NDArray[np.bool_]) -> Lda:
        """Takes standardised features of shape (epoch, feature)."""
        miss, hit = features[~target].mean(axis=0), features[target].mean(axis=0)
        residuals = features - np.where(target[:, None], hit, miss)
        covariance = residuals.T @ residuals / len(features) + _RIDGE * np.eye(len(hit))
        return cls(hit - miss, (hit + miss) / 2, covariance)

    def weights(self, subsets: Subsets) -> Floats:
        """Shape (subset, feature), with zeros outside each subset."""
        covariances = self.covariance[subsets[:, :, None], subsets[:, None, :]]
        solved = np.linalg.solve(covariances, self.difference[subsets][..., None])[..., 0]
        weights = np.zeros((len(subsets), len(self.difference)))
        np.put_along_axis(weights, subsets, solved, axis=1)
        return weights


def areas_under_roc(scores: Floats, target: NDArray[np.bool_]) -> Floats:
    """The AUC of each row of (subset, epoch); a tie counts half."""
    hits, misses = np.sort(scores[:, target]), np.sort(scores[:, ~target])
    twice_won = [
        (miss.searchsorted(hit, "left") + miss.searchsorted(hit, "right")).sum()
        for hit, miss in zip(hits, misses, strict=True)
    ]
    return np.array(twice_won) / (2 * hits.shape[1] * misses.shape[1])


def cross_validated_auc(
    features: Floats, target: NDArray[np.bool_], folds: int
) -> Callable[[Subsets], Floats]:
    """The criterion of section 4.2: for each subset, LDA's mean AUC on the held-out folds."""
    splits = [
        (Lda.of(features[train], target[train]), features[test].T, target[test])
        for train, test in StratifiedKFold(folds).split(features, target)
    ]

    def criterion(subsets: Subsets) -> Floats:
        areas = [areas_under_roc(lda.weights(subsets) @ held, hit) for lda, held, hit in splits]
        # Equal areas must stay equal, whichever way their sums were rounded.
        return np.mean(areas, axis=0).round(12)

    return criterion


def floating_search(criterion: Callable[[Subsets], Floats], columns: int, most: int) -> list[int]:
    """The best subset that SFFS meets on its way to `most` columns; of equals, the smallest."""

    def best_of(subsets: list[list[int]]) -> tuple[float, list[int]]:
        values = criterion(np.array(subsets))
        return float(values.max()), subsets[values.argmax()]

    records: dict[int, tuple[float, list[int]]] = {0: (-math.inf, [])}
    chosen: list[int] = []
    while len(chosen) < min(most, columns):
        value, chosen = best_of([[*chosen, new] for new in range(columns) if new not in chosen])
        if len(chosen) not in records or value > records[len(chosen)][0]:
            records[len(chosen)] = value, chosen
        while len(chosen) > 2:
            value, fewer = best_of([[kept for kept in chosen if kept != old] for old in chosen])
            if value <= records[len(fewer)][0]:
                break
            records[len(fewer)] = value, fewer
            chosen = fewer
    return max(records.values(), key=lambda record: record[0])[1]


def informative(features: Floats) -> NDArray[np.intp]:
    """The columns of (epoch, feature) that are neither flat nor a copy of an earlier one."""
    spread = features.std(axis=0)
    first = np.sort(np.unique(features, axis=1, return_index=True)[1])
    return first[spread[first] > _FLAT * np.abs(features).max()]


class Sffs(ClassifierMixin, BaseEstimator):
    """LDA on the samples that SFFS selects from winsorised, downsampled epochs."""

    tail_: Floats
    """How many samples are clipped at each extreme."""
    instants_: Floats
    """The indices of the samples that downsampling keeps."""
    weights_: Floats
    """Shape (channel, instant); zero where a feature was not selected."""
    bias_: Floats
    classes_ = np.array([False, True])

    def __init__(
        self,
        rate_hz: float = 1000.0,
        extreme_fraction: float = 0.05,
        downsampled_hz: float = 25.0,
        most_features: int = 15,
        folds: int = 4,
    ) -> None:
        self.rate_hz = rate_hz
        self.extreme_fraction = extreme_fraction
        self.downsampled_hz = downsampled_hz
        self.most_features = most_features
        self.folds = folds

    def fit(self, X: Floats, y: NDArray) -> Sffs:
        epochs, target = training_set(X, y, fewest=self.folds)
        _, channels, length = epochs.shape
        step = self.rate_hz / self.downsampled_hz
        self.tail_ = np.floor(np.asarray(length * self.extreme_fraction / 2))
        self.instants_ = np.rint(np.arange(round(length / step)) * step)

        features = self._features(epochs).reshape(len(epochs), -1)
        usable = informative(features)
        spread = features[:, usable].std(axis=0)
        standardised = features[:, usable] / spread
        criterion = cross_validated_auc(standardised, target, self.folds)
        chosen = floating_search(criterion, len(usable), self.most_features)

        lda = Lda.of(standardised, target)
        (solution,) = lda.weights(np.array([chosen], dtype=np.intp))
        weights = np.zeros(features.shape[1])
        weights[usable] = solution / spread
        self.weights_ = weights.reshape(channels, -1)
        prior_odds = target.sum() / (~target).sum()
        self.bias_ = np.asarray(math.log(prior_odds) - solution @ lda.midpoint)
        return self

    def decision_function(self, X: Floats) -> Floats:
        return np.tensordot(self._features(np.asarray(X)), self.weights_, axes=2) + self.bias_

    def predict(self, X: Floats) -> np.ndarray:
        """The side of the hyperplane."""
        return self.decision_function(X) > 0

    def _features(self, epochs: Floats) -> Floats:
        return winsorised(epochs, int(self.tail_))[..., self.instants_.astype(int)]
