"""Chooses each flash by the evidence so far, in place of rows and columns.

The choice rests only on responses that are already weighed, so the posterior stays valid.
"""

import math
from collections.abc import Iterator

import numpy as np

from bci_nodes.stimuli.offer import STOP, VALIDATE, Belief, Offer, State

LEAST_INTERVAL_S = 0.5
"""Between two flashes of one option. A P300 that follows another any sooner is smaller."""
_FEWEST_SLOTS = 3
"""However slow the flashes are, the wanted one must stay the rarer kind."""
_CHANCE = 2 / 3
"""That a rested option asks for the next flash, so that the rider cannot tell when it comes."""
_MOST_BELIEF = 0.34
"""Options that flash together hold no more than this, so rivals are told apart at once."""
_VALIDATE_WEIGHT = 100.0
"""A pending choice is nearly always validated. This orders the flashes, and is no evidence."""
_STOP_BELIEF = 0.04
_FEWEST_OPTIONS = 4
"""With fewer, the decoder could take steered flashes for rows and columns, and be too bold."""


def can_steer(offer: Offer) -> bool:
    """A paused rider is in no hurry, so that screen keeps its rows and columns.

    So does one whose options flash singly, as no flash could serve two of them.
    """
    choosing = offer.state in (State.WAITING_COMMAND, State.WAITING_VALIDATION)
    grouped = any(len(group) > 1 for group in offer.groups)
    return choosing and grouped and len(offer.offered) >= _FEWEST_OPTIONS


def has_brake(offer: Offer) -> bool:
    return offer.state is State.MOVING and STOP in offer.offered and len(offer.groups) > 1


class Steering:
    """The flashes of one trial. None lights more options than the largest row or column holds."""

    def __init__(self, offer: Offer, slot_s: float, random: np.random.Generator) -> None:
        self._offered, self._random = offer.offered, random
        self._rest_slots = max(math.ceil(LEAST_INTERVAL_S / slot_s), _FEWEST_SLOTS)
        self._overdue_slots = max(len(offer.groups), self._rest_slots + 2)
        self._most_lit = max(map(len, offer.groups))
        self._weights = np.where(np.array(offer.offered) == VALIDATE, _VALIDATE_WEIGHT, 1.0)
        self._waited = np.full(len(offer.offered), self._rest_slots)

    def shown(self, lit: tuple[str, ...]) -> None:
        """Every flash of the trial must be told here, whoever chose it."""
        self._waited = np.where([name in lit for name in self._offered], 1, self._waited + 1)

    def for_brake(self, belief: Belief, turns: Iterator[tuple[str, ...]]) -> tuple[str, ...]:
        """Stop flashes ahead of its turn while the evidence leans its way, but never unrested."""
        rested = self._waited[self._offered.index(STOP)] >= self._rest_slots
        if rested and belief.probabilities.get(STOP, 0.0) > _STOP_BELIEF:
            return (STOP,)
        return next(lit for lit in turns if rested or STOP not in lit)

    def choose(self, belief: Belief) -> tuple[str, ...]:
        count, waited = len(self._offered), self._waited
        shares = self._weights * [belief.probabilities.get(name, 0.0) for name in self._offered]
        shares = shares / shares.sum() if shares.sum() > 0 else np.full(count, 1 / count)
        keen = (self._random.random(count) < _CHANCE) | (waited >= self._rest_slots + 2)
        asking = keen & (waited >= self._rest_slots)
        # An option that the evidence has ruled out still flashes: the rider's mind may change.
        order = np.lexsort((self._random.random(count), -shares, waited < self._overdue_slots))
        lit: list[int] = []
        for index in order[asking[order]]:
            fits = len(lit) < self._most_lit and shares[[*lit, index]].sum() <= _MOST_BELIEF
            if fits or not lit:
                lit.append(index)
        return tuple(self._offered[index] for index in sorted(lit))
