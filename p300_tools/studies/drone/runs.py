"""Calibrates a rider, and has it give commands through the drone's own protocol."""

from dataclasses import dataclass

import numpy as np

from bci_nodes.decoding.model import Model
from bci_nodes.decoding.online import DecoderSettings, OnlineDecoder
from bci_nodes.display.settings import DisplaySettings
from bci_nodes.paradigms.catalogue import ProtocolNodeSettings
from bci_nodes.paradigms.drone import DroneProtocol
from p300_sim.flight import FlightReferee, random_commands
from p300_sim.referee import Score
from p300_sim.riders.recorded import RecordedBrain
from p300_sim.riders.seat import Seat
from p300_sim.riders.synthetic import SyntheticBrain
from p300_tools import presets
from p300_tools.studies.study import Request

SETS = 4
"""Of the first stage's eight options, as in the paper."""
_TIMEOUT_S, _STEP_S = 3600.0, 1.0
_RIDER_SEEDS, _RUN_SEEDS = 0, 1


@dataclass(frozen=True)
class Run:
    score: Score
    selecting_s: float
    """Up to the last selection, with every pause."""
    repetitions: int
    """That the paper's search found; 0 with dynamic stopping."""
    usable: bool


def calibrate_and_fly(request: Request, number: int) -> Run:
    parameters = presets.parameters_for(
        "drone", request.preset, request.seed_of(_RIDER_SEEDS, number)
    )
    train = request.train or presets.synthetic_calibration(parameters)
    model = presets.train(train, "drone", request.preset, stand_ins=request.stand_ins)
    presets.fit_to_model(parameters, request.preset, model, train.source)

    seed = request.seed_of(_RUN_SEEDS, number)
    random, timing = np.random.default_rng([seed, 3]), parameters.get(DisplaySettings).timing
    brain = (
        RecordedBrain(request.test, random, 0.0, timing.pause_s)
        if request.test
        else SyntheticBrain(random, 0.0, "drone")
    )
    seat = Seat(brain, OnlineDecoder(model, parameters.get(DecoderSettings).stopping), timing, seed)
    protocol = DroneProtocol(parameters.get(ProtocolNodeSettings).drone, 1)
    return fly(seat, protocol, random_commands(SETS, np.random.default_rng([seed, 5])), model)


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
