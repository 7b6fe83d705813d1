"""Weighs a wish to stop against riding on."""

import math
from collections import deque
from collections.abc import Collection, Sequence

from scipy.special import ndtri

from bci_nodes.decoding.model import Model
from bci_nodes.decoding.selector import Decision, Selector
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.epochs import Epoch
from bci_nodes.stimuli.offer import STOP

_REMEMBERED, _PRIOR_FLASHES = 24, 6
_HIGHEST_AUC = 0.999


class Brake(Selector):
    """Only stop can be selected. The other flashes keep it rare, and show what no wish looks like.

    A rider who ignores the screen scores higher than on the non-targets of a calibration, which
    overlap the targets' responses. Stop's scores are lowered by that excess.
    """

    def __init__(self, model: Model, stopping: Stopping, groups: Sequence[Collection[str]]) -> None:
        super().__init__(model, Stopping(confidence=stopping.brake_confidence), (STOP,), groups)
        self._excesses: deque[float] = deque(maxlen=_REMEMBERED)
        # Between Gaussians that are d apart, a non-target's mean log-likelihood ratio is -d² / 2.
        usual_ratio = -(float(ndtri(min(model.auc, _HIGHEST_AUC))) ** 2)
        slope = model.evidence_slope
        self._usual_score = (usual_ratio - model.evidence_offset) / slope if slope else math.inf

    def add(self, options: Collection[str], epoch: Epoch | None) -> Decision | None:
        decision = super().add(options, epoch)
        if epoch and options and STOP not in options and not self.complaint:
            self._excesses.append(super()._score(epoch) - self._usual_score)
        return decision

    def _score(self, epoch: Epoch) -> float:
        excess = sum(self._excesses) / (len(self._excesses) + _PRIOR_FLASHES)
        return super()._score(epoch) - max(excess, 0)
