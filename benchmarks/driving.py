"""Seeded trials of navigation alone, in the built-in simulator. Prints Markdown tables.

Usage: python benchmarks/driving.py NAV_FOLDER [barn] [doorway] [homes] [buildings] [crowds]

A run has arrived if it truly ends within the tolerance plus 0.3 m. The least gap is between the
true footprint and any obstacle, over all runs. Times are of the runs that arrived, until the robot
is at rest. The buildings' seeds are 0 to 99; the navigator was tuned on others. `trials.py` says
how starts and goals are drawn. The tightest errand leaves 4.2 cm a side. Half of the crossings are
in each recording of people.

`homes` also times every cycle, with its searches and the survey for the next offer, but without the
checks of the readings.
"""

import collections
import logging
import math
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

import trials
from navigation.control.safety import SafetySettings
from navigation.failures import NavigationError
from navigation.mission import Goal
from navigation.navigator import Navigator
from navigation.settings import NavigatorSettings
from p300_core.robot import Robot, load_robot
from p300_sim.base import Base
from p300_sim.contacts import Contact, ContactKind
from p300_sim.readers.errands import read_errands
from p300_sim.simulators import start_chair
from p300_sim.vehicle import Vehicle
from tables import header, row

SEEDS, CROSSINGS = range(100), range(300)
DRIFT_M = 0.3
"""As in `navigate`: how much further than the tolerance the chair may truly end."""


@dataclass(frozen=True)
class Outcome:
    failure: str
    """Empty if it arrived."""
    bumps: int
    contacts: list[Contact]
    time_s: float
    detour: float
    """The path's length over that of the best."""
    least_gap_m: float
    cycles_s: list[float]
    """The processor time of each, with the survey for the next offer once it has ended."""


def drive(
    make: Callable[..., trials.Trial], *arguments: object, robot_name: str, simulator: str
) -> Outcome:
    logging.disable(logging.WARNING)
    trial = make(*arguments)
    trials.compile_once()
    robot = load_robot(robot_name or trial.chair.robot)
    with closing(start_chair(simulator, robot, trial.world, trial.start, trial.chair)) as chair:
        return drive_chair(robot, chair, trial)


def drive_chair(robot: Robot, chair: Base, trial: trials.Trial) -> Outcome:
    settings = NavigatorSettings(goal_tolerance_m=trial.tolerance_m)
    vehicle, gaps_m = Vehicle(robot, chair, settings, SafetySettings()), [math.inf]
    outlines = trial.world.outlines
    vehicle.on_tick = lambda: gaps_m.append(outlines.gap_m(robot.footprint, chair.pose, 0.3))
    cycles_s = time_cycles(vehicle.navigator)
    try:
        failure = "" if vehicle.drive(Goal(trial.goal, True), trial.timeout_s) else "TIMEOUT"
    except NavigationError as error:
        failure = error.failure.name
    if not failure and chair.pose.distance_to(trial.goal) > trial.tolerance_m + DRIFT_M:
        failure = "LOST"
    detour = chair.path_length_m / trial.best_m
    bumps, contacts, time_s = len(chair.bumps), list(chair.contacts), vehicle.now_s
    if trial.surveyed:
        vehicle.survey()
    return Outcome(failure, bumps, contacts, time_s, detour, min(gaps_m), cycles_s)


def time_cycles(navigator: Navigator) -> list[float]:
    """A list that fills as it runs. A survey counts towards the cycle before it."""
    times_s: list[float] = []

    def timed(step: Callable[[float], object], begins: bool) -> Callable[[float], object]:
        def stepping(now_s: float) -> object:
            times_s.extend([0.0] * begins)
            begun_s = time.thread_time()
            try:
                return step(now_s)
            finally:
                times_s[-1] += time.thread_time() - begun_s

        return stepping

    navigator.cycle, navigator.survey = timed(navigator.cycle, True), timed(navigator.survey, False)
    return times_s


def run(
    make: Callable[..., trials.Trial],
    cases: Iterable[tuple],
    robot_name: str = "",
    simulator: str = "builtin",
) -> list[Outcome]:
    drives = (
        delayed(drive)(make, *case, robot_name=robot_name, simulator=simulator) for case in cases
    )
    return Parallel(n_jobs=-1)(drives)


def arrivals(outcomes: list[Outcome]) -> tuple[str, str]:
    failures = collections.Counter(outcome.failure for outcome in outcomes)
    arrived = failures.pop("", 0)
    named = ", ".join(f"{count} {name}" for name, count in failures.most_common())
    return f"{arrived} of {len(outcomes)}", named or "-"


COLUMNS = ("Arrived", "Failures", "Collisions", "Least gap (m)", "Mean time (s)")


def columns(outcomes: list[Outcome]) -> tuple[object, ...]:
    return (
        *arrivals(outcomes),
        sum(outcome.bumps for outcome in outcomes),
        f"{min(outcome.least_gap_m for outcome in outcomes):.3f}",
        f"{np.mean([outcome.time_s for outcome in outcomes if not outcome.failure]):.1f}",
    )


@contextmanager
def barn_worlds(folder: Path) -> Iterator[dict[Path, float]]:
    """Each world's file, with its optimal time in seconds."""
    optimal_s = np.loadtxt(folder / "barn/optimal_times.csv", delimiter=",", skiprows=1)
    with tempfile.TemporaryDirectory() as worlds:
        with tarfile.open(folder / "barn/worlds.tar.xz") as archive:
            for member in filter(tarfile.TarInfo.isfile, archive):
                content = archive.extractfile(member).read()
                Path(worlds, Path(member.name).name).write_bytes(content)
        yield {Path(worlds, f"world_{n:.0f}.world"): best_s for n, best_s in optimal_s[:, :2]}


def barn_score(outcomes: list[Outcome], optimal_s: Iterable[float]) -> str:
    scores = [
        0 if o.failure or o.bumps else best_s / np.clip(o.time_s, 2 * best_s, 8 * best_s)
        for o, best_s in zip(outcomes, optimal_s, strict=True)
    ]
    return f"{np.mean(scores):.3f}"


def barn(folder: Path) -> None:
    with barn_worlds(folder) as worlds:
        outcomes = run(trials.barn, zip(worlds))
    header("BARN", *COLUMNS, "Score")
    row("`jackal`", *columns(outcomes), barn_score(outcomes, worlds.values()))


def doorway(_folder: Path) -> None:
    header("Doorway", *COLUMNS)
    row(f"{trials.DOOR_M} m", *columns(run(trials.doorway, zip(SEEDS))))


def homes(folder: Path) -> None:
    header("Errands", *COLUMNS, "Cycle: median, 99%, 99.9%, longest (ms)")
    for name in ("homes", "tight"):
        errands = read_errands(folder / name / "errands.csv", None)
        outcomes = run(trials.errand, zip(errands, range(len(errands)), strict=True))
        cycles_s = np.percentile(
            np.concatenate([o.cycles_s for o in outcomes]), (50, 99, 99.9, 100)
        )
        row(name, *columns(outcomes), ", ".join(f"{1e3 * s:.0f}" for s in cycles_s))


def buildings(folder: Path) -> None:
    header("Building", *COLUMNS, "Longest time (s)", "Median path / best")
    for name, file in trials.BUILDINGS.items():
        outcomes = run(trials.building, ((folder / file, seed) for seed in SEEDS))
        arrived = [outcome for outcome in outcomes if not outcome.failure]
        longest_s, detour = max(o.time_s for o in arrived), np.median([o.detour for o in arrived])
        row(name, *columns(outcomes), f"{longest_s:.0f}", f"{detour:.2f}")


def crowds(folder: Path) -> None:
    kinds = (f"`{kind.name.lower()}`" for kind in ContactKind)
    header("Robot", "Arrived", "Failures", "Moved into one in view for 1 s", *kinds)
    for name, seeds in (("wheelchair", CROSSINGS), ("wheelchair-paper", SEEDS)):
        outcomes = run(trials.crossing, ((folder / "pedestrians", seed) for seed in seeds), name)
        contacts = [contact for outcome in outcomes for contact in outcome.contacts]
        counts = (sum(contact.kind is kind for contact in contacts) for kind in ContactKind)
        row(f"`{name}`", *arrivals(outcomes), sum(c.in_view_s >= 1 for c in contacts), *counts)


PARTS = {part.__name__: part for part in (barn, doorway, homes, buildings, crowds)}

if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(PARTS):
        sys.exit(__doc__)
    for name in sys.argv[2:] or PARTS:
        PARTS[name](Path(sys.argv[1]))
