"""Judges one stimulus by its response alone."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from scipy.special import expit

from bci_nodes.decoding.calibration import Calibration
from bci_nodes.decoding.decoders import recipe
from bci_nodes.decoding.model import Model
from bci_nodes.eeg.epochs import Epoch

_ODDS_AGAINST = 2.0
"""Of a target, as in the stoplight paper."""


@dataclass(frozen=True)
class Hits:
    targets: int
    found: int
    others: int
    mistaken: int
    """Of the others, how many were taken for targets."""

    @staticmethod
    def of(judged: Iterable[tuple[bool, bool]]) -> "Hits":
        """From whether each stimulus was a target, and whether it was taken for one."""
        pairs = list(judged)
        targets, others = ([taken for was, taken in pairs if was == kind] for kind in (True, False))
        return Hits(len(targets), sum(targets), len(others), sum(others))

    @property
    def shares(self) -> tuple[float, float, float]:
        """How many were judged rightly: of the targets, of the others, and of all."""
        right = (self.found, self.others - self.mistaken)
        parts = zip(
            (*right, sum(right)),
            (self.targets, self.others, self.targets + self.others),
            strict=True,
        )
        of_targets, of_others, of_all = (
            part / whole if whole else math.nan for part, whole in parts
        )
        return of_targets, of_others, of_all

    def figures(self) -> dict[str, float | None]:
        shares = (None if math.isnan(share) else round(share, 4) for share in self.shares)
        return dict(zip(("targets", "others", "total"), shares, strict=True))


def weigh(model: Model, score: float, trust: float = 1.0) -> tuple[bool, float]:
    """Whether it is taken for a target, and the probability that it is one."""
    if recipe(model.decoder).own_threshold:
        return score > 0, float(expit(model.evidence_slope * score))
    log_odds = model.evidence(score, trust) - math.log(_ODDS_AGAINST)
    return log_odds > 0, float(expit(log_odds))


def judge(model: Model, epoch: Epoch | None, score: float | None = None) -> tuple[bool, float]:
    """As `weigh`. An artefact or a gap is never a target."""
    if epoch is None or model.gate.complaint(epoch.sizes):
        return False, 1 / (1 + _ODDS_AGAINST)
    score = float(model.scores(epoch.samples[None])[0]) if score is None else score
    return weigh(model, score, model.gate.trust(epoch.sizes))


def hits_in(calibration: Calibration) -> Hits:
    """Out of fold, and without the artefacts."""
    model, epochs = calibration.model, calibration.epochs
    trusts = map(model.gate.trust, epochs.sizes)
    taken = (
        weigh(model, *each)[0] for each in zip(calibration.scores.tolist(), trusts, strict=True)
    )
    return Hits.of(zip(epochs.targets.tolist(), taken, strict=True))
