"""The single trials of Bayliss and Ballard, beside its Tables 1 and 2.

All decoders are scored on the same EEG, and `--preset` only chooses whose figures head the result.
One drive trains. A second tests (`same_day`), and so does a third with the cap refitted
(`next_day`). From a recording, each run takes every target and twice as many other flashes.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from rich.table import Table

from bci_nodes.decoding.decoders import DEFAULT_DECODER
from bci_nodes.decoding.single_trial import Hits
from bci_nodes.eeg.recording import Block, Recording
from bci_nodes.paradigms.stoplight import STOPLIGHT
from p300_core.errors import InputError
from p300_core.statistics import Spread, figure
from p300_sim.paradigms.stoplight.rider import road_run
from p300_sim.studies.decoders import compare
from p300_sim.studies.parallel import run_all
from p300_sim.studies.study import Findings, Request, report
from p300_sim.studies.tables import cell, side_by_side

DECODERS = ("correlation", "ica", "kalman", DEFAULT_DECODER)
_PUBLISHED = (
    {
        "correlation": [(81, 51, 64), (95, 63, 73), (89, 56, 66), (81, 60, 67), (63, 66, 65)],
        "ica": [(76, 77, 77), (86, 88, 87), (72, 87, 82), (73, 69, 71), (65, 79, 74)],
        "kalman": [(55, 86, 77), (82, 94, 90), (74, 85, 81), (65, 91, 82), (78, 92, 87)],
    },
    {"kalman": [(73, 90, 85), (67, 87, 80)]},
)
"""On the first day and on the next: each subject's percent right of red, yellow and all."""
_DAYS = ("same_day", "next_day")
_TITLES = (
    "Table 1. Percent right, on the same day",
    "Table 2. On the next day, with the same model",
)

Judged = dict[str, list[Hits]]
"""For each decoder, on each day."""


def one_to_two(recording: Recording, random: np.random.Generator) -> Recording:
    """Every target, and twice as many other flashes of its block, drawn at random."""
    blocks = []
    for block in recording.blocks:
        targets, others = np.flatnonzero(block.targets), np.flatnonzero(~block.targets)
        if len(targets):
            drawn = random.choice(others, min(2 * len(targets), len(others)), replace=False)
            kept = np.sort(np.concatenate([targets, drawn]))
            blocks.append(Block(block.samples, block.onsets[kept], 0 * kept, block.targets[kept]))
    if not blocks:
        raise InputError(f"{recording.source}: it has no target")
    return replace(recording, blocks=tuple(blocks))


def study(request: Request) -> Findings:
    if request.train and request.test:
        randoms = (np.random.default_rng(request.seed_of(0, n)) for n in range(request.runs))
        draws = [one_to_two(request.test, random) for random in randoms]
        found = compare(DECODERS, request.train, draws, request.stand_ins)
        runs = [{name: [found[name][n].hits] for name in DECODERS} for n in range(request.runs)]
        time_s, rider = (
            math.nan,
            "The EEG is a real recording of another task: its targets stand for red lights, and"
            " twice as many other flashes, drawn anew for each run, for yellow.",
        )
    else:
        jobs = [partial(_drive, request, number) for number in range(request.runs)]
        runs, times_s = map(list, zip(*run_all("Drives", jobs, request.jobs), strict=True))
        time_s, rider = float(np.mean(times_s)), "Each run has its own synthetic rider."

    chosen = STOPLIGHT.preset(request.preset).decoder or DEFAULT_DECODER
    days = range(len(runs[0][chosen]))
    means = [{name: _mean([run[name][day] for run in runs]) for name in DECODERS} for day in days]
    red, _, total = means[0][chosen]
    figures: dict[str, object] = {
        "decoder": chosen,
        "success_rate": figure(red),
        "accuracy": figure(total),
        "mean_time_s": figure(time_s, 1),
        "wrong_missions": sum(run[chosen][0].mistaken for run in runs),
    }
    for day, shares in zip(_DAYS, means, strict=False):
        figures[day] = {
            name: dict(zip(("red", "yellow", "total"), map(figure, shares[name]), strict=True))
            for name in DECODERS
        }
    lines = f"{rider}\n\nWith {chosen}, the car brakes at {red:.1%} of the red lights."
    title = "Single trials at stoplights, beside Bayliss and Ballard"
    return report(
        request, title, lines, figures, *(_table(request, day, means[day]) for day in days)
    )


def _drive(request: Request, number: int) -> tuple[Judged, float]:
    """A drive to train on, a second one, and one on another day. Also how long the second took."""
    train, *tests = (road_run(request.seed_of(n, number), another_day=n == 2) for n in range(3))
    found = compare(DECODERS, train, tests, request.stand_ins)
    hits = {name: [evaluation.hits for evaluation in found[name]] for name in DECODERS}
    return hits, len(tests[0].blocks[0].samples) / train.rate_hz


def _mean(each: Sequence[Hits]) -> list[float]:
    return [Spread.of(column).mean for column in zip(*(hits.shares for hits in each), strict=True)]


def _table(request: Request, day: int, means: dict[str, list[float]]) -> Table:
    note = "The paper's are the means of its subjects."
    table = side_by_side(
        _TITLES[day],
        ("red", "yellow", "total"),
        note + " Its text gives 84.5 for kalman." * (not day),
        ours="Recorded" if request.test else "Simulated",
    )
    for name, shares in means.items():
        theirs = np.mean(_PUBLISHED[day].get(name, [[math.nan] * 3]), axis=0)
        table.add_row(name, *(cell(value, 1) for value in (*np.multiply(shares, 100), *theirs)))
    return table
