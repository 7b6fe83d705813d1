"""The paper's tables, with the simulated riders beside its people."""

from collections.abc import Iterator, Mapping

import numpy as np
from rich.table import Table

from bci_nodes.paradigms.wheelchair.published import Task
from p300_core.statistics import Spread
from p300_sim.paradigms.wheelchair.variability import Variability
from p300_sim.studies.tables import Row, cell, side_by_side, spread_table

_COUNT = -1
_METRICS = {
    "success": ("Task success", _COUNT),
    "path_length_m": ("Path length (m)", 2),
    "time_s": ("Time (s)", 0),
    "path_ratio": ("Path optimality ratio", 2),
    "time_ratio": ("Time optimality ratio", 2),
    "collisions": ("Collisions", _COUNT),
    "accuracy": ("Real BCI accuracy", 2),
    "useful_accuracy": ("Useful BCI accuracy", 2),
    "errors": ("Total errors", _COUNT),
    "useless_errors": ("Useless errors", _COUNT),
    "useful_errors": ("Useful errors", _COUNT),
    "mission_time_s": ("Mission time (s)", 1),
    "far_row": ("1st grid row (8 m)", _COUNT),
    "middle_row": ("2nd grid row (4 m)", _COUNT),
    "near_row": ("3rd grid row (2 m)", _COUNT),
    "left_turns": ("Left arrow", _COUNT),
    "right_turns": ("Right arrow", _COUNT),
    "validations": ("Validations", _COUNT),
    "usability_rate": ("Selections a mission", 2),
    "misunderstandings": ("Misunderstandings", _COUNT),
    "missions": ("Missions", _COUNT),
    "velocity_m_s": ("Velocity (m/s)", 2),
    "motion_s": ("Time in motion (s)", 1),
    "least_clearance_m": ("Clearance, min (m)", 2),
    "mean_clearance_m": ("Clearance, mean (m)", 2),
    "da": ("DA, discriminant", 2),
    "pm_m": ("PM, path a mission (m)", 2),
    "tm_s": ("TM, time a mission (s)", 2),
    "ca": ("CA, control", 2),
    "sa": ("SA, supervisory", 2),
}
"""The label of each, and its decimals."""
_TABLES = (
    (
        "Table I. Wheelchair performance",
        "success path_length_m time_s path_ratio time_ratio collisions useful_accuracy",
        "Ratios are to {task.best_path_m:g} m and {task.best_time_s:g} s. The paper's do not all"
        " follow from its own paths and times.",
    ),
    (
        "Table II. Pattern recognition",
        "accuracy useful_accuracy errors useless_errors useful_errors mission_time_s",
        "A simulated rider never makes use of an error, so its useful accuracy is the real one.",
    ),
    (
        "Table III. Graphical interface",
        "far_row middle_row near_row left_turns right_turns validations usability_rate"
        " misunderstandings",
        "A simulated rider cannot misunderstand the screen.",
    ),
    (
        "Table IV. Navigation",
        "success missions collisions path_length_m velocity_m_s motion_s least_clearance_m"
        " mean_clearance_m",
        "Clearance is from the chair's true outline to the nearest obstacle, during missions. The"
        " paper does not say how it measured its own, so the two may not compare.",
    ),
    (
        "Table VI. Activity",
        "da pm_m tm_s ca sa",
        "DA, CA and SA are shares of the selections other than validations, as the paper's are.",
    ),
)


def spread_tables(simulated: Mapping[str, Spread], task: Task) -> Iterator[Table]:
    def row(name: str) -> Row:
        label, decimals = _METRICS[name]
        counted = decimals == _COUNT
        return Row(
            label, simulated.get(name), task.spreads[name], 2 if counted else decimals, counted
        )

    for title, names, note in _TABLES:
        yield spread_table(title, map(row, names.split()), note.format(task=task))


def variability_tables(simulated: Variability, task: Task) -> Iterator[Table]:
    people = len(task.intra)
    absent = (0, people - len(simulated.intra))
    rates = np.pad(simulated.rates, (absent, (0, 0)), constant_values=np.nan)
    intra = np.pad(simulated.intra, absent, constant_values=np.nan)
    inter = np.pad(simulated.inter, absent, constant_values=np.nan)
    names = [f"P{number + 1}" for number in range(people)]

    table = side_by_side(
        "Table VII. Rates a minute",
        ("sel.", "miss.", "dist.", "err."),
        "Selections, missions, metres and useless errors: the mean of each rider's runs. The"
        " simulated P1 to P5 are no models of the paper's.",
    )
    for name, ours, theirs in zip(names, rates, task.rates.mean(axis=1), strict=True):
        table.add_row(name, *(cell(rate, 2) for rate in (*ours, *theirs)))
    yield table

    table = side_by_side(
        "Table VIII. Variability within a rider",
        ("r",),
        "Pearson's r between the rates of two runs; the mean over all pairs. It needs two runs.",
    )
    for name, ours, theirs in zip(names, intra, task.intra, strict=True):
        table.add_row(name, cell(ours, 3), cell(theirs, 3))
    yield table

    table = side_by_side(
        "Table IX. Variability between riders",
        names[1:],
        "Pearson's r between two riders' rates, run by run. The simulated riders share one way of"
        " choosing and one kind of EEG, so their likeness says nothing about people.",
    )
    for row, name in enumerate(names[:-1]):
        cells = (
            cell(matrix[row, column], 3) if column > row else ""
            for matrix in (inter, task.inter)
            for column in range(1, people)
        )
        table.add_row(name, *cells)
    yield table
