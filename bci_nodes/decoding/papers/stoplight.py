"""What the three methods of the stoplight paper share: section 3, up to equation 1.

A red light is a target, and a yellow light is not. Wherever there is an axis of lights, yellow
comes first.

Our choices, where the paper is silent or ambiguous:

- An epoch is red if its correlation with red's average is the higher, and positive. The score,
  r(red) - max(r(yellow), 0), is positive exactly then.
- The correlation is equation 1 as printed: no mean is removed.
- The epoch is that equation's one second, from the light's change. The 100 ms that the paper also
  records before it are not used.
- The maximal P3 electrode has the highest peak of the red average from 300 to 500 ms.
- For EOG regression the paper only cites Semlitsch et al. Ours is least squares of each EEG channel
  on all eye channels, over the calibration epochs less their means. Blinks are not averaged first.
  Without eye channels it is skipped.
"""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, ClassifierMixin

from bci_nodes.decoding.papers.eog_regression import eog_correction
from bci_nodes.decoding.papers.training_set import training_set
from p300_core.geometry import Floats

YELLOW, RED = 0, 1
_P3_S = (0.3, 0.5)
_FLAT = 1e-9


def unit_length(signals: Floats) -> Floats:
    """Scales each row to a norm of 1; a row of zeros stays so."""
    # Dividing by the peak first keeps the squares in range.
    largest = np.abs(signals).max(axis=-1, keepdims=True)
    scaled = signals / np.where(largest > 0, largest, 1)
    return scaled / np.maximum(np.linalg.norm(scaled, axis=-1, keepdims=True), 1)


def correlation(samples: Floats, averages: Floats) -> Floats:
    """Equation 1, which removes no mean, from (n, sample) and (m, sample) to (n, m)."""
    return unit_length(samples) @ unit_length(averages).T


def p3_site(red_average: Floats, rate_hz: float) -> int:
    """The channel of (channel, sample) with the highest peak from 300 to 500 ms."""
    first, last = (round(time_s * rate_hz) for time_s in _P3_S)
    if red_average.shape[1] <= first:
        raise ValueError(f"the epochs end before the P3, at {_P3_S[0]:g} s; cut longer ones")
    peaks = red_average[:, first : last + 1].max(axis=1)
    swing = np.ptp(red_average, axis=1)
    return int(np.argmax(np.where(swing > _FLAT * swing.max(), peaks, -np.inf)))


class StoplightDecoder(ClassifierMixin, BaseEstimator, ABC):
    """Corrects for the eyes, takes one signal from each epoch, and correlates it with each light's.

    The methods differ only in that signal. The last `eog_channels` channels are EOG.
    """

    correction_: Floats
    """Shape (EEG channel, channel)."""
    site_: Floats
    """The index of the maximal P3 electrode."""
    templates_: Floats
    """The signal of each light's average, of shape (light, sample)."""
    classes_ = np.array([False, True])

    def __init__(self, rate_hz: float = 500.0, eog_channels: int = 0) -> None:
        self.rate_hz = rate_hz
        self.eog_channels = eog_channels

    def fit(self, X: Floats, y: NDArray) -> StoplightDecoder:
        epochs, red = training_set(X, y)
        self.correction_ = eog_correction(epochs, self.eog_channels)
        eeg = self.correction_ @ epochs
        averages = np.stack([eeg[~red].mean(axis=0), eeg[red].mean(axis=0)])
        self.site_ = np.asarray(float(p3_site(averages[RED], self.rate_hz)))
        self._learn(eeg, red, averages)
        self.templates_ = self._signal(averages)
        return self

    def decision_function(self, X: Floats) -> Floats:
        """By how much the correlation with red exceeds both that with yellow and zero."""
        correlations = correlation(self._signal(self.correction_ @ X), self.templates_)
        return correlations[:, RED] - np.maximum(correlations[:, YELLOW], 0)

    def predict(self, X: Floats) -> np.ndarray:
        """The light with the higher correlation; yellow if neither is positive."""
        return self.decision_function(X) > 0

    @abstractmethod
    def _learn(self, eeg: Floats, red: NDArray[np.bool_], averages: Floats) -> None:
        """Takes corrected epochs, and their averages of shape (light, channel, sample)."""

    @abstractmethod
    def _signal(self, eeg: Floats) -> Floats:
        """From (epoch, channel, sample) to (epoch, sample)."""
