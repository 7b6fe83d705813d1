"""The decoder of a ride, fed by arrays."""

from bisect import insort
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bci_nodes.decoding.decision import Decision
from bci_nodes.decoding.model import Model
from bci_nodes.decoding.online import OnlineDecoder, require_fitting_stopping
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.frame import Frame
from bci_nodes.stimuli.offer import Flash, Offer, State
from p300_core.errors import InputError
from p300_core.settings import unknown, validate

_STEP_S = 0.04
"""A long chunk is taken in steps, so that the flashes after a decision count for the next."""


class OnlineSelector:
    """Finds the option that a person attends to. Time is in seconds from the first sample fed.

    Args:
        groups: The options that each flash of a sequence lights. A name stands for a group of one.
        labels: The channels of the samples, if they are not exactly the model's.
        stopping: As the decoder's settings of that name, such as `confidence`.
    """

    def __init__(
        self,
        model: Model,
        groups: Iterable[str | Iterable[str]],
        labels: Sequence[str] | None = None,
        **stopping: Any,
    ) -> None:
        rule = validate(Stopping, stopping, "OnlineSelector")
        require_fitting_stopping(model, rule, "the model")
        self._decoder, self._rate_hz = OnlineDecoder(model, rule), model.rate_hz
        self._labels = tuple(model.labels if labels is None else labels)
        self._groups = tuple(map(_names, groups))
        self._options = tuple(dict.fromkeys(name for group in self._groups for name in group))
        if len(self._options) < 2:
            raise InputError("groups: a selection needs two options or more")
        self._coming: list[tuple[float, tuple[str, ...]]] = []
        self._fed = 0
        self.restart()

    @property
    def probabilities(self) -> dict[str, float]:
        """So far in this selection. What they leave of 1 is the chance that none is attended to."""
        assert self._decoder.selector
        posterior = self._decoder.selector.evidence.posterior().tolist()
        return dict(zip(self._options, posterior, strict=False))

    def restart(self) -> None:
        """Begins a new selection, as each decision does. Flashes that have begun are forgotten."""
        trial = self._decoder.trial + 1
        self._decoder.offer(
            Offer(trial, State.WAITING_COMMAND, (), self._groups, self._options, True)
        )

    def flash(self, onset_s: float, lit: str | Iterable[str]) -> None:
        """It may be told ahead of its EEG, or up to a few seconds after."""
        for name in set(names := _names(lit)) - set(self._options):
            raise InputError(unknown("option", name, list(self._options)))
        insort(self._coming, (float(onset_s), names))

    def feed(self, samples_uv: ArrayLike) -> list[Decision]:
        """Takes the next samples, of shape (sample, channel), with NaN for any that were lost."""
        samples, decisions = np.asarray(samples_uv, float), []
        if samples.size and samples.shape[1:] != (len(self._labels),):
            raise InputError(
                f"samples need the shape (sample, {len(self._labels)}), not {samples.shape}"
            )
        step = max(round(_STEP_S * self._rate_hz), 1)
        for part in np.split(samples, range(step - self._fed % step, len(samples), step)):
            if len(part) and (decision := self._take(part)):
                decisions.append(decision)
                self.restart()
        return decisions

    def _take(self, samples: np.ndarray) -> Decision | None:
        frame = Frame(self._fed / self._rate_hz, self._rate_hz, self._labels, samples)
        self._fed += len(samples)
        while self._coming and self._coming[0][0] < frame.end_s:
            self._decoder.add_flash(Flash(self._decoder.trial, *self._coming.pop(0)))
        return self._decoder.add_frame(frame, frame.end_s)


def _names(given: str | Iterable[str]) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given)
