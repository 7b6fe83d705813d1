"""What the console says of a ride: one line for each command, outcome and halt."""

import math
from dataclasses import dataclass

from bci_nodes.stimuli.offer import ENDED, STOP, TURN, Command, Offer, State

_STARTING_S = 5.0
"""While the nodes find each other, something is always missing. Only what lasts is news."""


@dataclass(frozen=True)
class Line:
    text: str
    warning: bool = False


class Story:
    """Args:
    missions: Whether a command is followed by a drive that can fail, and by a pause that the
        rider chose. Other paradigms use those states between their trials.
    """

    def __init__(self, missions: bool) -> None:
        self._missions = missions
        self._began = self._said = False
        self._state, self._reason, self._since_s = State.HALTED, "", 0.0
        self._mission: tuple[int, float] | None = None
        self._braked = False

    def command(self, command: Command, now_s: float) -> Line:
        option, goal = command.option, command.goal
        where = ""
        if goal and option.verb == TURN:
            where = f", by {math.degrees(option.magnitude):.0f} degrees"
        elif goal:
            where = f", to x = {goal.x:.2f} m, y = {goal.y:.2f} m"
        self._braked = option.verb == STOP
        if goal and self._missions:
            self._mission = (command.sequence, now_s)
        return Line(
            f"command {command.sequence}: {option.name} (p = {command.confidence:.3f}){where}"
        )

    def offer(self, offer: Offer, now_s: float) -> list[Line]:
        """Call it often, with the offer that is shown, whether or not that is new."""
        state, reason = offer.state, offer.reason
        before, was = self._state, self._reason
        if (state, reason) != (before, was):
            self._state, self._reason, self._since_s, self._said = state, reason, now_s, False
        if self._said or reason == ENDED:
            return []
        if state is State.HALTED and not self._began:
            self._said = now_s - self._since_s >= _STARTING_S
            return [Line(f"not ready yet: {reason}")] * self._said

        self._said, lines = True, []
        if self._mission and state is not State.MOVING:
            lines.append(self._outcome(offer, *self._mission, now_s))
            self._mission = None
        if state is State.HALTED:
            return [*lines, Line(f"halted: {reason}", warning=True)]
        if before is State.HALTED:
            lines.append(Line("resumed" if self._began else "ready"))
            self._began = True
        if state is not before and state is State.FINISHED:
            lines.append(Line("finished"))
        if self._missions and (state is State.PAUSED) != (before is State.PAUSED):
            lines.append(Line("paused by the rider" if state is State.PAUSED else "awake"))
        told = offer.mission_failed and before is State.MOVING
        if reason and reason != was and not told and state is not State.CHECKING:
            lines.append(Line(reason))
        return lines

    def _outcome(self, offer: Offer, sequence: int, began_s: float, now_s: float) -> Line:
        after = f"after {now_s - began_s:.0f} s"
        if not offer.mission_failed:
            return Line(f"command {sequence} arrived {after}")
        if self._braked:
            return Line(f"command {sequence} was stopped by the rider {after}")
        return Line(f"command {sequence} failed {after}: {offer.reason}", warning=True)
