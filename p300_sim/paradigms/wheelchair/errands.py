"""The study of errands in homes: one by one, or a day's worth without a reset.

A day begins at a row's start, and ends early if the rider gives an errand up. Its goals are drawn
from the true floor that the chair can reach with 4.5 cm to spare, as found by the navigator's own
search on the true walls. Each has 0.3 m of room beside the chair and, where the home allows, is 3 m
or more from the last.

With a map, a day goes from one of eight named places to another. Each place is the nearest pose in
which the chair has 7.5 cm of room, with a random heading among those.
"""

import math
from contextlib import closing
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import zip_longest
from pathlib import Path

import numpy as np

from bci_nodes.decoding.model import Model
from p300_core.errors import InputError
from p300_core.files import built_in_or_path
from p300_core.geometry import Pose
from p300_core.map_server import read_map
from p300_core.placed_grid import PlacedGrid
from p300_core.places import Place
from p300_core.robot import Robot, load_robot
from p300_core.statistics import figure
from p300_sim.base import require_room
from p300_sim.paradigms.wheelchair.home import Home, Trip
from p300_sim.paradigms.wheelchair.runs import (
    PRESETS,
    as_case,
    calibrate_riders,
    seated,
    simulator_of,
)
from p300_sim.readers import load_world
from p300_sim.readers.errands import Errand, read_errands
from p300_sim.referee import Score
from p300_sim.simulators import TITLES, ready
from p300_sim.studies.parallel import run_all
from p300_sim.studies.study import Findings, Request, report
from p300_sim.studies.tables import cell, plain_table
from p300_sim.world import GOAL_M, World

_TIMEOUT_S, _MOST_SELECTIONS = 2400.0, 80
"""After so long, the rider gives an errand up."""
_GOAL_SEEDS, _DAYS, _PLACES = 2, 10, 8
_SEATED_M, _SEATED_RAD = 0.1, math.radians(5)
_world = cache(load_world)


@dataclass(frozen=True)
class Run:
    home: str
    source: str
    """The line that it began from."""
    scores: list[Score]
    """Of each errand, up to the first that was given up."""
    planned: int
    misses: list[Pose]
    """With a map: where the chair truly stood after each errand, as seen from its place."""


def study(request: Request) -> Findings:
    if "--errands" not in request.flags:
        raise InputError("study errands: give them with --errands CSV")
    rows, day = _rows(request), _day(request)
    request, robot = (
        replace(request, runs=request.runs or (_DAYS if day else len(rows))),
        _robot(request),
    )
    for errand in rows:
        world = _world(errand.world)
        try:
            require_room(robot, world, errand.start)
            world.require_goal(errand.goal)
        except InputError as error:
            raise InputError(f"{errand.source}: {error}") from None
    # One from each home in turn, so that a few runs cover them all.
    homes = dict.fromkeys(errand.world for errand in rows)
    turns = zip_longest(*([e for e in rows if e.world == home] for home in homes))
    errands = [errand for turn in turns for errand in turn if errand]
    simulator, models = ready(simulator_of(request)), calibrate_riders(request)
    jobs = [
        partial(_run, request, n, errands[n % len(errands)], models[n % len(models)])
        for n in range(request.runs)
    ]
    return _findings(request, simulator, run_all("Days" if day else "Errands", jobs, request.jobs))


def _rows(request: Request) -> list[Errand]:
    world, saved = request.flags.get("--world"), request.flags.get("--map")
    rows = read_errands(request.flags["--errands"], world)
    if saved and not world:  # The errands are those of its home.
        own = [errand for errand in rows if Path(errand.world).stem == Path(saved).stem]
        if not own and len({errand.world for errand in rows}) > 1:
            raise InputError(
                f"--map {saved}: no errand is in a home of that name; give --world too"
            )
        rows = own or rows
    if "--map" in request.flags:
        if PRESETS[request.preset].grid_only:
            raise InputError("--map: the paper's screen has no named places")
        for errand in rows:
            _saved(saved or errand.world)
    return rows


@cache
def _saved(name: str) -> PlacedGrid:
    return read_map(built_in_or_path(name, "worlds", ".yaml"), faint_walls=True)


def _robot(request: Request) -> Robot:
    return load_robot(request.flags.get("--robot", PRESETS[request.preset].robot))


def _day(request: Request) -> int:
    """How many errands are chained; 0 to run those of the file."""
    return request.flags.get("--day", 0)


def _run(request: Request, number: int, errand: Errand, model: Model) -> Run:
    saved = _saved(request.flags["--map"] or errand.world) if "--map" in request.flags else None
    return run_in(_world(errand.world), saved, request, number, errand, model)


def run_in(
    world: World,
    saved: PlacedGrid | None,
    request: Request,
    number: int,
    errand: Errand,
    model: Model,
) -> Run:
    robot, day = _robot(request), _day(request)
    home = Home(world, robot.footprint, errand.start)
    random = np.random.default_rng(request.seed_of(_GOAL_SEEDS, number))
    goal = home.draw_goal(errand.start, random) if day else errand.goal
    place, places = _name_places(home, goal, random) if saved else (None, ())
    trip = Trip(home, errand.start, goal, place.name if place else "")
    run = Run(Path(errand.world).stem, errand.source.rpartition(": ")[2], [], day or 1, [])
    with closing(seated(request, number, model, robot, trip, saved, places)) as ride:
        while True:
            run.scores.append(ride.run(_TIMEOUT_S, _MOST_SELECTIONS))
            run.misses.extend([place.pose.relative(ride.pose)] if place else [])
            if not run.scores[-1].over or len(run.scores) >= day:
                return run
            if place:
                away = [p for p in places if p.pose.distance_to(goal) > 2 * GOAL_M] or places
                goal = (place := away[random.integers(len(away))]).pose
            else:
                goal = home.draw_goal(goal, random)
            ride.set_out(Trip(home, ride.pose, goal, place.name if place else ""))


def _name_places(
    home: Home, goal: Pose, random: np.random.Generator
) -> tuple[Place, tuple[Place, ...]]:
    """The goal's, and all of them in a random order."""
    spots = [goal]
    while len(spots) < _PLACES:
        spots.append(home.draw_goal(spots[-1], random))
    numbers = random.permutation(_PLACES) + 1
    places = [
        Place.at(f"Place {number}", home.stand_near(spot, random))
        for number, spot in zip(numbers, spots, strict=True)
    ]
    return places[0], tuple(sorted(places, key=lambda place: place.name))


def figures_of(runs: list[Run]) -> dict[str, float | None]:
    scores = [score for run in runs for score in run.scores]
    done = [score for score in scores if score.success]
    return {
        "runs": len(runs),
        "errands": (planned := sum(run.planned for run in runs)),
        "success_rate": figure(len(done) / planned),
        "median_selections": float(np.median([score.selections for score in scores])),
        "most_selections": max(score.selections for score in scores),
        "mean_time_s": figure(sum(score.time_s for score in done) / len(done), 1) if done else None,
        "stranded": sum(not run.scores[-1].over for run in runs),
        **{
            name: sum(getattr(score, name) for score in scores)
            for name in ("missions", "failed_missions", "wrong_missions", "collisions")
        },
        "driven_m": figure(sum(score.path_length_m for score in scores), 1),
        **_arrivals([miss for run in runs for miss in run.misses], planned),
    }


def _arrivals(misses: list[Pose], planned: int) -> dict[str, float | None]:
    if not misses:
        return {}
    errors = [(math.hypot(miss.x, miss.y), abs(math.degrees(miss.yaw))) for miss in misses]
    high_m, high_deg = np.percentile(errors, 95, axis=0).tolist()
    seated_at = sum(miss.near(Pose(), _SEATED_M, _SEATED_RAD) for miss in misses)
    return {
        "close_arrival_rate": figure(seated_at / planned),
        "arrival_error_95_m": figure(high_m),
        "arrival_error_95_deg": figure(high_deg, 1),
    }


def _findings(request: Request, simulator: str, runs: list[Run]) -> Findings:
    columns = {
        "Done": ("success_rate", 2),
        "Selections": ("median_selections", 1),
        "Time (s)": ("mean_time_s", 0),
        "Stranded": ("stranded", 0),
        "Missions": ("missions", 0),
        "Failed": ("failed_missions", 0),
        "Collisions": ("collisions", 0),
    }
    note = (
        f"An errand is done within {GOAL_M} m of its goal. Selections are the median, and include"
        f" validations. A rider who is not there after {_MOST_SELECTIONS} counts as stranded."
    )
    if mapped := "--map" in request.flags:
        columns = {"Done": columns["Done"], "Close": ("close_arrival_rate", 2)} | columns
        del columns["Missions"]
        note += f" Close is within {_SEATED_M} m and {math.degrees(_SEATED_RAD):g}° of the place."
    table = plain_table("By home", list(columns), note)
    homes = {
        home: figures_of([r for r in runs if r.home == home]) for home in {r.home for r in runs}
    }
    for name, figures in (*sorted(homes.items()), ("all", whole := figures_of(runs))):
        values = ((figures[key], decimals) for key, decimals in columns.values())
        table.add_row(name, *(cell(np.nan if v is None else v, decimals) for v, decimals in values))
    title = f"days of {_day(request)} errands" if _day(request) else "errands"
    given = f"a map with {_PLACES} places, but not its pose" if mapped else "no map to begin with"
    lines = f"The riders and EEG are simulated. The chair is in {TITLES[simulator]}, with {given}."
    by_home = dict(sorted(homes.items()))
    found: dict[str, object] = {"simulator": simulator, **whole, "homes": by_home}
    cases = [
        as_case(run.home, f"run {number}, {run.source}" + f", errand {nth}" * (run.planned > 1), s)
        for number, run in enumerate(runs, 1)
        for nth, s in enumerate(run.scores, 1)
    ]
    return replace(report(request, f"Simulation of {title}", lines, found, table), cases=cases)
