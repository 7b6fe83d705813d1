"""A simulated rider's flight: the commands that it means to give, and how they came out."""

import numpy as np

from bci_nodes.paradigms.drone.layout import FIRST_STAGE, SECOND_STAGES, first_choice
from bci_nodes.paradigms.drone.machine import SPACE
from bci_nodes.stimuli.offer import VALIDATE, WAKE, Offer, State
from p300_sim.errand_referees import ListReferee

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


class FlightReferee(ListReferee):
    """After a wrong direction, the rider asks for the least move."""

    watched_s = 5.0

    def wanted(self, offer: Offer, now_s: float) -> str | None:
        wanted = super().wanted(offer, now_s)
        self.key = SPACE * (offer.state is State.PAUSED and not offer.flashing)
        return wanted

    def _choose(self, offer: Offer) -> str:
        command = super()._choose(offer)
        if offer.state is State.PAUSED:
            return VALIDATE if offer.pending else WAKE
        if offer.state is State.WAITING_MAGNITUDE:
            return command if command in offer.offered else offer.offered[0]
        if command == "repeat" and not offer.pending:  # An error has left nothing to repeat.
            self._commands[self._passed] = command = TOUR[0]
        return first_choice(command)
