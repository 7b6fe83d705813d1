"""Weighs a wish to stop against riding on."""

from collections import defaultdict, deque
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from bci_nodes.decoding.model import Model
from bci_nodes.decoding.responses import Response
from bci_nodes.decoding.selector import Decision, Selector, most_evidence
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.stimuli.offer import STOP
from p300_core.geometry import Floats

_REMEMBERED, _PRIOR_FLASHES = 24, 6
_STAGED_FLOOR = 1.8
"""Stages look at each flash thrice, and steering hurries stop. Both give noise more chances."""
_STAGED_START = _STAGED_FLOOR / 2
"""From even odds, most false stops come in a mission's first seconds. From the floor, a rider who
wants to stop at once waits a second longer."""


class Brake(Selector):
    """Only stop can be selected. The other flashes keep it rare, and show what no wish looks like.

    A rider who ignores the screen scores higher than on the non-targets of a calibration, which
    overlap the targets' responses. Stop's evidence is lowered by that excess.
    """

    def __init__(
        self,
        model: Model,
        stopping: Stopping,
        groups: Sequence[Collection[str]],
        latencies: Floats | None = None,
    ) -> None:
        sure = Stopping(confidence=stopping.brake_confidence)
        super().__init__(model, sure, (STOP,), groups, latencies=latencies)
        if latencies is not None:
            self._floors -= _STAGED_FLOOR
            self.evidence.add(np.ones(1, bool), -_STAGED_START)
            # A clip that followed the confidence would cancel any change of it.
            self._most = most_evidence(Stopping(confidence=Stopping().brake_confidence), 1)
        self._excesses: dict[int, deque[float]] = defaultdict(lambda: deque(maxlen=_REMEMBERED))

    def weigh(self, flash: int, options: Collection[str], response: Response) -> Decision | None:
        excesses, known = self._excesses[response.stages_left], np.isfinite(response.ratios)
        ratios = response.ratios - max(sum(excesses) / (len(excesses) + _PRIOR_FLASHES), 0)
        if STOP not in options and known.any():
            mean = np.average(response.ratios[known], weights=self.evidence.latencies[known])
            excesses.append(float(mean) - response.usual)
        return super().weigh(flash, options, replace(response, ratios=ratios))
