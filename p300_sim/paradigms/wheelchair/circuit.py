"""The study of one circuit.

Each of the five riders has its own seed and calibration, but all have the same kind of EEG and the
same way of choosing. A run's seed depends only on `--seed` and its number. It allows 50 ms from the
end of an epoch to its effect, and gives up after 1,800 s.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bci_nodes.paradigms.wheelchair.published import TASKS, Task
from p300_core.statistics import Spread, figure, ratio
from p300_sim.paradigms.wheelchair.metrics import measure, rates
from p300_sim.paradigms.wheelchair.runs import PRESETS, Run, as_case, ride_all, simulator_of
from p300_sim.paradigms.wheelchair.tables import spread_tables, variability_tables
from p300_sim.paradigms.wheelchair.variability import Variability, variability
from p300_sim.simulators import TITLES, ready
from p300_sim.studies.study import Findings, Request, report
from p300_sim.studies.tables import cell

_RATES = ("selections", "missions", "distance_m", "errors")


def study(request: Request) -> Findings:
    ready(simulator_of(request))
    models, runs = ride_all(request)
    return findings(request, runs, [model.auc for model in models])


def findings(request: Request, runs: Sequence[Run], aucs: Sequence[float]) -> Findings:
    """`aucs` has the calibration AUC of each rider."""
    task, simulator = TASKS[request.name], ready(simulator_of(request))
    measured = [measure(run, task) for run in runs]
    spreads = {name: Spread.of(each[name] for each in measured) for name in measured[0]}
    likeness = variability(
        [np.array([rates(run) for run in runs if run.rider == rider]) for rider in range(len(aucs))]
    )

    def total(name: str) -> float:
        return sum(getattr(run.score, name) for run in runs)

    standing_s = total("time_s") - sum(run.motion_s for run in runs)
    accuracy = ratio(total("right_selections"), total("selections"))
    selection_s = ratio(standing_s, total("selections"))
    figures: dict[str, object] = {
        "simulator": simulator,
        "runs": len(runs),
        "success_rate": figure(spreads["success"].mean),
        "accuracy": figure(accuracy),
        "mean_time_s": figure(spreads["time_s"].mean, 1),
        "mean_selection_s": figure(selection_s, 2),
        "wrong_missions": total("wrong_missions"),
        "failed_missions": total("failed_missions"),
        "collisions": total("collisions"),
        "mean_path_length_m": figure(spreads["path_length_m"].mean, 2),
        "best_path_m": task.best_path_m,
        "path_ratio": figure(spreads["path_ratio"].mean),
        "calibration_aucs": [figure(auc) for auc in aucs],
        **_table_figures(spreads, likeness, task),
    }
    outcome = (
        f"Finished {total('success')} of {len(runs)}. Collisions {total('collisions')}, wrong"
        f" missions {total('wrong_missions')}, failed missions {total('failed_missions')}.\n"
        f"Accuracy {cell(accuracy, 3)}, at {cell(selection_s, 1)} s a selection."
    )
    preset = PRESETS[request.preset]
    lines = (
        "The riders, EEG, chair and room are simulated. The paper had 5 people, 2 runs each.\n"
        f"Synthetic riders: {len(aucs)}. The {preset.decoder} decoder, {preset.summary}.\n"
        f"The chair is in {TITLES[simulator]}.\n\n"
    )
    title = f"Simulation of the {request.name}, beside Task {task.number} of Iturrate et al."
    tables = (*spread_tables(spreads, task), *variability_tables(likeness, task))
    cases = [as_case(request.name, f"run {n}", run.score) for n, run in enumerate(runs, 1)]
    return replace(report(request, title, lines + outcome, figures, *tables), cases=cases)


def _table_figures(
    spreads: dict[str, Spread], likeness: Variability, task: Task
) -> dict[str, object]:
    return {
        "metrics": {
            name: {
                "simulated": spreads[name].figures() if name in spreads else None,
                "paper": published.figures(),
            }
            for name, published in task.spreads.items()
        },
        "variability": {
            "simulated": _variability_figures(likeness),
            "paper": _variability_figures(
                Variability(task.rates.mean(axis=1), task.intra, task.inter)
            ),
        },
    }


def _variability_figures(likeness: Variability) -> dict[str, object]:
    return {
        "per_minute": [dict(zip(_RATES, map(figure, row), strict=True)) for row in likeness.rates],
        "intra": list(map(figure, likeness.intra)),
        "inter": [list(map(figure, row)) for row in likeness.inter],
    }
