"""A simulated rider's flight: the commands that it means to give, and how they came out."""

import math
from collections.abc import Iterable

import numpy as np

from bci_nodes.paradigms.offer import VALIDATE, WAKE, Offer, State
from bci_nodes.paradigms.t9_layout import FIRST_STAGE, SECOND_STAGES, first_choice
from p300_sim.referee import Scorer

TOUR = (
    "up_2m", "forward_4m", "left_90deg", "repeat", "backward_1.5m", "right_180deg", "down_3m",
    "pause",
)  # fmt: skip
"""Each option of the first stage, once."""


def random_commands(sets: int, random: np.random.Generator) -> list[str]:
    """In each set, every option of the first stage once. The first command is a move."""
    commands: list[str] = []
    while len(commands) < sets * len(FIRST_STAGE.options):
        order = random.permutation([option.name for option in FIRST_STAGE.options]).tolist()
        if commands or order[0] in SECOND_STAGES:
            commands += [_with_magnitude(choice, random) for choice in order]
    return commands


def _with_magnitude(choice: str, random: np.random.Generator) -> str:
    if choice not in SECOND_STAGES:
        return choice
    return str(random.choice([move.name for move in SECOND_STAGES[choice].options]))


class FlightReferee(Scorer):
    """Each of `commands` gets one try. After a wrong direction, the rider asks the least move."""

    def __init__(self, commands: Iterable[str]) -> None:
        super().__init__()
        self._commands = list(commands)
        self._last_sequence: int | None = None
        self._passed = 0
        self.done_s = math.inf
        """When the last command was given."""

    def wanted(self, offer: Offer, now_s: float) -> str | None:
        """The option to attend to in this trial. It must be asked for every offer."""
        # A command and the offer after it travel on two topics, and either may arrive first.
        self._passed += self._last_sequence is not None and (
            offer.command_sequence > self._last_sequence
        )
        self._last_sequence = offer.command_sequence
        if not offer.flashing or self._passed >= len(self._commands):
            return None
        wanted = offer.cue or self._choose(offer, self._commands[self._passed])
        self._note_wish(offer, wanted, now_s)
        return wanted

    def see_command(self, option: str, now_s: float) -> None:
        score = self.score
        if score.missions == len(self._commands):
            return
        score.wrong_missions += option != self._commands[score.missions]
        score.missions += 1
        score.time_s = now_s - (now_s if self._start_s is None else self._start_s)
        if score.missions == len(self._commands):
            self.done_s, score.success = now_s, not score.wrong_missions

    def _choose(self, offer: Offer, command: str) -> str:
        if offer.state is State.PAUSED:
            return VALIDATE if offer.pending else WAKE
        if offer.state is State.WAITING_MAGNITUDE:
            return command if command in offer.offered else offer.offered[0]
        if command == "repeat" and not offer.pending:  # An error has left nothing to repeat.
            self._commands[self._passed] = command = TOUR[0]
        return first_choice(command)
