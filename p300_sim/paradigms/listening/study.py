"""The ambulatory paper's oddball, beside its Table 1.

All decoders are scored on the same EEG, and `--preset` only chooses whose figures head the result.
In each posture, three runs train and one tests. Recordings are scored once.
"""

import math
from dataclasses import replace
from functools import partial

from rich.table import Table

from bci_nodes.decoding.decoders import DEFAULT_DECODER
from bci_nodes.decoding.evaluation import Evaluation
from bci_nodes.display.sounds import CHIME
from bci_nodes.paradigms.listening import AUDITORY
from bci_nodes.paradigms.listening.machine import ODDBALL, RUN_SEQUENCES
from bci_nodes.stimuli.schedule import Timing
from p300_core.statistics import Spread, figure
from p300_sim.riders.cued_runs import cued_run
from p300_sim.riders.movement import POSTURES, Posture
from p300_sim.studies.decoders import compare
from p300_sim.studies.parallel import run_all
from p300_sim.studies.study import Findings, Request, report
from p300_sim.studies.tables import cell, plain_table

DECODERS = ("sffs", DEFAULT_DECODER)
_PUBLISHED = {
    "sitting": (0.70, 0.74, 0.67, 0.60, 0.64),
    "standing": (0.67, 0.73, 0.64, 0.80, 0.66),
    "walking": (0.57, 0.67, 0.59, 0.59, 0.75),
}
"""Each subject's AUC."""
_TIMING = Timing(**AUDITORY.defaults["timing"])
_RUN_S = RUN_SEQUENCES * len(ODDBALL.groups) * (_TIMING.flash_s + _TIMING.gap_s)

Scored = dict[str, list[Evaluation]]
"""For each decoder."""


def study(request: Request) -> Findings:
    conditions: dict[str, list[Scored]]
    if request.train and request.test:
        conditions = {
            "recorded": [compare(DECODERS, request.train, [request.test], request.stand_ins)]
        }
        rider = "The EEG is a real recording, scored once."
    else:
        jobs = [partial(_listen, request, n, how) for how in POSTURES for n in range(request.runs)]
        done = iter(run_all("Sittings", jobs, request.jobs))
        conditions = {how: [next(done) for _ in range(request.runs)] for how in POSTURES}
        rider = "The riders are synthetic, and their artefacts of standing and walking simulated."
    aucs = {
        how: {name: Spread.of(each[name][0].auc for each in runs) for name in DECODERS}
        for how, runs in conditions.items()
    }
    chosen = AUDITORY.preset(request.preset).decoder or DEFAULT_DECODER
    every = [each[chosen][0] for runs in conditions.values() for each in runs]
    figures: dict[str, object] = {
        "decoder": chosen,
        "success_rate": figure(sum(each.auc > 0.5 for each in every) / len(every)),
        "accuracy": figure(Spread.of(each.hits.shares[2] for each in every).mean),
        "mean_time_s": None if request.test else _RUN_S,
        "wrong_missions": sum(each.hits.mistaken for each in every),
        "auc": {how: {n: figure(s.mean) for n, s in each.items()} for how, each in aucs.items()},
    }
    title = "The auditory oddball, beside the ambulatory paper"
    request = replace(request, runs=1) if request.test else request
    return report(request, title, rider, figures, _table(aucs))


def _listen(request: Request, number: int, posture: Posture) -> Scored:
    """As in the paper, three runs train and one tests, all in the same posture."""
    train, test = (
        cued_run(
            "auditory",
            request.seed_of(kind, number),
            _TIMING,
            [CHIME] * runs,
            RUN_SEQUENCES,
            posture,
        )
        for kind, runs in enumerate((3, 1))
    )
    return compare(DECODERS, train, [test], request.stand_ins)


def _table(aucs: dict[str, dict[str, Spread]]) -> Table:
    def shown(spread: Spread) -> str:
        return cell(spread.mean, 3) + f" ± {spread.sd:.2f}" * math.isfinite(spread.sd)

    table = plain_table(
        "Table 1. Area under the ROC curve of single sounds",
        (*DECODERS, "Paper"),
        "Mean and SD. sffs is the paper's pipeline. Its own figures are of five people.",
    )
    for how, ours in aucs.items():
        theirs = Spread.of(_PUBLISHED.get(how, _PUBLISHED["sitting"]))
        table.add_row(how.capitalize(), *map(shown, (*ours.values(), theirs)))
    return table
