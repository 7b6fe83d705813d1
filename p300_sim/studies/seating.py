"""Calibrates a study's rider, synthetic or recorded, and seats it."""

from collections.abc import Mapping

import numpy as np

from bci_nodes.decoding.model import Model
from bci_nodes.decoding.online import OnlineDecoder
from bci_nodes.paradigms.settings import DecoderSettings, DisplaySettings, paradigm_of
from bci_nodes.training import fit_to_model, train
from p300_core.parameters import Parameters
from p300_sim.paradigms.contract import simulation_of
from p300_sim.riders.cued_runs import parameters_for, synthetic_calibration
from p300_sim.riders.recorded import RecordedBrain
from p300_sim.riders.seat import Seat
from p300_sim.riders.synthetic import SyntheticBrain
from p300_sim.studies.study import RIDER_SEEDS, RUN_SEEDS, Request


def seat_rider(
    request: Request, paradigm: str, number: int, stand_ins: Mapping[str, str] | None = None
) -> tuple[Seat, Parameters, Model]:
    parameters = parameters_for(paradigm, request.preset, request.seed_of(RIDER_SEEDS, number))
    earlier = request.train or synthetic_calibration(parameters)
    model = train(earlier, paradigm_of(parameters), request.preset, stand_ins=stand_ins)[0].model
    fit_to_model(parameters, request.preset, model, earlier.source)
    seed = request.seed_of(RUN_SEEDS, number)
    random, timing = np.random.default_rng([seed, 3]), parameters.get(DisplaySettings).timing
    brain = (
        RecordedBrain(request.test, random, 0.0, timing.pause_s)
        if request.test
        else SyntheticBrain(random, 0.0, simulation_of(paradigm).physiology)
    )
    decoder = OnlineDecoder(model, parameters.get(DecoderSettings).stopping)
    return Seat(brain, decoder, timing, seed), parameters, model
