"""Many whole rides with the nodes' cores, faster than real time. Prints Markdown tables.

Usage: python benchmarks/rides.py COMPETITION_IIB_FOLDER [RIDES]
       python benchmarks/rides.py --steering
       python benchmarks/rides.py --rest [HOURS]
"""

import statistics
import sys
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.decoders import DEFAULT_DECODER
from bci_nodes.decoding.evaluation import evaluate
from bci_nodes.decoding.model import Model
from bci_nodes.decoding.online import OnlineDecoder
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.readers import ReadOptions
from bci_nodes.eeg.recording import Recording
from bci_nodes.paradigms.wheelchair.layout import PolarGrid, layout
from bci_nodes.paradigms.wheelchair.machine import WheelchairProtocol
from bci_nodes.paradigms.wheelchair.settings import WheelchairSettings
from bci_nodes.reading import read_labelled
from bci_nodes.stimuli.offer import ERASE, PAUSE, STOP, VALIDATE, Offer, State
from bci_nodes.stimuli.schedule import Timing
from navigation.control.safety import SafetySettings
from navigation.settings import NavigatorSettings
from p300_core.robot import load_robot
from p300_sim.chair import Chair, ChairSettings
from p300_sim.paradigms.wheelchair.ride import Ride
from p300_sim.paradigms.wheelchair.route import Route
from p300_sim.readers import load_circuit
from p300_sim.referee import Score
from p300_sim.riders.recorded import RecordedBrain
from p300_sim.riders.seat import Seat
from p300_sim.riders.synthetic import SyntheticBrain, calibration_run
from p300_sim.vehicle import Vehicle
from tables import header, row

TIMEOUT_S = 1800
CONTROL = Stopping(rule="fixed", sequences=5)
CONTROL_SELECTIONS = 20
MOVES = (
    "go_8m_ahead", "go_4m_ahead", "go_2m_left30", "go_2m_ahead", "go_2m_right30", "turn_left",
    "turn_right",
)  # fmt: skip
"""What a corridor usually offers."""
RIDERS, WISHES, LATE_S = range(1000, 1006), 35, 5.0


def trained(recording: Recording, shuffle_seed: int | None = None) -> Model:
    return calibrate(recording, DEFAULT_DECODER, shuffle_seed=shuffle_seed).model


def ride(
    world: str,
    model: Model,
    test: Recording | None,
    seed: int,
    stopping: Stopping,
    selections: int | None = None,
) -> Score:
    random = np.random.default_rng([seed, 3])
    brain = RecordedBrain(test, random, 0.0) if test else SyntheticBrain(random, 0.0)
    seat = Seat(brain, OnlineDecoder(model, stopping), Timing(), seed)
    robot = load_robot("wheelchair")
    return Ride(robot, Route(load_circuit(world), robot.footprint), seat, seed).run(
        TIMEOUT_S, selections
    )


def at_the_screen(model: Model, seed: int, steered: bool) -> list[float]:
    """The seconds for a move, a late move and a validation; and the wrong selections."""
    brain = SyntheticBrain(np.random.default_rng([seed, 3]), 0.0)
    seat = Seat(brain, OnlineDecoder(model, Stopping()), Timing(steered=steered), seed)
    first, second = layout(PolarGrid(), PAUSE), layout(PolarGrid())
    choice = Offer(0, State.WAITING_COMMAND, first.options, first.groups, (*MOVES, PAUSE), True)
    icons = (VALIDATE, ERASE, STOP)
    check = Offer(0, State.WAITING_VALIDATION, second.options, second.groups, MOVES + icons, True)
    trials, times_s, wrong = count(), [], 0
    for number in range(WISHES):
        move = MOVES[number % len(MOVES)]
        for screen, wish, late_s in (
            (choice, move, 0),
            (choice, move, LATE_S),
            (check, VALIDATE, 0),
        ):
            offer = replace(screen, trial=next(trials))
            early = seat.select(offer, None, late_s)
            began_s = seat.now_s
            decision = early or seat.select(offer, wish, TIMEOUT_S)
            times_s.append(seat.now_s - began_s)
            wrong += decision is None or decision.option != wish
    return [*np.reshape(times_s, (-1, 3)).mean(axis=0), wrong]


def compare_steering() -> None:
    parallel = Parallel(n_jobs=-1)
    models = parallel(delayed(trained)(calibration_run(seed, Timing())) for seed in RIDERS)
    header("Flashes", "A move (s)", "A late move (s)", "A validation (s)", "Wrong")
    for name, steered in (("rows and columns", False), ("steered", True)):
        riders = zip(models, RIDERS, strict=True)
        found = np.array(parallel(delayed(at_the_screen)(*rider, steered) for rider in riders))
        wrong = int(found[:, 3].sum())
        times = (f"{time_s:.1f}" for time_s in found[:, :3].mean(axis=0))
        row(name, *times, f"{wrong} of {3 * WISHES * len(RIDERS)}")


def rest(seed: int, rest_s: float) -> tuple[int, int]:
    """The false selections and missions of a rider at rest. A false pause is undone."""
    model, robot = trained(calibration_run(seed, Timing())), load_robot("wheelchair")
    brain = SyntheticBrain(np.random.default_rng([seed, 3]), 0.0)
    seat = Seat(brain, OnlineDecoder(model, Stopping()), Timing(), seed)
    world = load_circuit("corridor")
    chair = Chair(robot, world, world.frames["start"], ChairSettings(), 0.0)
    vehicle = Vehicle(robot, chair, NavigatorSettings(), SafetySettings())
    reach, navigator = vehicle.survey(), vehicle.navigator
    protocol, selections, missions = (
        WheelchairProtocol(WheelchairSettings(), robot.footprint, 0),
        0,
        0,
    )
    while seat.now_s < rest_s:
        if protocol.offer.state in (State.MOVING, State.PAUSED):
            protocol = WheelchairProtocol(
                WheelchairSettings(), robot.footprint, protocol.offer.trial + 1
            )
        protocol.observe(navigator.grid, navigator.pose, seat.now_s, reach)
        if decision := seat.select(offer := protocol.offer, None, 1.0 if offer.pending else 30.0):
            command = protocol.select(offer.trial, decision.option, 1, seat.now_s)
            selections, missions = selections + 1, missions + bool(command and command.goal)
    return selections, missions


def resting(hours: float) -> None:
    seeds = range(2000, 2012)
    found = Parallel(n_jobs=-1)(delayed(rest)(s, 3600 * hours / len(seeds)) for s in seeds)
    header("Riders", "Hours of rest", "False selections", "False missions")
    row(len(seeds), f"{hours:g}", *np.sum(found, axis=0))


def main(folder: Path, rides: int) -> None:
    train = read_labelled(sorted(folder.glob("AAS010*.mat")), ReadOptions())
    test = read_labelled(sorted(folder.glob("AAS011*.mat")), ReadOptions())
    riders = {"synthetic": (calibration_run(0, Timing()), None), "recorded": (train, test)}
    parallel, seeds = Parallel(n_jobs=-1), range(rides)

    def total(scores: list[Score], name: str) -> float:
        return sum(getattr(score, name) for score in scores)

    header(
        "Rider", "Circuit", "Finished", "Collisions", "Missions", "Wrong", "Failed", "Accuracy",
        "Mean path (m)", "Mean time (s)",
    )  # fmt: skip
    for name, (calibration, played) in riders.items():
        model = trained(calibration)
        for world in ("s-circuit", "corridor"):
            scores = parallel(delayed(ride)(world, model, played, s, Stopping()) for s in seeds)
            counts = ("collisions", "missions", "wrong_missions", "failed_missions")
            row(
                name,
                world,
                f"{total(scores, 'over')} of {rides}",
                *(total(scores, count) for count in counts),
                f"{total(scores, 'right_selections') / total(scores, 'selections'):.3f}",
                f"{total(scores, 'path_length_m') / rides:.1f}",
                f"{total(scores, 'time_s') / rides:.0f}",
            )

    header("Rider", "Labels", "Selections", "Accuracy", "Chance")
    for name, (calibration, played) in riders.items():
        for labels in ("true", "shuffled"):
            shuffles = seeds if labels == "shuffled" else [None]
            models = parallel(delayed(trained)(calibration, s) for s in shuffles)
            scores = parallel(
                delayed(ride)(
                    "corridor", models[s % len(models)], played, s, CONTROL, CONTROL_SELECTIONS
                )
                for s in seeds
            )
            made = total(scores, "selections")
            shares = (total(scores, key) / made for key in ("right_selections", "right_by_chance"))
            row(name, labels, made, *(f"{share:.3f}" for share in shares))

    aucs = [
        evaluate(
            calibrate(calibration_run(seed, Timing()), "lda").model,
            calibration_run(seed + 100, Timing()),
            Stopping(),
        ).auc
        for seed in range(10)
    ]
    mean, spread = statistics.mean(aucs), statistics.stdev(aucs)
    print(f"\nSynthetic rider, `lda` on new EEG, AUC of 10 seeds: {mean:.3f} (SD {spread:.3f})")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    if sys.argv[1:] == ["--steering"]:
        compare_steering()
    elif sys.argv[1] == "--rest":
        resting(float(sys.argv[2]) if len(sys.argv) == 3 else 24)
    else:
        main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) == 3 else 20)
