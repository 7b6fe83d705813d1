"""Calibrates a rider, and has it give commands through the drone's own protocol."""

from dataclasses import dataclass

import numpy as np

from bci_nodes.decoding.model import Model
from bci_nodes.paradigms.drone.machine import DroneProtocol
from bci_nodes.paradigms.drone.settings import WithDrone
from p300_sim.paradigms.drone.referee import FlightReferee, random_commands
from p300_sim.referee import Score
from p300_sim.riders.seat import Seat
from p300_sim.studies.seating import seat_rider
from p300_sim.studies.study import RUN_SEEDS, Request

SETS = 4
"""Of the first stage's eight options, as in the paper."""
_TIMEOUT_S, _STEP_S = 3600.0, 1.0


@dataclass(frozen=True)
class Run:
    score: Score
    selecting_s: float
    """Up to the last selection, with every pause."""
    repetitions: int
    """That the paper's search found; 0 with dynamic stopping."""
    usable: bool


def calibrate_and_fly(request: Request, number: int) -> Run:
    seat, parameters, model = seat_rider(request, "drone", number, request.stand_ins)
    protocol = DroneProtocol(parameters.get(WithDrone).drone, 1)
    random = np.random.default_rng([request.seed_of(RUN_SEEDS, number), 5])
    return fly(seat, protocol, random_commands(SETS, random), model)


def fly(seat: Seat, protocol: DroneProtocol, commands: list[str], model: Model) -> Run:
    """A recorded rider's flight ends with its recording, so that no flash counts twice."""
    referee, selecting_s = FlightReferee(commands), 0.0
    while referee.score.missions < len(commands) and seat.now_s < _TIMEOUT_S:
        protocol.press("space")  # As in the paper, the space bar ends a pause.
        protocol.tick(seat.now_s)
        offer = protocol.offer
        decision = seat.select(offer, referee.wanted(offer, seat.now_s), _STEP_S)
        if seat.reused_sequences:
            break
        if decision:
            selecting_s = seat.now_s
            referee.see_selection(offer.trial, decision.option, decision.flashes)
            made = protocol.select(offer.trial, decision.option, decision.probability, seat.now_s)
            if made:
                referee.see_command(made.option.name, seat.now_s)
    score = referee.score
    ended = score.missions == len(commands) or (seat.reused_sequences and score.missions)
    score.success = bool(ended and not score.wrong_missions)
    return Run(score, selecting_s, model.repetitions, model.usable)
