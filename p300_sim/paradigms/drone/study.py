"""The study of the drone, beside the paper's Table 2.

A run gives 32 commands: each option of the first stage four times, with random distances. Both
presets get the same riders and commands. A recorded rider's run ends where its recording would
repeat, and the selection then under way is not counted.

The rates are the paper's, with N = 50 commands of 1.75 selections each. A selection's time includes
the pause before it and the wait for its last response. The paper reports the trials on which it
chose R, whereas a run flies on new ones.
"""

import math
from collections.abc import Sequence
from dataclasses import asdict, astuple, dataclass
from functools import partial

import numpy as np
from rich.table import Table

from bci_nodes.paradigms.drone import figures as itr
from bci_nodes.paradigms.drone.presets import BETWEEN_SELECTIONS_S
from p300_core.statistics import Spread, figure
from p300_sim.paradigms.drone.published import PARTICIPANTS
from p300_sim.paradigms.drone.runs import Run, calibrate_and_fly
from p300_sim.studies.parallel import run_all
from p300_sim.studies.study import Findings, Request, report
from p300_sim.studies.tables import cell, side_by_side


@dataclass(frozen=True)
class Rates:
    repetitions: float
    accuracy: float
    selection_s: float
    commands_per_minute: float
    bits_per_minute: float

    def row(self) -> tuple[float, ...]:
        return self.repetitions, 100 * self.accuracy, *astuple(self)[2:]


_PUBLISHED = [
    Rates(
        p.repetitions,
        p.accuracy,
        p.repetitions + BETWEEN_SELECTIONS_S,
        p.commands_a_minute,
        p.bits_a_minute,
    )
    for p in PARTICIPANTS
]


def study(request: Request) -> Findings:
    jobs = [partial(calibrate_and_fly, request, number) for number in range(request.runs)]
    return findings(request, run_all("Flights", jobs, request.jobs))


def rates(run: Run) -> Rates:
    """As in the paper, P is the share of selections that are right."""
    score = run.score
    if not score.selections:
        return Rates(math.nan, math.nan, math.nan, 0.0, 0.0)
    accuracy = score.right_selections / score.selections
    selection_s = run.selecting_s / score.selections
    return Rates(
        run.repetitions or math.nan,
        accuracy,
        selection_s,
        itr.commands_a_minute(accuracy, selection_s),
        itr.bits_a_minute(accuracy, selection_s),
    )


def findings(request: Request, runs: Sequence[Run]) -> Findings:
    each = list(map(rates, runs))
    mean, paper = _mean(each), _mean(_PUBLISHED)

    def total(name: str) -> int:
        return sum(getattr(run.score, name) for run in runs)

    unusable = sum(not run.usable for run in runs)
    figures: dict[str, object] = {
        "success_rate": figure(total("success") / len(runs)),
        "mean_time_s": figure(np.mean([run.selecting_s for run in runs]).item(), 1),
        "missions": total("missions"),
        "wrong_missions": total("wrong_missions"),
        "selections": total("selections"),
        "unusable_models": unusable,
        **_figures(mean),
        "each_run": list(map(_figures, each)),
        "paper": _figures(paper),
    }
    outcome = (
        f"Commands {total('missions')}, of which {total('wrong_missions')} wrong."
        f" Selections {total('selections')}, of which {total('right_selections')} right.\n"
        f"Accuracy {cell(100 * mean.accuracy, 1)}%, and {cell(mean.bits_per_minute, 1)} bits a"
        " minute, pauses included."
    )
    if unusable:
        outcome += f"\nIn {unusable} of the runs, the model was one that a live flight refuses."
    rider = "Each run has its own synthetic rider, with simulated EEG. The paper had 10 people."
    if request.test:
        rider = "The EEG is a real recording, relabelled anew for each run, and used once in it."
    title = "Simulation of the drone's interface, beside the T9 paper"
    return report(request, title, f"{rider}\n\n{outcome}", figures, _table(each))


def _mean(each: Sequence[Rates]) -> Rates:
    return Rates(*(Spread.of(column).mean for column in zip(*map(astuple, each), strict=True)))


def _figures(rates: Rates) -> dict[str, float | None]:
    return {name: figure(value) for name, value in asdict(rates).items()}


def _table(each: Sequence[Rates]) -> Table:
    table = side_by_side(
        "Table 2. Accuracy and information transfer",
        ("R", "%", "s", "cmd", "bits"),
        "R: repetitions. %: selections right. s: seconds a selection, with its pause. cmd and"
        " bits: commands and bits a minute. The runs are no models of the paper's people, whose"
        " mean and SD are worked out from its rounded rows.",
        label_width=8,
    )
    ours, theirs = ([rates.row() for rates in side] for side in (each, _PUBLISHED))
    absent = (math.nan,) * len(theirs[0])
    for number in range(max(len(ours), len(theirs))):
        rows = (side[number] if number < len(side) else absent for side in (ours, theirs))
        cells = (cell(value, int(n > 0)) for row in rows for n, value in enumerate(row))
        table.add_row(str(number + 1), *cells)
    table.add_section()
    spreads = [Spread.of(column) for side in (ours, theirs) for column in zip(*side, strict=True)]
    table.add_row("Mean", *(cell(spread.mean, 1) for spread in spreads), style="bold")
    table.add_row("SD", *(cell(spread.sd, 1) for spread in spreads))
    return table
