"""What five people did in Iturrate et al., Tables I to IV and VI to IX, as printed there."""

from dataclasses import dataclass

import numpy as np

from p300_core.geometry import Floats
from p300_core.statistics import Spread


@dataclass(frozen=True, eq=False)
class Task:
    number: int
    best_path_m: float
    best_time_s: float
    spreads: dict[str, Spread]
    """By the names of `metrics.measure`."""
    rates: Floats
    """Table VII, of shape (rider, trial, rate)."""
    intra: Floats
    """Table VIII: for each rider."""
    inter: Floats
    """Table IX, of shape (rider, rider)."""


# Min, max, mean and SD in Task 1, then in Task 2. Of a metric in two tables, the finer is kept.
_SPREADS = {
    "success":           ((1, 1, 1, 0),                 (1, 1, 1, 0)),
    "path_length_m":     ((12.84, 19.02, 15.74, 1.99),  (37.52, 41.44, 39.31, 1.33)),
    "time_s":            ((448, 834, 571, 123),         (507, 918, 659, 130)),
    "path_ratio":        ((1.07, 1.59, 1.20, 0.06),     (1.10, 1.22, 1.16, 0.02)),
    "time_ratio":        ((6, 10, 5.40, 1.54),          (2, 4, 2.75, 0.28)),
    "collisions":        ((0, 0, 0, 0),                 (0, 0, 0, 0)),
    "accuracy":          ((0.85, 1, 0.93, 0.05),        (0.77, 1, 0.92, 0.07)),
    "useful_accuracy":   ((0.88, 1, 0.95, 0.04),        (0.81, 1, 0.94, 0.07)),
    "errors":            ((0, 4, 1.6, 1.35),            (0, 7, 1.9, 2.13)),
    "useless_errors":    ((0, 3, 1.3, 1.16),            (0, 6, 1.5, 1.9)),
    "useful_errors":     ((0, 1, 0.3, 0.48),            (0, 1, 0.4, 0.52)),
    "mission_time_s":    ((53.8, 64.2, 59.4, 2.9),      (63.1, 80.8, 72.1, 5.6)),
    "far_row":           ((0, 1, 0.1, 0.3),             (0, 4, 2.7, 1.3)),
    "middle_row":        ((0, 4, 1.7, 1.1),             (1, 10, 4.3, 2.8)),
    "near_row":          ((1, 9, 5.6, 2.4),             (1, 9, 3.7, 2.5)),
    "left_turns":        ((0, 2, 1.1, 0.6),             (0, 1, 0.1, 0.3)),
    "right_turns":       ((1, 6, 2.1, 1.6),             (0, 1, 0.1, 0.32)),
    "validations":       ((8, 14, 9.6, 1.9),            (7, 12, 9.2, 1.9)),
    "usability_rate":    ((2.0, 2.4, 2.1, 0.1),         (2.0, 2.6, 2.2, 0.2)),
    "misunderstandings": ((0, 0, 0, 0),                 (0, 0, 0, 0)),
    "missions":          ((8, 14, 9.6, 1.9),            (7, 12, 9.2, 1.93)),
    "velocity_m_s":      ((0.10, 0.15, 0.13, 0.01),     (0.16, 0.19, 0.18, 0.01)),
    "motion_s":          ((100, 160, 124.4, 19),        (206, 247, 220, 12)),
    "least_clearance_m": ((0.67, 0.88, 0.79, 0.07),     (0.47, 0.71, 0.61, 0.07)),
    "mean_clearance_m":  ((2.83, 3.16, 3.02, 0.12),     (3.19, 3.34, 3.28, 0.05)),
    "da":                ((0.18, 0.67, 0.40, 0.18),     (0.88, 1.00, 0.95, 0.05)),
    "pm_m":              ((1.44, 1.90, 1.68, 0.20),     (3.71, 5.12, 4.44, 0.66)),
    "tm_s":              ((11.22, 14.50, 12.86, 1.29),  (19.77, 28.07, 24.27, 3.34)),
    "ca":                ((0.17, 0.39, 0.28, 0.09),     (0.00, 0.06, 0.02, 0.26)),
    "sa":                ((0.00, 0.08, 0.01, 0.03),     (0.00, 0.57, 0.30, 0.20)),
}  # fmt: skip


def _symmetric(*above_diagonal: float) -> Floats:
    matrix = np.zeros((5, 5))
    matrix[np.triu_indices(5, 1)] = above_diagonal
    return matrix + matrix.T + np.eye(5)


TASKS = {
    "s-circuit": Task(
        number=1,
        best_path_m=12,
        best_time_s=80,
        spreads={name: Spread(*tasks[0]) for name, tasks in _SPREADS.items()},
        rates=np.array(
            [
                [[2.15, 1.01, 1.86, 0.13], [2.20, 1.03, 1.94, 0.13]],
                [[2.21, 1.01, 1.44, 0.20], [2.00, 1.00, 2.36, 0.00]],
                [[2.21, 0.93, 1.62, 0.25], [2.16, 0.98, 1.64, 0.20]],
                [[2.23, 1.01, 1.16, 0.22], [2.15, 0.97, 1.66, 0.11]],
                [[2.23, 1.12, 1.43, 0.00], [2.14, 1.07, 1.93, 0.00]],
            ]
        ),
        intra=np.array([1.000, 0.865, 0.998, 0.945, 0.960]),
        inter=_symmetric(0.962, 0.987, 0.953, 0.981, 0.944, 0.952, 0.977, 0.978, 0.980, 0.984),
    ),
    "corridor": Task(
        number=2,
        best_path_m=32,
        best_time_s=227,
        spreads={name: Spread(*tasks[1]) for name, tasks in _SPREADS.items()},
        rates=np.array(
            [
                [[1.66, 0.83, 4.68, 0.00], [1.90, 0.95, 3.71, 0.00]],
                [[1.87, 0.89, 3.67, 0.09], [1.57, 0.79, 4.34, 0.00]],
                [[2.03, 0.78, 2.54, 0.39], [1.90, 0.74, 3.10, 0.25]],
                [[1.99, 0.92, 3.09, 0.15], [1.90, 0.86, 3.58, 0.17]],
                [[1.64, 0.82, 4.48, 0.00], [1.78, 0.79, 3.76, 0.10]],
            ]
        ),
        intra=np.array([0.985, 0.989, 0.983, 0.992, 0.994]),
        inter=_symmetric(0.960, 0.917, 0.953, 0.998, 0.964, 0.988, 0.970, 0.990, 0.926, 0.961),
    ),
}
