"""Notices responses that are so late or early that they seem to belong to a neighbouring flash.

Those would select options at random. So the same responses are also summed as if each belonged
to the flash before its own, and as if to the one after.
"""

from collections.abc import Collection, Sequence

import numpy as np

from bci_nodes.decoding.evidence import Evidence
from bci_nodes.decoding.responses import Response
from bci_nodes.decoding.selector import Selector

_PRIOR, _NEGLIGIBLE, _SURE = 1e-3, 0.005, 1e5
"""Odds. Chance has reached 2,000 on sound EEG, and nothing is selected in between."""
_SIDES = (-1, 1)


class Neighbours:
    """Of one selection."""

    def __init__(self, selector: Selector) -> None:
        self._selector, own = selector, selector.evidence
        self._sums = [Evidence(own.offered, (), own.latencies) for _ in _SIDES]

    def add(self, flashes: Sequence[Collection[str]], number: int, response: Response) -> None:
        """`flashes` are those of the trial so far, and the response is to that `number`, from 1."""
        ratios = self._selector.clipped(response)
        for side, evidence in zip(_SIDES, self._sums, strict=True):
            known = 0 < number + side <= len(flashes) and not response.complaint
            lit = np.array([known and o in flashes[number + side - 1] for o in evidence.offered])
            evidence.add(lit, ratios, 0.0, number, not response.stages_left)

    @property
    def negligible(self) -> bool:
        return self._odds() < _NEGLIGIBLE

    @property
    def to_blame(self) -> bool:
        return self._odds() > _SURE

    def _odds(self) -> float:
        """That the responses are misplaced, against that they are not."""
        misplaced = sum(each.odds() for each in self._sums) / len(_SIDES)
        return _PRIOR * misplaced / (1 + self._selector.evidence.odds())
