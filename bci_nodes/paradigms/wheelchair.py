"""The wheelchair's protocol (Iturrate et al., section II-D): choose, validate, move."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Literal

from pydantic import Field

from bci_nodes.paradigms.offer import (
    ERASE,
    NOTHING,
    PAUSE,
    STOP,
    VALIDATE,
    WAKE,
    Command,
    Offer,
    Option,
    State,
)
from bci_nodes.paradigms.polar_grid import (
    PolarGrid,
    layout,
    listening_layout,
    moving_layout,
    paused_layout,
    possible,
)
from p300_core.geometry import Pose
from p300_core.grid import Grid
from p300_core.robot import Footprint, RobotSettings

STOPPED = "stopped"
"""The reason that is given for a mission which the rider ended."""
_MOVED_M, _MOVED_RAD = 0.1, 0.05
_SETTLE_S = 2.0
"""A new offer discards the evidence so far, so a flickering map must not cause one."""


class ProtocolSettings(RobotSettings):
    grid: PolarGrid = PolarGrid()
    validation_timeout_s: float = Field(
        90.0, ge=1, description="A choice that is not validated within this time is dropped."
    )
    validate_by: Literal["screen", "sound"] = Field(
        "screen", description="`screen`, or `sound`, which needs the decoder's `sound_model`."
    )
    brake: bool = Field(True, description="Whether stop flashes while the chair moves.")


@dataclass(frozen=True)
class _Choice:
    option: Option
    goal: Pose
    probability: float
    chosen_s: float


class WheelchairProtocol:
    """Only `select` yields a Command, and one that moves the chair only on validation.

    `offer` always holds what the screen should show. A selection counts only for the trial in
    which it was made, so a late or repeated one does nothing.
    """

    def __init__(self, settings: ProtocolSettings, footprint: Footprint, first_trial: int) -> None:
        self._settings = settings
        self._footprint = footprint
        self._usual = chosen = layout(settings.grid)
        self._layouts = {
            State.WAITING_COMMAND: layout(settings.grid, PAUSE),
            State.PAUSED: paused_layout(settings.grid),
        }
        self._by_sound = settings.validate_by == "sound"
        if self._by_sound:
            self._layouts[State.WAITING_VALIDATION] = listening_layout(settings.grid)
        self._choice: _Choice | None = None
        self._chair = self._offered_at = Pose()
        self._possible = self._offered_moves = frozenset[str]()
        self._differs_since_s = math.inf
        self._stopping = self._paused = False
        self.offer = Offer(
            first_trial, State.HALTED, chosen.options, chosen.groups, reason="starting"
        )

    def halt(self, reason: str) -> None:
        """Drops the choice, or the mission, which the caller must cancel. `observe` resumes."""
        if (self.offer.state, self.offer.reason) != (State.HALTED, reason):
            failed = self.offer.mission_failed or self.offer.state is State.MOVING
            self._choice = None
            self._enter(State.HALTED, (), reason=reason, mission_failed=failed)

    def observe(self, grid: Grid, chair: Pose, now_s: float) -> None:
        """Keeps the offer true to the map. Call it only while all that a ride needs is present."""
        self._chair = chair
        self._possible = possible(self._usual.options, grid, chair, self._footprint)
        if self.offer.state is State.MOVING:
            return
        same = self._possible == self._offered_moves
        self._differs_since_s = math.inf if same else min(self._differs_since_s, now_s)

        timeout_s = self._settings.validation_timeout_s
        late = self._choice and not 0 <= now_s - self._choice.chosen_s <= timeout_s
        if self._paused:
            if late or self.offer.state is State.HALTED:
                self._pause(None)
        elif self.offer.state is State.HALTED:
            self._wait(None)
        elif not chair.near(self._offered_at, _MOVED_M, _MOVED_RAD):
            self._wait(None, "the chair was moved" if self._choice else self.offer.reason)
        elif late:
            self._wait(None, "the choice was not validated in time")
        elif now_s - self._differs_since_s >= _SETTLE_S:
            self._wait(self._choice, self.offer.reason)

    def select(self, trial: int, name: str, probability: float, now_s: float) -> Command | None:
        if trial != self.offer.trial or name not in self.offer.offered:
            return None
        option = next(option for option in self.offer.options if option.name == name)
        if self.offer.state is State.MOVING:
            if option.verb != STOP:
                return None
            self._stopping = True
            self._enter(State.MOVING, (), command_sequence=self.offer.command_sequence + 1)
            return Command(self.offer.command_sequence, option, None, probability)
        if self._paused and self._choice and option.verb == VALIDATE:
            self._paused = False
            self._wait(None)
        elif self._paused or option.verb == PAUSE:
            waking = _Choice(option, self._chair, probability, now_s)
            self._pause(waking if option.verb == WAKE else None)
        elif option.verb in (ERASE, STOP):
            self._wait(None)
        elif option.verb not in (VALIDATE, NOTHING):
            self._wait(_Choice(option, option.end_pose(self._chair), probability, now_s))
        elif (
            option.verb == VALIDATE and self._choice and self._choice.option.name in self._possible
        ):
            sequence, choice = self.offer.command_sequence + 1, self._choice
            self._stopping = False
            offered: Collection[str] = (STOP,)
            if self._settings.brake:
                screen = moving_layout(self._settings.grid, choice.option)
                self._layouts[State.MOVING], offered = screen, sum(screen.groups, ())
            self._enter(
                State.MOVING, offered, reason="", command_sequence=sequence, mission_failed=False
            )
            return Command(
                sequence, choice.option, choice.goal, min(choice.probability, probability)
            )
        else:
            self._wait(self._choice)
        return None

    def mission_ended(self, failure: str) -> None:
        """`failure` is empty if the chair arrived."""
        if self.offer.state is State.MOVING:
            self.offer = replace(self.offer, mission_failed=bool(failure))
            self._wait(None, STOPPED if failure and self._stopping else failure)

    def _pause(self, waking: _Choice | None) -> None:
        """It outlasts a halt: only the rider ends it, by choosing to wake and validating that."""
        self._paused, self._choice = True, waking
        names = [option.name for option in self._layouts[State.PAUSED].options]
        self._enter(State.PAUSED, names, reason="")

    def _wait(self, choice: _Choice | None, reason: str = "") -> None:
        if choice and choice.option.name not in self._possible:
            choice, reason = None, "that way is no longer free"
        if not self._possible:
            reason = "there is no room to move: the chair needs help"
        self._choice, self._offered_at, self._offered_moves = choice, self._chair, self._possible
        self._differs_since_s = math.inf
        offered = self._possible | ({VALIDATE, ERASE, STOP} if choice else {PAUSE})
        state = State.WAITING_VALIDATION if choice else State.WAITING_COMMAND
        if choice and self._by_sound:
            offered = frozenset(sum(self._layouts[state].groups, ()))
        self._enter(state, offered, reason=reason)

    def _enter(self, state: State, offered: Collection[str], **changes: object) -> None:
        screen = self._layouts.get(state, self._usual)
        self.offer = replace(
            self.offer,
            trial=self.offer.trial + 1,
            state=state,
            options=screen.options,
            groups=screen.groups,
            offered=tuple(option.name for option in screen.options if option.name in offered),
            flashing=bool(offered) and (state is not State.MOVING or self._settings.brake),
            audible=self._by_sound and state is State.WAITING_VALIDATION,
            pending=self._choice.option.name if self._choice else "",
            **changes,  # type: ignore[arg-type]
        )
