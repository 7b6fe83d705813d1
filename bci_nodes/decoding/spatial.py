"""What the electrodes have in common, and what follows from that."""

from collections.abc import Collection

import numpy as np

from p300_core.geometry import Floats

_RIDGE = 1e-4


def covariance_of(epochs: Floats) -> Floats:
    """Of (epoch, channel, bin). Each epoch counts alike, whatever its size; the trace is 1."""
    each = epochs @ epochs.swapaxes(-1, -2)
    return np.mean(each / np.maximum(np.trace(each, axis1=1, axis2=2), 1e-300)[:, None, None], 0)


def mender(covariance: Floats, lost: Collection[int]) -> Floats:
    """The matrix that replaces each lost electrode by its regression on the others.

    For a linear discriminant, that is the same as training again without it.
    """
    gone = np.isin(np.arange(len(covariance)), list(lost))
    kept = covariance[~gone][:, ~gone]
    weights = np.linalg.solve(kept + _RIDGE * np.diag(np.diag(kept)), covariance[~gone][:, gone])
    matrix = np.diag(~gone).astype(float)
    matrix[np.ix_(gone, ~gone)] = weights.T
    return matrix


def power_of(covariance: Floats, exponent: float) -> Floats:
    values, vectors = np.linalg.eigh(covariance)
    return vectors * (values + _RIDGE * values.mean()) ** exponent @ vectors.T
