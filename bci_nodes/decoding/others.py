"""Other people's epochs, made to look like the rider's, so that a short calibration is enough."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from bci_nodes.decoding.spatial import covariance_of, power_of
from p300_core.geometry import Floats

OWN_WEIGHT = 4
"""Each of the rider's own epochs counts as so many borrowed ones."""
_TARGETS, _NON_TARGETS = 240, 1200


def borrow(
    own: Floats, people: Sequence[tuple[Floats, NDArray[np.bool_]]]
) -> tuple[Floats, NDArray[np.bool_]]:
    """Whitens each one's epochs, colours them as the rider's, and takes evenly from all."""
    colour, data, targets = power_of(covariance_of(own), 0.5), [], []
    for epochs, wanted in people:
        kinds = ((np.flatnonzero(wanted), _TARGETS), (np.flatnonzero(~wanted), _NON_TARGETS))
        taken = np.concatenate([evenly(each, most // len(people) or 1) for each, most in kinds])
        like = colour @ power_of(covariance_of(epochs), -0.5) @ epochs[taken]
        data.append(like * _size(own) / _size(like))
        targets.append(wanted[taken])
    return np.concatenate(data), np.concatenate(targets)


def evenly(items: NDArray[np.int64], most: int) -> NDArray[np.int64]:
    return items[np.linspace(0, len(items) - 1, min(most, len(items))).astype(int)]


def _size(epochs: Floats) -> float:
    return float(np.median(epochs.std(axis=(1, 2))))
