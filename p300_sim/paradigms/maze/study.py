"""The three phases of Curtin et al., beside its Tables I and II.

Each run calibrates a rider, who walks the eight mazes of phases 2 and 3, or those of `--maze`. The
rider knows each maze, and takes the easiest way out from wherever an error leaves it. Bits a
selection are Wolpaw's, for nine choices.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from rich.table import Table

from bci_nodes.paradigms.maze.course import SHORT, load_course
from bci_nodes.paradigms.maze.figures import accuracy, bitrate
from bci_nodes.paradigms.maze.machine import MazeProtocol, Step
from bci_nodes.paradigms.maze.settings import MazeSettings
from bci_nodes.stimuli.offer import NOTHING, State
from p300_core.statistics import Spread, figure
from p300_sim.paradigms.maze.referee import MazeReferee
from p300_sim.studies.parallel import run_all
from p300_sim.studies.seating import seat_rider
from p300_sim.studies.study import RUN_SEEDS, Findings, Request, report
from p300_sim.studies.tables import cell, side_by_side

PUBLISHED = (
    (95.8, 2.80, 94.7, 2.71, 95.2, 2.75),
    (75.0, 1.61, 62.7, 1.10, 67.8, 1.30),
    (84.0, 2.06, 60.0, 1.00, 68.0, 1.31),
    (86.4, 2.19, 66.7, 1.25, 72.6, 1.50),
    (66.7, 1.25, 73.7, 1.55, 70.3, 1.40),
    (100.0, 3.17, 97.0, 2.88, 98.2, 2.99),
    (95.8, 2.80, 94.4, 2.69, 95.0, 2.73),
    (100.0, 3.17, 85.0, 2.11, 90.6, 2.44),
    (96.2, 2.82, 100.0, 3.17, 98.2, 2.99),
)
"""For each subject, the percent right and the bits a selection: phase 2, phase 3, and both."""
_LONGEST_SELECTION_S, _PATIENCE = 300.0, 10
"""A run is given up after `_PATIENCE` times the selections that it needs."""


@dataclass(frozen=True)
class Run:
    steps: list[Step]
    mazes: int
    time_s: float
    reused_sequences: int

    @property
    def escaped(self) -> int:
        return sum(step.escaped for step in self.steps)


def walk(request: Request, number: int) -> Run:
    seat, steps = seat_rider(request, "maze", number)[0], list[Step]()
    random = np.random.default_rng([request.seed_of(RUN_SEEDS, number), 5])
    course = load_course(request.flags.get("--maze", ()), random)
    protocol, referee = MazeProtocol(MazeSettings(), course, 1, steps.append), MazeReferee(0)
    needed = sum(len(maze.way_out(maze.start) or ()) for maze in course)
    while protocol.offer.state is not State.FINISHED and len(steps) < _PATIENCE * needed:
        offer = protocol.offer
        wanted = referee.wanted(offer, seat.now_s)
        protocol.press(referee.key)
        if decision := seat.select(offer, wanted, _LONGEST_SELECTION_S if offer.flashing else 0.04):
            protocol.select(offer.trial, decision.option, decision.probability, seat.now_s)
        elif offer.flashing:
            break
        protocol.tick(seat.now_s)
    return Run(steps, len(course), seat.now_s, seat.reused_sequences)


def study(request: Request) -> Findings:
    # A bad file is named before any work.
    load_course(request.flags.get("--maze", ()), np.random.default_rng(0))
    jobs = [partial(walk, request, number) for number in range(request.runs)]
    runs = run_all("Walks", jobs, request.jobs)
    steps = [step for run in runs for step in run.steps]
    mazes, escaped = sum(run.mazes for run in runs), sum(run.escaped for run in runs)
    time_s = float(np.mean([run.time_s for run in runs]))
    selection_s = Spread.of(step.selection_s for step in steps).mean
    reused = sum(run.reused_sequences for run in runs)
    figures: dict[str, object] = {
        "success_rate": figure(sum(run.escaped == run.mazes for run in runs) / len(runs)),
        "accuracy": figure(accuracy(steps)),
        "mean_time_s": figure(time_s, 1),
        "mean_selection_s": figure(selection_s, 2),
        "bits_per_selection": figure(bitrate(accuracy(steps))),
        "selections": len(steps),
        "wrong_missions": sum(step.selected not in (step.intended, NOTHING) for step in steps),
        "mazes": mazes,
        "mazes_finished": escaped,
        "reused_sequences": reused,
    }
    rider = "Each run has its own synthetic rider, who knows the mazes. The paper had 9 people."
    if request.test:
        rider = f"The EEG is a real recording, relabelled; {reused} sequences were played again."
    lines = (
        f"{rider}\n\nFinished {escaped} of {mazes} mazes, in {time_s:.0f} s a run.\n"
        f"Accuracy {cell(100 * accuracy(steps), 1)}%, at {cell(selection_s, 1)} s a selection."
    )
    title = "Simulation of the mazes, beside Curtin et al."
    return report(request, title, lines, figures, _table(runs))


def _row(run: Run) -> list[float]:
    short, long = ([s for s in run.steps if (s.maze in SHORT) == kind] for kind in (True, False))
    shares = map(accuracy, (short, long, run.steps))
    return [value for share in shares for value in (100 * share, bitrate(share))]


def _table(runs: Sequence[Run]) -> Table:
    table = side_by_side(
        "Tables I and II. Percent right, and bits a selection",
        ("2: %", "bits", "3: %", "bits", "all"),
        "Phase 2 has the T and double-T mazes, and phase 3 the others. The runs are no models of"
        " the paper's people.",
        label_width=5,
    )
    sides = ([_row(run)[:5] for run in runs], [list(row[:5]) for row in PUBLISHED])

    def cells(rows: list[list[float]]) -> list[str]:
        return [cell(value, 1 + at % 2) for row in rows for at, value in enumerate(row)]

    for number in range(max(map(len, sides))):
        rows = [side[number] if number < len(side) else [math.nan] * 5 for side in sides]
        table.add_row(str(number + 1), *cells(rows))
    table.add_section()
    means = [[Spread.of(column).mean for column in zip(*side, strict=True)] for side in sides]
    table.add_row("Mean", *cells(means), style="bold")
    return table
