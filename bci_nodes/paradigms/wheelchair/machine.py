"""The wheelchair's protocol (Iturrate et al., section II-D): choose, validate, move."""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial

from bci_nodes.paradigms.wheelchair.destinations import Destinations, place_name
from bci_nodes.paradigms.wheelchair.home_options import PLACES, home_layout, with_help
from bci_nodes.paradigms.wheelchair.layout import (
    layout,
    listening_layout,
    moving_layout,
    paused_layout,
)
from bci_nodes.paradigms.wheelchair.menu import Menu, make_menu
from bci_nodes.paradigms.wheelchair.settings import WheelchairSettings
from bci_nodes.stimuli.offer import (
    ERASE,
    HELP,
    HELP_CALLED,
    NOTHING,
    PAUSE,
    SHOW,
    STOP,
    TURN,
    VALIDATE,
    WAKE,
    Command,
    Layout,
    Offer,
    Option,
    State,
)
from p300_core.geometry import Pose
from p300_core.grid import Grid
from p300_core.places import Place
from p300_core.reach import Reach
from p300_core.robot import Footprint

STOPPED = "stopped"
"""The reason that is given for a mission which the rider ended."""
NO_MOVE = "there is no room to move: the chair needs help"
DEAD_END = "the chair might not get out again: it cannot reverse"
_MOVED_M, _MOVED_RAD = 0.1, 0.05
_JUMP_M = 1.0
_SETTLE_S = 2.0
"""A new offer discards the evidence so far, so a flickering map must not cause one."""
_SURVEY_S = 3.0
"""After a mission, the screen waits so long for the navigator's reach."""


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

    def __init__(
        self, settings: WheelchairSettings, footprint: Footprint, first_trial: int
    ) -> None:
        self._settings = settings
        self._footprint = footprint
        self._choice: _Choice | None = None
        self._chair = self._offered_at = Pose()
        self._began_at: Pose | None = None
        self._latest = self._shown = Menu()
        self._surveying = self._shown_surveying = False
        self._now_s, self._differs_since_s = 0.0, math.inf
        self._ended: tuple[str, float] | None = None
        """How and when the mission ended, while the screen has yet to say so."""
        self._stopping = self._paused = False
        self._halted_for = "starting"
        self.destinations = Destinations()
        self._listed: tuple[Place, ...] = ()
        self._listing = self._sure = False
        first = self._usual(ERASE)
        self.offer = Offer(
            first_trial, State.HALTED, first.options, first.groups, reason="starting"
        )

    def halt(self, reason: str, can_call: bool = False) -> None:
        """Drops the choice, or the mission, which the caller must cancel. `observe` resumes.

        Args:
            can_call: Whether help is to be offered meanwhile.
        """
        offer, can_call = self.offer, can_call and not self._settings.grid_only
        if (offer.state, self._halted_for, offer.flashing) != (State.HALTED, reason, can_call):
            ended, self._ended, self._choice, self._halted_for = self._ended, None, None, reason
            failed = (
                bool(ended[0]) if ended else offer.mission_failed or offer.state is State.MOVING
            )
            self.offer = replace(offer, mission_failed=failed)
            if can_call:
                self._rest(State.HALTED, None)
            else:
                self._enter(State.HALTED, self._usual(ERASE), (), reason=reason)

    def locate(self, sure: bool, places: tuple[Place, ...]) -> None:
        """`sure` is of the chair's pose on the places' map. Call it before `observe`."""
        if sure != self._sure:
            self._sure, self._began_at = sure, None
        self.destinations.places = places if sure and not self._settings.grid_only else ()

    def observe(self, grid: Grid, chair: Pose, now_s: float, reach: Reach | None = None) -> None:
        """Keeps the offer true to the map. Call it only while all that a ride needs is present."""
        if chair.distance_to(self._chair) > _JUMP_M and self.offer.state is not State.MOVING:
            self._began_at = None  # The map may no longer lie where it did.
        self._chair, self._now_s = chair, now_s
        self._surveying = bool(reach and not reach.is_from(chair))
        if self._surveying:
            self._latest = Menu()
        else:
            fixed, footprint = self._usual(ERASE).options, self._footprint
            self._latest = make_menu(fixed, grid, chair, footprint, reach, self._began_at)
            if self._settings.grid_only:
                goals = {o.name: g for o in fixed if (g := self._latest.goals.get(o.name))}
                self._latest = replace(self._latest, goals=goals)
        if self.offer.state is State.MOVING:
            self._finish()
        else:
            self._refresh(now_s)

    def select(self, trial: int, name: str, probability: float, now_s: float) -> Command | None:
        if trial != self.offer.trial or name not in self.offer.offered:
            return None
        option = next(option for option in self.offer.options if option.name == name)
        choice, state = self._choice, self.offer.state
        if state is State.MOVING:
            return self._brake(option, probability)
        resting = state in (State.PAUSED, State.HALTED)
        show = partial(self._rest, state) if resting else self._wait
        if option.verb == VALIDATE and choice:
            return self._validate(choice, min(choice.probability, probability), show)
        if option.verb == PAUSE:
            self._paused = True
            self._rest(State.PAUSED, None)
        elif option.verb == SHOW:
            self.destinations.turn(option)
            self._wait(None)
        elif place := self.destinations.goal(option):
            self._wait(_Choice(option, place, probability, now_s))
        elif option.verb in (HELP, WAKE) or name in self._shown.goals:
            goal = self._shown.goals.get(name, self._chair)
            show(_Choice(option, goal, probability, now_s))
        else:
            show(choice if option.verb == NOTHING and not resting else None)
        return None

    def mission_ended(self, failure: str) -> None:
        """`failure` is empty if the chair arrived."""
        if self.offer.state is State.MOVING and not self._ended:
            self._ended = (failure, self._now_s)
            self._finish()

    def _refresh(self, now_s: float) -> None:
        choice, latest, offer = self._choice, self._latest, self.offer
        # The ways keep their numbers while one of them awaits validation.
        same = self._holds(choice) if choice else latest.much_like(self._shown)
        if self._listing and not choice:
            same = bool(latest.goals) == bool(self._shown.goals)
        self._differs_since_s = math.inf if same else min(self._differs_since_s, now_s)
        late = choice and not 0 <= now_s - choice.chosen_s <= self._settings.validation_timeout_s
        if self._paused:
            if late or offer.state is State.HALTED:
                self._rest(State.PAUSED, None)
        elif offer.state is State.HALTED:
            self._wait(None)
        elif late:
            self._wait(None, "the choice was not validated in time")
        elif choice and choice.option.verb == HELP:
            if self._listed != self.destinations.places:
                self._wait(choice)
        elif self._listed != self.destinations.places:
            self._wait(choice if self._chair.near(self._offered_at, _MOVED_M, _MOVED_RAD) else None)
        elif not (
            self._shown_surveying or self._chair.near(self._offered_at, _MOVED_M, _MOVED_RAD)
        ):
            self._wait(None, "the chair was moved" if choice else offer.reason)
        elif self._shown_surveying > self._surveying or now_s - self._differs_since_s >= _SETTLE_S:
            self._wait(choice, offer.reason)

    def _holds(self, choice: _Choice) -> bool:
        if place_name(choice.option):
            return self.destinations.goal(choice.option) == choice.goal
        return choice.option.verb == HELP or self._latest.allows(choice.option, choice.goal)

    def _validate(
        self, choice: _Choice, probability: float, show: Callable[[_Choice | None, str], None]
    ) -> Command | None:
        option, sequence = choice.option, self.offer.command_sequence + 1
        if option.verb == WAKE:
            self._paused = False
            self._wait(None)
            return None
        if not self._holds(choice):
            self._wait(choice)
            return None
        self.offer = replace(self.offer, command_sequence=sequence, mission_failed=False)
        if option.verb == HELP:
            show(None, HELP_CALLED)
            return Command(sequence, option, None, probability)
        self._stopping = False
        self._began_at = self._began_at if option.verb == TURN else self._chair
        screen, brake, place = self._usual(ERASE), self._settings.brake, place_name(option)
        screen = moving_layout(self._settings.grid, option, screen) if brake or place else screen
        self.destinations.uses.update([place] if place else [])
        self._enter(State.MOVING, screen, sum(screen.groups, ()) if brake else (STOP,), reason="")
        return Command(sequence, option, choice.goal, probability, place)

    def _brake(self, option: Option, probability: float) -> Command | None:
        if option.verb != STOP:
            return None
        self._stopping, offer = True, self.offer
        screen = Layout(offer.options, offer.groups)
        self._enter(State.MOVING, screen, (), command_sequence=offer.command_sequence + 1)
        return Command(self.offer.command_sequence, option, None, probability)

    def _finish(self) -> None:
        if self._ended and not (self._surveying and 0 <= self._now_s - self._ended[1] < _SURVEY_S):
            failure, self._ended = self._ended[0], None
            self.offer = replace(self.offer, mission_failed=bool(failure))
            self._wait(None, STOPPED if failure and self._stopping else failure)

    def _rest(self, state: State, choice: _Choice | None, reason: str = "") -> None:
        """A pause outlasts a halt: only the rider ends it, by choosing to wake and validating."""
        grid, halted, self._choice = self._settings.grid, state is State.HALTED, choice
        screen = paused_layout(grid) if self._settings.grid_only else with_help(grid, not halted)
        reason = "; ".join(filter(None, (reason, self._halted_for * halted)))
        self._enter(state, screen, sum(screen.groups, ()), reason=reason)

    def _wait(self, choice: _Choice | None, reason: str = "") -> None:
        reason = reason.removesuffix(NO_MOVE).rstrip("; ")
        if choice and not self._holds(choice):
            reason = "" if place_name(choice.option) else "that way is no longer free"
            choice = None
        if not choice:
            self._shown, self._shown_surveying = self._latest, self._surveying
            self._offered_at = self._chair
        elif choice.option.name in self._shown.goals and self._shown.is_dead_end(choice.option):
            reason = DEAD_END
        if not (self._shown.goals or self._shown_surveying):
            reason = f"{reason}; {NO_MOVE}" if reason else NO_MOVE
        self._choice, self._differs_since_s = choice, math.inf
        second_icon, self._listed = ERASE if choice else PAUSE, self.destinations.places
        self._listing = bool(self._listed) and (
            self._listing if choice else self.destinations.wanted
        )
        if self._listing:
            screen, offered = self.destinations.page(self._chair, second_icon, not choice)
        else:
            screen = self._usual(second_icon, bool(self._listed) and not choice)
            offered = {*self._shown.goals, PLACES.name}
        offered |= {HELP, *((VALIDATE, ERASE, STOP) if choice else (PAUSE,))}
        by_sound = bool(choice) and self._settings.validate_by == "sound"
        if by_sound:
            screen = listening_layout(self._settings.grid, screen)
            offered = set(sum(screen.groups, ()))
        state = State.WAITING_VALIDATION if choice else State.WAITING_COMMAND
        self._enter(state, screen, offered, by_sound, reason=reason)

    def _usual(self, second_icon: str, places: bool = False) -> Layout:
        if self._settings.grid_only:
            return layout(self._settings.grid, second_icon)
        return home_layout(self._settings.grid, self._shown.found, second_icon, places)

    def _enter(
        self,
        state: State,
        screen: Layout,
        offered: Collection[str],
        audible: bool = False,
        **changes: object,
    ) -> None:
        self.offer = replace(
            self.offer,
            trial=self.offer.trial + 1,
            state=state,
            options=screen.options,
            groups=screen.groups,
            offered=tuple(option.name for option in screen.options if option.name in offered),
            flashing=bool(offered) and (state is not State.MOVING or self._settings.brake),
            audible=audible,
            pending=self._choice.option.name if self._choice else "",
            **changes,  # type: ignore[arg-type]
        )
