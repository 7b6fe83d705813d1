"""Weighs the flashes of one selection, and says when to stop. Rides and replays both use it."""

import math
from collections.abc import Collection, Sequence

import numpy as np
from scipy.special import ndtri

from bci_nodes.decoding.decision import Decision
from bci_nodes.decoding.decoders import recipe
from bci_nodes.decoding.evidence import Evidence
from bci_nodes.decoding.model import MOST_EVIDENCE, Model
from bci_nodes.decoding.responses import Response, complaint_about
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.epochs import Epoch
from p300_core.geometry import Floats

_MOST_STAGED, _HIGHEST_AUC = 7.0, 0.999
_STALE_SEQUENCES = 3
"""Evidence from before so many sequences of nothing but artefacts is no longer the rider's wish."""
_STEERED_FLOOR, _STEERED_WEIGHTY_FLOOR, _STEERED_WEIGHTY_ODDS = -4.0, -7.0, 3.0
"""In rows and columns, a chance response is shared among a group and decides little. A steered
flash may light one option alone, and more often. These keep a resting rider at least as safe."""


def most_evidence(stopping: Stopping, options: int, log_prior: float = 0.0) -> float:
    """Of one flash, with stages: a little less than would decide by itself."""
    alone = math.log(options * stopping.confidence / (1 - stopping.confidence)) - log_prior
    return min(max(alone - 0.1, 1.0), _MOST_STAGED)


class Selector:
    """
    Args:
        offered: The options that can be selected.
        groups: What the flashes of one sequence light.
        weighty: The options that need `validation_confidence`.
        priors: Of each option on offer, as for Evidence.
        latencies: As for Evidence, if it will be given a Listener's responses.
    """

    def __init__(
        self,
        model: Model,
        stopping: Stopping,
        offered: Sequence[str],
        groups: Sequence[Collection[str]],
        weighty: Collection[str] = (),
        priors: Sequence[float] = (),
        latencies: Floats | None = None,
    ) -> None:
        self._model, self._priors = model, priors
        self._latencies = np.ones(1) if latencies is None else latencies
        self._averaged = recipe(model.decoder).averaged
        self._planned = stopping.sequences * np.array(
            [sum(o in g for g in groups) for o in offered]
        )
        self._weighty = np.array([option in weighty for option in offered], bool)
        self._floors = np.zeros(len(offered))
        self._plain = {frozenset(group).intersection(offered) for group in [(), *groups]}
        self._steered = False
        self._stale_after = _STALE_SEQUENCES * len(groups)
        self._begin(offered)
        self._staged = latencies is not None
        self.require(stopping)
        self.flashes = self.updates = self._spoilt = 0
        self.complaint = ""
        """Why the latest flash added no evidence; empty if it did."""

    def require(self, stopping: Stopping) -> None:
        """Its confidences hold from now on. The evidence so far is kept."""
        self._stopping, evidence = stopping, self.evidence
        stricter = max(stopping.confidence, stopping.validation_confidence)
        self._needed = np.where(self._weighty, stricter, stopping.confidence)
        most = most_evidence(stopping, len(evidence.offered), float(evidence.log_priors.max()))
        self._most = most if self._staged else MOST_EVIDENCE
        if self._steered:
            self._allow_for_steering()

    def add(self, options: Collection[str], epoch: Epoch | None) -> Decision | None:
        """Takes a flash that lit `options`, and its epoch if it has a whole one."""
        model, complaint = self._model, complaint_about(self._model, epoch)
        response = Response(complaint, np.full(1, np.nan))
        if epoch and options and not complaint:
            score = float(model.scores(epoch.samples[None])[0])
            lit = np.array([option in options for option in self.evidence.offered], bool)
            self._weighed += lit
            self._sums += np.multiply.outer(lit, epoch.samples if self._averaged else score)
            ratio = np.full(1, model.evidence_slope * score + model.evidence_offset)
            # Between Gaussians that are d apart, a non-target's mean ratio is -d² / 2.
            usual = -(float(ndtri(min(model.auc, _HIGHEST_AUC))) ** 2)
            response = Response("", ratio, model.gate.trust(epoch.sizes), usual)
        return self.weigh(self.flashes + 1, options, response)

    def weigh(self, flash: int, options: Collection[str], response: Response) -> Decision | None:
        """Takes the latest on a flash. They are counted from 1."""
        lit = np.array([option in options for option in self.evidence.offered], bool)
        if not self._steered and frozenset(self.evidence.offered) & set(options) not in self._plain:
            self._allow_for_steering()
        self.flashes, self.updates = max(self.flashes, flash), self.updates + 1
        if final := not response.stages_left:
            self._shown += lit
            self.complaint = response.complaint
            self._spoilt = self._spoilt + 1 if self.complaint else 0
            if self._spoilt == self._stale_after:
                self.forget()
        ratios = self.clipped(response)
        self.evidence.add(lit & (not response.complaint), ratios, self._floors, flash, final)
        best = self._fixed_choice() if self._stopping.rule == "fixed" else self._sure_choice()
        if best is None:
            return None
        probability = float(self.evidence.posterior()[best])
        return Decision(self.evidence.offered[best], probability, self.flashes)

    def clipped(self, response: Response) -> Floats:
        return np.clip(response.trust * response.ratios, -self._most, self._most)

    def forget(self) -> None:
        """Drops the evidence so far."""
        self._begin(self.evidence.offered)

    def _begin(self, offered: Sequence[str]) -> None:
        self.evidence = Evidence(offered, self._priors, self._latencies)
        self._shown, self._weighed = np.zeros((2, len(offered)))
        self._sums: Floats | float = 0.0
        """For each option, of its scores, or of its epochs if the decoder averages those."""

    def _allow_for_steering(self) -> None:
        """The flashes themselves tell of it, so no setting can disagree with the screen."""
        self._steered = True
        self._floors = np.where(self._weighty, _STEERED_WEIGHTY_FLOOR, _STEERED_FLOOR)
        odds = self._needed / (1 - self._needed) * np.where(self._weighty, _STEERED_WEIGHTY_ODDS, 1)
        self._needed = odds / (1 + odds)

    def _sure_choice(self) -> int | None:
        posterior = self.evidence.posterior()[:-1]
        best = int(posterior.argmax())
        return best if posterior[best] >= self._needed[best] else None

    def _fixed_choice(self) -> int | None:
        if np.any(self._shown < self._planned):
            return None
        if np.any(self._weighed < self._planned / 2):  # Too many artefacts: go on flashing.
            return None
        means = (np.transpose(self._sums) / np.maximum(self._weighed, 1)).T
        return int(np.argmax(self._model.scores(means) if self._averaged else means))
