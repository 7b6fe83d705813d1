"""Whether the EEG is still that of the model: neighbouring electrodes must be the same ones.

Its measure is the log-Euclidean distance between the electrodes' correlations now and in
calibration. A response is not needed, so it also works while the rider rests.
"""

from collections import deque
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from bci_nodes.decoding.spatial import covariance_of
from bci_nodes.eeg.channels import listed
from p300_core.geometry import Floats

MISFIT = "the EEG does not fit the model"
_FIRST, _RECENT, _LONG = 6, 12, 75
"""Looks at the EEG: before any decision, for a change of order, and for any other change."""
_TO_HALT, _TO_RESUME = 3, 8
_LEAST_RIDGE, _RIDGE_AN_ELECTRODE = 0.01, 0.00125
"""A few seconds say little of the faintest patterns among many electrodes."""
_LEAST_GAIN, _BETTER, _FAR = 0.25, 0.72, 1.15


class FitCheck:
    def __init__(self, labels: tuple[str, ...], covariance: Floats) -> None:
        self._labels, self._expected = labels, covariance
        self._seen: deque[Floats] = deque(maxlen=_LONG)
        self._lost: Collection[int] = ()
        self._against = self._for = 0
        self.fault = ""

    @property
    def sure(self) -> bool:
        """Whether a decision may be made."""
        return self._for > 0 and not self.fault

    def look(self, epoch: Floats, lost: Collection[int]) -> None:
        """Takes binned EEG that is free of artefacts, with its lost electrodes mended."""
        if set(self._lost) - set(lost):  # What was seen lacks one that now counts again.
            self._seen.clear()
        self._lost = lost
        self._seen.append(covariance_of(epoch[None, : len(self._labels)]))
        if len(self._seen) < _FIRST:
            return
        if cause := self._cause():
            self._against, self._for = self._against + 1, 0
            if self._against >= _TO_HALT and not self.fault:
                self.fault = f"{MISFIT}: {cause}"
        else:
            self._against, self._for = 0, self._for + 1
            self.fault *= self._for < _TO_RESUME

    def _cause(self) -> str:
        kept = [number for number in range(len(self._labels)) if number not in self._lost]
        seen, expected = np.array(self._seen), _shape(self._expected, kept)
        recent = _shape(seen[-_RECENT:].mean(axis=0), kept)
        if (apart := _distance(expected, recent)) > _LEAST_GAIN:
            order = _best_order(expected, recent)
            reordered = _distance(expected, recent[np.ix_(order, order)])
            if reordered < min(_BETTER * apart, apart - _LEAST_GAIN):
                moved = [self._labels[kept[n]] for n, source in enumerate(order) if n != source]
                return f"{listed(moved) if len(moved) <= 4 else 'its electrodes'} seem swapped"
        far = apart > _FAR and len(seen) == _LONG
        far = far and _distance(expected, _shape(seen.mean(axis=0), kept)) > _FAR
        return "the cap or its reference has moved" * far


def _shape(covariance: Floats, kept: list[int]) -> Floats:
    """The logarithm of the correlations, which a change of gain leaves alone."""
    part = covariance[np.ix_(kept, kept)]
    sizes = np.sqrt(np.maximum(np.diag(part), 1e-300))
    values, vectors = np.linalg.eigh(part / np.outer(sizes, sizes))
    ridge = max(_LEAST_RIDGE, _RIDGE_AN_ELECTRODE * len(kept))
    return vectors * np.log(values.clip(0) + ridge) @ vectors.T


def _distance(one: Floats, other: Floats) -> float:
    return float(np.linalg.norm(one - other) / np.sqrt(len(one)))


def _best_order(expected: Floats, seen: Floats) -> NDArray[np.int64]:
    """Swaps pairs while that helps, from the present order and from its best rotation."""

    def apart(order: NDArray[np.int64]) -> float:
        return _distance(expected, seen[np.ix_(order, order)])

    plain = np.arange(len(seen))
    turned = np.vstack([np.add.outer(plain, plain), np.subtract.outer(plain, plain)]) % len(seen)
    likeness = np.tensordot(seen[turned[:, :, None], turned[:, None]], expected, 2)
    orders = [plain, turned[likeness.argmax()]][: 1 + bool(likeness.argmax())]
    for order in orders:
        for _ in range(len(seen)):
            now = seen[np.ix_(order, order)]
            gains = _across(expected) * _across(now) - 2 * _across(expected @ now)
            one, other = np.unravel_index(gains.argmax(), gains.shape)
            if gains[one, other] < 1e-9:
                break
            order[[one, other]] = order[[other, one]]
    return min(orders, key=apart)


def _across(matrix: Floats) -> Floats:
    """u' M u for each pair, where u is 1 at the one and -1 at the other."""
    return np.add.outer(np.diag(matrix), np.diag(matrix)) - matrix - matrix.T
