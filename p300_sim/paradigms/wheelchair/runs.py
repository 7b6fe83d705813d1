"""Calibrates the synthetic riders, and has them ride."""

from contextlib import closing
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.decoders import DEFAULT_DECODER
from bci_nodes.decoding.model import Model
from bci_nodes.decoding.online import OnlineDecoder
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.stimuli.schedule import Timing
from p300_core.placed_grid import PlacedGrid
from p300_core.places import Place
from p300_core.robot import Robot, load_robot
from p300_sim.paradigms.wheelchair.home import Trip
from p300_sim.paradigms.wheelchair.ride import Ride
from p300_sim.paradigms.wheelchair.route import Route
from p300_sim.readers import load_circuit
from p300_sim.referee import Score
from p300_sim.riders.seat import Seat
from p300_sim.riders.synthetic import SyntheticBrain, calibration_run
from p300_sim.studies.junit import Case
from p300_sim.studies.parallel import run_all
from p300_sim.studies.study import RIDER_SEEDS, RUN_SEEDS, Request

RIDERS = 5
_TIMEOUT_S = 1800.0


@dataclass(frozen=True)
class Preset:
    decoder: str
    stopping: Stopping
    timing: Timing
    summary: str
    robot: str = "wheelchair"
    grid_only: bool = False


PRESETS = {
    "default": Preset(DEFAULT_DECODER, Stopping(), Timing(), "steered flashes, dynamic stopping"),
    # The paper gives no timing. Its chair stood for 22 s a selection, as long as 12 sequences.
    "paper": Preset(
        "swlda",
        Stopping(rule="fixed", sequences=12),
        Timing(steered=False),
        "12 sequences of rows and columns, no idle state, one laser",
        "wheelchair-paper",
        grid_only=True,
    ),
}


@dataclass(frozen=True)
class Run:
    rider: int
    score: Score
    motion_s: float
    least_clearance_m: float
    mean_clearance_m: float


def simulator_of(request: Request) -> str:
    return request.flags.get("--simulator", "builtin")


def as_case(group: str, name: str, score: Score) -> Case:
    faults = {"did not arrive": not score.over, f"collisions: {score.collisions}": score.collisions}
    failure = "; ".join(fault for fault, found in faults.items() if found)
    return Case(group, name, score.time_s, failure, score.summary())


def ride_all(request: Request) -> tuple[list[Model], list[Run]]:
    """Each rider's model, and the runs, which are dealt to the riders in turn."""
    models = calibrate_riders(request)
    rides = [
        partial(_ride, request, number, models[number % RIDERS]) for number in range(request.runs)
    ]
    return models, run_all("Rides", rides, request.jobs)


def calibrate_riders(request: Request) -> list[Model]:
    calibrations = [
        partial(_calibrate, PRESETS[request.preset], request.seed_of(RIDER_SEEDS, rider))
        for rider in range(min(RIDERS, request.runs))
    ]
    return run_all("Calibrations", calibrations, request.jobs)


def seated(
    request: Request,
    number: int,
    model: Model,
    robot: Robot,
    way: Route | Trip,
    saved: PlacedGrid | None = None,
    places: tuple[Place, ...] = (),
) -> Ride:
    preset, seed = PRESETS[request.preset], request.seed_of(RUN_SEEDS, number)
    brain = SyntheticBrain(np.random.default_rng([seed, 3]), 0.0)
    seat = Seat(brain, OnlineDecoder(model, preset.stopping), preset.timing, seed)
    return Ride(robot, way, seat, seed, preset.grid_only, saved, places, simulator_of(request))


def _calibrate(preset: Preset, seed: int) -> Model:
    return calibrate(calibration_run(seed, preset.timing), preset.decoder).model


@cache
def _route(circuit: str) -> Route:
    return Route(load_circuit(circuit), load_robot("wheelchair").footprint)


def _ride(request: Request, number: int, model: Model) -> Run:
    robot = load_robot(PRESETS[request.preset].robot)
    with closing(seated(request, number, model, robot, _route(request.name))) as ride:
        score = ride.run(_TIMEOUT_S)
    gaps_m = ride.clearances_m()
    return Run(number % RIDERS, score, ride.motion_s, gaps_m.min(), gaps_m.mean())
