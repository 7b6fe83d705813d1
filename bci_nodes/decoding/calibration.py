"""Trains a model, and finds out how far its scores can be trusted."""

import logging
import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator
from sklearn.metrics import roc_auc_score

from bci_nodes.decoding.artefacts import ArtefactGate
from bci_nodes.decoding.decoders import recipe
from bci_nodes.decoding.labelled_epochs import Epochs, cut_epochs
from bci_nodes.decoding.model import Model
from bci_nodes.decoding.montage import choose_channels
from bci_nodes.decoding.recipe import EpochFormat
from bci_nodes.eeg.quality import faulty_electrodes
from bci_nodes.eeg.recording import Recording
from p300_core.errors import InputError
from p300_core.geometry import Floats

_log = logging.getLogger(__name__)

FEWEST_TARGETS = 20
LEAST_USABLE_AUC = 0.6
_LEAST_STANDARD_ERRORS = 5.0
"""Folds train on each other, so by chance their AUC varies a third more than the formula says."""
_FOLDS = 5
_OVERLAPPING_FLASHES = 5
_LOWEST_RATE_HZ = 60.0


@dataclass(frozen=True, eq=False)
class Calibration:
    model: Model
    epochs: Epochs
    """Those of the recording that are free of artefacts."""
    scores: Floats
    """Of each of them, from a model that was trained without it."""
    artefacts: int
    left_out: tuple[str, ...]
    """Faulty electrodes."""

    @property
    def auc_error(self) -> float:
        """The standard error of the model's AUC, after Hanley and McNeil."""
        auc, targets = self.model.auc, self.epochs.targets[self.epochs.attending]
        return _standard_error(auc, targets)


def calibrate(
    recording: Recording,
    decoder: str,
    *,
    earlier: Recording | None = None,
    earlier_alone: bool = False,
    stand_ins: Mapping[str, str] | None = None,
    without: Collection[str] = (),
    shuffle_seed: int | None = None,
) -> Calibration:
    """
    Args:
        earlier: The rider's earlier sittings. They help to train, but only `recording` sets the
            verdict and the likelihood ratios.
        earlier_alone: Whether `recording` is kept out of the training altogether.
        stand_ins: Electrodes to use in place of those that the decoder names.
        without: Electrodes to leave out, beside those that are faulty here.
        shuffle_seed: Permutes the labels first: a control that must score at chance.
    """
    chosen, rate_hz = recipe(decoder), recording.rate_hz
    if rate_hz < _LOWEST_RATE_HZ:
        raise InputError(
            f"{recording.source}: {rate_hz:g} Hz is too low a rate; {_LOWEST_RATE_HZ:g} is needed"
        )
    preprocessing = chosen.preprocessing.at(rate_hz)
    faulty = faulty_electrodes(recording, without)
    if earlier:
        faulty = faulty_electrodes(earlier, faulty | (set(recording.labels) - set(earlier.labels)))
    eeg, eyes = choose_channels(decoder, recording, stand_ins or {}, faulty)

    every = cut_epochs(recording, eeg + eyes, preprocessing)
    if shuffle_seed is not None:
        shuffled = np.random.default_rng(shuffle_seed).permutation(every.targets)
        every = replace(every, targets=shuffled, attending=np.ones_like(shuffled))
    gate = ArtefactGate(eeg, np.median(every.sizes[:, :, : len(eeg)], axis=0))
    if not gate.typical.all():
        raise InputError(f"{recording.source}: the EEG is flat")
    clean = _clean(every, gate)
    _require_both_classes(every.targets[clean & every.attending], recording.source)
    extra = cut_epochs(earlier, eeg + eyes, preprocessing) if earlier else every[clean & False]
    if earlier_alone and shuffle_seed is not None:
        extra = replace(
            extra, targets=np.random.default_rng(shuffle_seed).permutation(extra.targets)
        )
    helpful = _clean(extra, gate)
    if earlier and helpful.mean() < 0.5:
        _log.warning("%s: mostly unlike the new EEG in size; check the units", earlier.source)

    def fit(flashes: NDArray[np.bool_]) -> BaseEstimator:
        flashes = flashes & (clean | bool(eyes))  # EOG regression learns from the blinks.
        flashes &= not earlier_alone
        data, targets = every.data[flashes], every.targets[flashes]
        if helpful.any():
            data = np.concatenate([extra.data[helpful], data])
            targets = np.concatenate([extra.targets[helpful], targets])
        if min(targets.sum(), (~targets).sum()) < FEWEST_TARGETS // 2:
            cause = "targets and other flashes are not interleaved"
            if earlier_alone:
                cause = "the trials to train on have too few flashes that are free of artefacts"
            raise InputError(f"{recording.source}: {cause}")
        return chosen.estimator(EpochFormat(rate_hz, len(eyes))).fit(data, targets)

    scores, estimator = _out_of_fold(fit, every, clean), fit(np.ones_like(clean))
    epochs = every[clean]
    # Alpha alone tells an idle block from the others, which says nothing of the option wanted.
    targets = epochs.targets[epochs.attending]
    auc = float(roc_auc_score(targets, scores[epochs.attending]))
    needed = max(LEAST_USABLE_AUC, 0.5 + _LEAST_STANDARD_ERRORS * _standard_error(0.5, targets))
    slope, offset = _evidence_line(scores, epochs)
    usable = auc >= needed
    model = Model(
        decoder, eeg + eyes, rate_hz, preprocessing, gate, estimator, slope, offset, auc, usable
    )
    left_out = tuple(label for label in recording.labels if label in faulty)
    return Calibration(model, epochs, scores, int(np.sum(~clean)), left_out)


def _clean(epochs: Epochs, gate: ArtefactGate) -> NDArray[np.bool_]:
    return np.array([not gate.complaint(sizes) for sizes in epochs.sizes], bool)


def _require_both_classes(targets: NDArray[np.bool_], source: str) -> None:
    hits, misses = targets.sum(), (~targets).sum()
    if min(hits, misses) < FEWEST_TARGETS:
        raise InputError(
            f"{source}: {hits} target and {misses} other flashes are free of artefacts;"
            f" training needs {FEWEST_TARGETS} of each"
        )


def _out_of_fold(
    fit: Callable[[NDArray[np.bool_]], BaseEstimator], epochs: Epochs, scored: NDArray[np.bool_]
) -> Floats:
    """Folds are unbroken stretches of time, because neighbouring epochs overlap.

    Each holds the same number of targets, so that idle blocks cannot leave one without any.
    """
    targets = epochs.targets & scored
    fold = np.minimum((np.cumsum(targets) - targets) * _FOLDS // targets.sum(), _FOLDS - 1)
    scores = []
    for held_out in (fold == number for number in range(_FOLDS)):
        near = np.convolve(held_out, np.ones(2 * _OVERLAPPING_FLASHES + 1), "same") > 0
        scores.append(fit(~near).decision_function(epochs.data[held_out & scored]))
    return np.concatenate(scores)


def _standard_error(auc: float, targets: NDArray[np.bool_]) -> float:
    hits, misses = int(targets.sum()), int((~targets).sum())
    among_hits, among_misses = auc / (2 - auc) - auc**2, 2 * auc**2 / (1 + auc) - auc**2
    spread = auc * (1 - auc) + (hits - 1) * among_hits + (misses - 1) * among_misses
    return math.sqrt(max(spread, 0) / (hits * misses))


def _evidence_line(scores: Floats, epochs: Epochs) -> tuple[float, float]:
    """The log-likelihood ratio of two Gaussians of equal variance, as slope and offset.

    Targets are set against the other flashes or those at rest, whichever are more like them.
    """
    kinds = [epochs.targets, epochs.attending & ~epochs.targets, ~epochs.attending]
    parts = [scores[kind] for kind in kinds if kind.any()]
    hit, miss = parts[0].mean(), max(part.mean() for part in parts[1:])
    variance = sum(len(part) * part.var() for part in parts) / len(scores)
    slope = max(hit - miss, 0) / variance if variance > 0 else 0.0
    return float(slope), float(-slope * (hit + miss) / 2)
