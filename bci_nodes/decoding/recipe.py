"""What makes a decoder: its channels, its filter and its estimator."""

from collections.abc import Callable
from dataclasses import dataclass

from sklearn.base import BaseEstimator

from bci_nodes.eeg.epochs import Preprocessing

__all__ = ["EpochFormat", "Preprocessing", "Recipe"]


@dataclass(frozen=True)
class EpochFormat:
    """What an estimator is told of its epochs, whose shape is (epoch, channel, sample)."""

    rate_hz: float
    eog_channels: int = 0
    """So many of the last channels are EOG."""


@dataclass(frozen=True)
class Recipe:
    """The estimator has `fit(X, y)` and `decision_function(X)`, which is higher for a target.

    It keeps all that it learns in numeric attributes whose names end in `_`. A model file gives
    them back as float arrays, and they alone, with the format, must decide the scores.
    """

    preprocessing: Preprocessing
    estimator: Callable[[EpochFormat], BaseEstimator]
    electrodes: tuple[str, ...] = ()
    """The electrodes that the estimator needs, in this order; none for all the EEG."""
    eog: bool = False
    """Whether it also takes the eye channels."""
    averaged: bool = False
    """Whether fixed stopping scores each option's mean epoch, in place of each flash."""
    own_threshold: bool = False
    """Whether a single trial is a target if its score is above 0, and not by its evidence."""
    bins: int = 0
    """If not 0, the estimator gets so many means of each epoch, or only the first of them.

    Its models then decide early, and bear a lost electrode or a late screen.
    """
