"""Estimators for the first part of an epoch, so that a flash counts before its epoch is over."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from sklearn.base import BaseEstimator

from p300_core.geometry import Floats

SHARES = (0.44, 0.72, 1.0)
"""Of the epoch, for each stage."""


@dataclass(frozen=True, eq=False)
class Stage:
    bins: int
    """It scores so many of the epoch's first means."""
    estimator: BaseEstimator
    spreads: Floats
    """Rows of the targets' mean score, the other flashes' and the variance, all out of fold.

    The first is with every electrode, and then comes one without each of them.
    """

    def spread(self, lost: Collection[int] = ()) -> Floats:
        """The losses of several electrodes are taken to add up."""
        whole, each = self.spreads[0], self.spreads[[1 + electrode for electrode in lost]]
        hit, miss = whole[:2] + (each[:, :2] - whole[:2]).sum(axis=0)
        return np.array([hit, miss, whole[2] * np.prod(each[:, 2] / whole[2])])


def line_of(spread: Floats) -> tuple[float, float]:
    """The log-likelihood ratio of two Gaussians of equal variance, as slope and offset."""
    hit, miss, variance = spread.tolist()
    slope = max(hit - miss, 0) / variance if variance > 0 else 0.0
    return slope, -slope * (hit + miss) / 2


def information(spread: Floats) -> float:
    """A target's mean log-likelihood ratio. That of any other flash is as far below 0."""
    return line_of(spread)[0] * float(spread[0] - spread[1]) / 2
