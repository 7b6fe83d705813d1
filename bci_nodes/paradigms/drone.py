"""The drone's protocol (the T9 paper, section 3): choose a direction, then how far."""

import math
from dataclasses import replace

from pydantic import Field

from bci_nodes.paradigms.offer import (
    PAUSE,
    REPEAT,
    STOP,
    VALIDATE,
    WAKE,
    Command,
    Layout,
    Offer,
    Option,
    State,
)
from bci_nodes.paradigms.t9_layout import FIRST_STAGE, MOVES, PAUSED, SECOND_STAGES
from p300_core.settings import Settings


class DroneSettings(Settings):
    second_stage_s: float = Field(
        30.0, ge=1, description="A direction, or a wish to wake, is dropped after this long."
    )
    wake_by_eeg: bool = Field(
        True, description="Whether the rider can end a pause; the space bar always can."
    )


class DroneProtocol:
    """`offer` always holds what the screen should show. A selection counts only for its trial.

    The first stage returns as soon as a command is out, so the next is chosen while it is flown.
    """

    def __init__(self, settings: DroneSettings, first_trial: int) -> None:
        self._settings = settings
        self._last_move = ""
        self._paused = False
        self._half_chosen_s, self._probability = math.inf, 1.0
        self.offer = Offer(
            first_trial, State.HALTED, FIRST_STAGE.options, FIRST_STAGE.groups, reason="starting"
        )

    def halt(self, reason: str) -> None:
        """Drops a half-made choice, and the move that could be repeated. `tick` resumes."""
        if (self.offer.state, self.offer.reason) != (State.HALTED, reason):
            self._last_move = ""
            self._enter(State.HALTED, FIRST_STAGE, flashing=False, reason=reason)

    def tick(self, now_s: float) -> None:
        """Call it only while all that a flight needs is present."""
        if self.offer.state is State.HALTED:
            self._begin()
        elif now_s - self._half_chosen_s > self._settings.second_stage_s:
            self._begin("" if self._paused else "no distance or angle was chosen in time")

    def resume(self) -> None:
        """The space bar."""
        if self.offer.state is State.PAUSED:
            self._paused = False
            self._begin()

    def select(self, trial: int, name: str, probability: float, now_s: float) -> Command | None:
        if trial != self.offer.trial or name not in self.offer.offered:
            return None
        if name == WAKE:
            self._enter(State.PAUSED, PAUSED, pending=WAKE)
            self._half_chosen_s = now_s
        elif self._paused:
            self._paused = not (name == VALIDATE and self.offer.pending)
            self._begin()
        elif name in SECOND_STAGES:
            self._enter(State.WAITING_MAGNITUDE, SECOND_STAGES[name], pending=name)
            self._half_chosen_s, self._probability = now_s, probability
        elif name in MOVES:
            self._last_move = name
            return self._command(MOVES[name], min(self._probability, probability))
        elif name == PAUSE:
            self._paused = True
            return self._command(Option(PAUSE, STOP), probability)
        elif self._last_move:
            return self._command(replace(MOVES[self._last_move], name=REPEAT), probability)
        else:
            self._begin("there is no move to repeat")
        return None

    def _command(self, option: Option, confidence: float) -> Command:
        self.offer = replace(self.offer, command_sequence=self.offer.command_sequence + 1)
        self._begin()
        return Command(self.offer.command_sequence, option, None, confidence)

    def _begin(self, reason: str = "") -> None:
        """A pause outlasts a halt."""
        if self._paused:
            self._enter(State.PAUSED, PAUSED, flashing=self._settings.wake_by_eeg)
        else:
            self._enter(State.WAITING_COMMAND, FIRST_STAGE, pending=self._last_move, reason=reason)

    def _enter(
        self,
        state: State,
        screen: Layout,
        flashing: bool = True,
        pending: str = "",
        reason: str = "",
    ) -> None:
        self._half_chosen_s = math.inf
        self.offer = Offer(
            self.offer.trial + 1,
            state,
            screen.options,
            screen.groups,
            offered=tuple(option.name for option in screen.options if flashing),
            flashing=flashing,
            pending=pending,
            reason=reason,
            command_sequence=self.offer.command_sequence,
        )
