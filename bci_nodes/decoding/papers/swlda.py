"""Stepwise linear discriminant analysis, as in Iturrate et al., section II-C.

Our choices, where the paper is silent:

- Its decimation by 16 at 256 Hz is 16 averages at any rate, over windows that do not overlap.
- A feature enters at p < 0.10 and leaves at p > 0.15, up to 60 features.
- One classifier serves rows and columns.
- The mains frequency, for the notch, is 50 Hz.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from bci_nodes.decoding.linear import LinearDecoder, binned
from bci_nodes.decoding.papers.training_set import training_set
from p300_core.geometry import Floats


def stepwise(features: Floats, y: Floats, p_enter: float, p_remove: float, most: int) -> list[int]:
    """The columns that forward and backward partial F-tests keep in a regression on `y`."""
    centred, y = features - features.mean(axis=0), y - y.mean()
    energy = np.sum(centred**2, axis=0)
    chosen: list[int] = []
    for _ in range(4 * most):  # Bounds the rare cycle of entering and leaving.
        basis, triangle = np.linalg.qr(centred[:, chosen])
        residual = y - basis @ (basis.T @ y)
        unexplained, freedom = residual @ residual, len(y) - len(chosen) - 1
        if unexplained <= 1e-12 * (y @ y):
            break
        if chosen:
            inverse = np.linalg.inv(triangle)
            loss = (inverse @ basis.T @ y) ** 2 / np.sum(inverse**2, axis=1)
            if stats.f.sf(loss.min() * freedom / unexplained, 1, freedom) > p_remove:
                del chosen[np.argmin(loss)]
                continue
        if len(chosen) == most or freedom <= 2:
            break
        novelty = energy - np.sum((basis.T @ centred) ** 2, axis=0)
        gain = (residual @ centred) ** 2 / np.where(novelty > 1e-9 * energy, novelty, np.inf)
        left = max(unexplained - gain.max(), 1e-300)
        if stats.f.sf(gain.max() * (freedom - 1) / left, 1, freedom - 1) >= p_enter:
            break
        chosen.append(int(np.argmax(gain)))
    return chosen


class Swlda(LinearDecoder):
    """Sixteen moving averages of a one-second epoch, from the channels with the best response.

    The paper picks six to ten channels by eye; here they are those with the highest r squared.
    """

    def __init__(
        self,
        bins: int = 16,
        channels: int = 10,
        p_enter: float = 0.10,
        p_remove: float = 0.15,
        most_features: int = 60,
    ) -> None:
        self.bins = bins
        self.channels = channels
        self.p_enter = p_enter
        self.p_remove = p_remove
        self.most_features = most_features

    def fit(self, X: Floats, y: NDArray) -> Swlda:
        epochs, target = training_set(X, y)
        sign = np.where(target, 1.0, -1.0)
        features = binned(epochs, self.bins)
        centred = features - features.mean(axis=0)
        energy = np.sum(centred**2, axis=0)
        explained = np.tensordot(sign, centred, axes=1) ** 2 / np.where(energy > 0, energy, np.inf)
        best = np.argsort(-explained.max(axis=1))[: self.channels]

        candidates = features[:, best].reshape(len(epochs), -1)
        kept = stepwise(candidates, sign, self.p_enter, self.p_remove, self.most_features)
        design = np.column_stack([candidates[:, kept], np.ones(len(epochs))])
        solution = np.linalg.lstsq(design, sign, rcond=None)[0]
        weights = np.zeros(candidates.shape[1])
        weights[kept] = solution[:-1]
        self.weights_ = np.zeros(features.shape[1:])
        self.weights_[best] = weights.reshape(-1, self.bins)
        self.bias_ = np.asarray(solution[-1])
        return self
