"""How alike runs are, by Pearson's correlation of their four rates (section VI-C)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from p300_core.geometry import Floats


@dataclass(frozen=True, eq=False)
class Variability:
    rates: Floats
    """The mean of each rider's runs, of shape (rider, rate)."""
    intra: Floats
    """For each rider, the mean over all pairs of runs; NaN if there is only one run."""
    inter: Floats
    """Of shape (rider, rider)."""


def variability(riders: Sequence[Floats]) -> Variability:
    """Takes each rider's rates, of shape (run, rate)."""
    return Variability(
        np.array([runs.mean(axis=0) for runs in riders]),
        np.array([_within(runs) for runs in riders]),
        np.array([[_between(one, other) for other in riders] for one in riders]),
    )


def _within(runs: Floats) -> float:
    if len(runs) < 2:
        return math.nan
    return float(_pearson(runs)[np.triu_indices(len(runs), 1)].mean())


def _between(one: Floats, other: Floats) -> float:
    """The paper does not say so, but its Table IX lays each rider's trials end to end."""
    shared = min(len(one), len(other))
    return float(_pearson(np.stack([one[:shared].ravel(), other[:shared].ravel()]))[0, 1])


def _pearson(rows: Floats) -> Floats:
    with np.errstate(invalid="ignore"):  # A run in which nothing happened is like no other.
        return np.asarray(np.corrcoef(rows))
