"""Trains a model, and finds out how far its scores can be trusted."""

import logging
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator
from sklearn.metrics import roc_auc_score

from bci_nodes.decoding.artefacts import ArtefactGate
from bci_nodes.decoding.decoders import recipe
from bci_nodes.decoding.labelled_epochs import Epochs, cut_epochs
from bci_nodes.decoding.linear import binned
from bci_nodes.decoding.model import Model
from bci_nodes.decoding.montage import choose_channels
from bci_nodes.decoding.others import OWN_WEIGHT, borrow, evenly
from bci_nodes.decoding.recipe import EpochFormat
from bci_nodes.decoding.spatial import covariance_of, mender
from bci_nodes.decoding.stages import SHARES, Stage, line_of
from bci_nodes.eeg.epochs import Preprocessing
from bci_nodes.eeg.quality import faulty_electrodes
from bci_nodes.eeg.recording import Recording
from p300_core.errors import InputError
from p300_core.geometry import Floats

_log = logging.getLogger(__name__)

FEWEST_TARGETS = 20
LEAST_USABLE_AUC = 0.6
_LEAST_STANDARD_ERRORS = 5.0
"""Folds train on each other, so by chance their AUC varies a third more than the formula says."""
_ONE_SIDED_95 = 1.645
_FOLDS = 5
_OVERLAPPING_FLASHES = 5
_LOWEST_RATE_HZ = 60.0
_TRIED = 100
"""So many targets, and twice as many other flashes, show what each electrode is worth."""
_UNSEEN_REST, _REST_EXCESS = 8.0, 0.4
"""A rider at rest scores higher than on non-targets. If a calibration shows no rest, the variance
grows by the first over its number of targets, and their mean by the second times that share."""

_Folds = list[tuple[BaseEstimator, NDArray[np.bool_]]]
"""Each estimator, with the flashes that it was trained without."""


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

    def is_surely(self, auc: float, targets: int = 2 * FEWEST_TARGETS) -> bool:
        """Whether it is 95% sure to be so good. Fewer `targets` give too rough an evidence line."""
        sure = self.model.auc - _ONE_SIDED_95 * self.auc_error >= auc
        return bool(sure and self.model.usable and self.epochs.targets.sum() >= targets)


def calibrate(
    recording: Recording,
    decoder: str,
    *,
    earlier: Recording | None = None,
    earlier_alone: bool = False,
    others: Sequence[Recording] = (),
    stand_ins: Mapping[str, str] | None = None,
    without: Collection[str] = (),
    shuffle_seed: int | None = None,
) -> Calibration:
    """
    Args:
        earlier: The rider's earlier sittings. They help to train, but only `recording` sets the
            verdict and the likelihood ratios.
        earlier_alone: Whether `recording` is kept out of the training altogether.
        others: One sitting each of other people, with the same electrodes. They too only help.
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

    def reduced(epochs: Epochs) -> Floats:
        return binned(epochs.data, chosen.bins) if chosen.bins else epochs.data

    own, before = reduced(every), (reduced(extra[helpful]), extra.targets[helpful])
    people = [_clean_epochs(each, eeg + eyes, preprocessing) for each in others]
    lent = [borrow(own[clean], [(reduced(p), p.targets) for p in people])] if people else []
    form = EpochFormat(rate_hz * own.shape[-1] / every.data.shape[-1], len(eyes))

    def fit(flashes: NDArray[np.bool_], length: int | None) -> BaseEstimator:
        flashes = flashes & (clean | bool(eyes))  # EOG regression learns from the blinks.
        flashes &= not earlier_alone
        parts = lent + [before, (own[flashes], every.targets[flashes])] * (
            OWN_WEIGHT if lent else 1
        )
        data = np.concatenate([part[..., :length] for part, _ in parts])
        targets = np.concatenate([part for _, part in parts])
        if min(targets.sum(), (~targets).sum()) < FEWEST_TARGETS // 2:
            cause = "targets and other flashes are not interleaved"
            if earlier_alone:
                cause = "the trials to train on have too few flashes that are free of artefacts"
            raise InputError(f"{recording.source}: {cause}")
        return chosen.estimator(form).fit(data, targets)

    covariance = covariance_of(own[clean, : len(eeg)]) if chosen.bins else None
    stages = []
    for length in [round(share * chosen.bins) for share in SHARES] if chosen.bins else [None]:
        folds = _folds(partial(fit, length=length), every, clean)
        scores = _out_of_fold(folds, own[..., :length], clean)
        spread = _spread(scores, every[clean])
        estimator = fit(np.ones_like(clean), length)
        if length and covariance is not None:
            doubt = _UNSEEN_REST / every.targets[clean].sum() * every.attending.all()
            spread += doubt * np.array([0, _REST_EXCESS * np.sqrt(spread[2]), spread[2]])
            spreads = _spreads(spread, folds, own[..., :length], every, clean, covariance)
            stages.append(Stage(length, estimator, spreads))
    epochs = every[clean]
    # Alpha alone tells an idle block from the others, which says nothing of the option wanted.
    targets = epochs.targets[epochs.attending]
    auc = float(roc_auc_score(targets, scores[epochs.attending]))
    needed = max(LEAST_USABLE_AUC, 0.5 + _LEAST_STANDARD_ERRORS * _standard_error(0.5, targets))
    slope, offset = line_of(spread)
    usable = auc >= needed
    model = Model(
        decoder, eeg + eyes, rate_hz, preprocessing, gate, estimator, slope, offset, auc, usable
    )
    model = replace(model, stages=tuple(stages), covariance=covariance)
    left_out = tuple(label for label in recording.labels if label in faulty)
    return Calibration(model, epochs, scores, int(np.sum(~clean)), left_out)


def _clean(epochs: Epochs, gate: ArtefactGate) -> NDArray[np.bool_]:
    return np.array([not gate.complaint(sizes) for sizes in epochs.sizes], bool)


def _clean_epochs(recording: Recording, labels: Sequence[str], how: Preprocessing) -> Epochs:
    """By its own sizes, since it is somebody else's."""
    epochs = cut_epochs(recording, labels, how)
    gate = ArtefactGate(tuple(labels), np.median(epochs.sizes, axis=0))
    if faulty := sorted(faulty_electrodes(recording) & set(labels)):
        raise InputError(f"{recording.source}: {faulty[0]} is faulty; leave it out of --others")
    epochs = epochs[_clean(epochs, gate)]
    _require_both_classes(epochs.targets, recording.source)
    return epochs


def _require_both_classes(targets: NDArray[np.bool_], source: str) -> None:
    hits, misses = targets.sum(), (~targets).sum()
    if min(hits, misses) < FEWEST_TARGETS:
        raise InputError(
            f"{source}: {hits} target and {misses} other flashes are free of artefacts;"
            f" training needs {FEWEST_TARGETS} of each"
        )


def _folds(
    fit: Callable[[NDArray[np.bool_]], BaseEstimator], epochs: Epochs, scored: NDArray[np.bool_]
) -> _Folds:
    """Folds are unbroken stretches of time, because neighbouring epochs overlap.

    Each holds the same number of targets, so that idle blocks cannot leave one without any.
    """
    targets = epochs.targets & scored
    fold = np.minimum((np.cumsum(targets) - targets) * _FOLDS // targets.sum(), _FOLDS - 1)
    folds = []
    for held_out in (fold == number for number in range(_FOLDS)):
        near = np.convolve(held_out, np.ones(2 * _OVERLAPPING_FLASHES + 1), "same") > 0
        folds.append((fit(~near), held_out))
    return folds


def _out_of_fold(folds: _Folds, data: Floats, scored: NDArray[np.bool_]) -> Floats:
    parts = ((estimator, held_out & scored) for estimator, held_out in folds)
    return np.concatenate(
        [each.decision_function(data[part]) for each, part in parts if part.any()]
    )


def _spreads(
    whole: Floats,
    folds: _Folds,
    data: Floats,
    epochs: Epochs,
    clean: NDArray[np.bool_],
    covariance: Floats,
) -> Floats:
    """As a Stage has them. A sample of the epochs shows what each electrode's loss changes."""
    tried = np.zeros_like(clean)
    for kind, most in ((epochs.targets, _TRIED), (~epochs.targets, 2 * _TRIED)):
        tried[evenly(np.flatnonzero(kind & clean), most)] = True
    folds, data = [(each, part[tried]) for each, part in folds], data[tried]
    targets, found, count = epochs.targets[tried], [], len(covariance)
    for lost in [(), *((each,) for each in range(count) if count > 1)]:
        mended = np.concatenate([mender(covariance, lost) @ data[:, :count], data[:, count:]], 1)
        scores = _out_of_fold(folds, mended, np.ones(len(data), bool))
        hits, misses = scores[targets], scores[~targets]
        found.append([hits.mean(), misses.mean(), (hits.var() + 5 * misses.var()) / 6 + 1e-12])
    spreads = np.resize(found, (1 + count, 3))
    means = whole[:2] + spreads[:, :2] - spreads[0, :2]
    return np.column_stack([means, (whole[2] + 1e-12) * spreads[:, 2] / spreads[0, 2]])


def _standard_error(auc: float, targets: NDArray[np.bool_]) -> float:
    hits, misses = int(targets.sum()), int((~targets).sum())
    among_hits, among_misses = auc / (2 - auc) - auc**2, 2 * auc**2 / (1 + auc) - auc**2
    spread = auc * (1 - auc) + (hits - 1) * among_hits + (misses - 1) * among_misses
    return math.sqrt(max(spread, 0) / (hits * misses))


def _spread(scores: Floats, epochs: Epochs) -> Floats:
    """Targets are set against the other flashes or those at rest, whichever are more like them."""
    kinds = [epochs.targets, epochs.attending & ~epochs.targets, ~epochs.attending]
    parts = [scores[kind] for kind in kinds if kind.any()]
    variance = sum(len(part) * part.var() for part in parts) / len(scores)
    return np.array([parts[0].mean(), max(part.mean() for part in parts[1:]), variance])
