"""The study of errands in homes: one by one, or a day's worth without a reset."""

from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import zip_longest
from pathlib import Path

import numpy as np

from bci_nodes.decoding.model import Model
from p300_core.errors import InputError
from p300_core.robot import Robot, load_robot
from p300_core.statistics import figure
from p300_sim.base import require_room
from p300_sim.paradigms.wheelchair.home import Home, Trip
from p300_sim.paradigms.wheelchair.runs import PRESETS, calibrate_riders, seated
from p300_sim.readers import load_world
from p300_sim.readers.errands import Errand, read_errands
from p300_sim.referee import Score
from p300_sim.studies.parallel import run_all
from p300_sim.studies.study import Findings, Request, report
from p300_sim.studies.tables import cell, plain_table
from p300_sim.world import GOAL_M

_TIMEOUT_S, _MOST_SELECTIONS = 2400.0, 80
"""After so long, the rider gives an errand up."""
_GOAL_SEEDS, _DAYS = 2, 10
_world = cache(load_world)


@dataclass(frozen=True)
class _Run:
    home: str
    scores: list[Score]
    """Of each errand, up to the first that was given up."""
    planned: int


def study(request: Request) -> Findings:
    if "--errands" not in request.flags:
        raise InputError("study errands: give them with --errands CSV")
    rows, day = (
        read_errands(request.flags["--errands"], request.flags.get("--world")),
        _day(request),
    )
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
    models = calibrate_riders(request)
    jobs = [
        partial(_run, request, n, errands[n % len(errands)], models[n % len(models)])
        for n in range(request.runs)
    ]
    return _findings(request, run_all("Days" if day else "Errands", jobs, request.jobs))


def _robot(request: Request) -> Robot:
    return load_robot(request.flags.get("--robot", PRESETS[request.preset].robot))


def _day(request: Request) -> int:
    """How many errands are chained; 0 to run those of the file."""
    return request.flags.get("--day", 0)


def _run(request: Request, number: int, errand: Errand, model: Model) -> _Run:
    robot, day = _robot(request), _day(request)
    home = Home(_world(errand.world), robot.footprint, errand.start)
    random = np.random.default_rng(request.seed_of(_GOAL_SEEDS, number))
    goal = home.draw_goal(errand.start, random) if day else errand.goal
    ride = seated(request, number, model, robot, Trip(home, errand.start, goal))
    scores = [ride.run(_TIMEOUT_S, _MOST_SELECTIONS)]
    while scores[-1].over and len(scores) < day:
        goal = home.draw_goal(goal, random)
        ride.set_out(Trip(home, ride.pose, goal))
        scores.append(ride.run(_TIMEOUT_S, _MOST_SELECTIONS))
    return _Run(Path(errand.world).stem, scores, day or 1)


def _figures(runs: list[_Run]) -> dict[str, float | None]:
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
    }


def _findings(request: Request, runs: list[_Run]) -> Findings:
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
    table = plain_table("By home", list(columns), note)
    homes = {home: _figures([r for r in runs if r.home == home]) for home in {r.home for r in runs}}
    for name, figures in (*sorted(homes.items()), ("all", whole := _figures(runs))):
        values = ((figures[key], decimals) for key, decimals in columns.values())
        table.add_row(name, *(cell(np.nan if v is None else v, decimals) for v, decimals in values))
    title = f"days of {_day(request)} errands" if _day(request) else "errands"
    lines = "The riders, EEG and chair are simulated. The chair has no map to begin with."
    by_home = dict(sorted(homes.items()))
    return report(request, f"Simulation of {title}", lines, {**whole, "homes": by_home}, table)
