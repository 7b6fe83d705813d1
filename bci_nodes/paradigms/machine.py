"""What the protocols that need no navigator have in common."""

from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any

from bci_nodes.stimuli.offer import Command, Layout, Offer, Option, State


class Machine(ABC):
    """`offer` always holds what the screen should show. A selection counts only for its trial."""

    def __init__(self, screen: Layout, first_trial: int) -> None:
        self._screen = screen
        self.offer = Offer(
            first_trial, State.HALTED, screen.options, screen.groups, reason="starting"
        )

    def halt(self, reason: str) -> None:
        """`tick` resumes."""
        offer = self.offer
        if offer.state is not State.FINISHED and (offer.state, offer.reason) != (
            State.HALTED,
            reason,
        ):
            self._show(State.HALTED, reason=reason)

    @abstractmethod
    def tick(self, now_s: float) -> None:
        """Call it only while nothing is amiss."""

    @abstractmethod
    def select(self, trial: int, name: str, probability: float, now_s: float) -> Command | None: ...

    def press(self, key: str) -> None:  # noqa: B027
        """A key that the paradigm's windows report."""

    def _awaits(self, trial: int, name: str) -> bool:
        return trial == self.offer.trial and name in self.offer.offered

    def _command(self, option: Option, confidence: float) -> Command:
        self.offer = replace(self.offer, command_sequence=self.offer.command_sequence + 1)
        return Command(self.offer.command_sequence, option, None, confidence)

    def _show(
        self, state: State, flashing: bool = False, screen: Layout | None = None, **more: Any
    ) -> None:
        """Begins a trial. If it flashes, every option is on offer."""
        screen = screen or self._screen
        self.offer = Offer(
            self.offer.trial + 1,
            state,
            screen.options,
            screen.groups,
            offered=tuple(option.name for option in screen.options if flashing),
            flashing=flashing,
            command_sequence=self.offer.command_sequence,
            **more,
        )
