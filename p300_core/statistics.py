"""The figures that studies and reports share. One that cannot be told is NaN."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass

import numpy as np


@dataclass(frozen=True)
class Spread:
    min: float
    max: float
    mean: float
    sd: float

    @staticmethod
    def of(values: Iterable[float]) -> "Spread":
        known = np.array([value for value in values if math.isfinite(value)], float)
        if not len(known):
            return Spread(*[math.nan] * 4)
        sd = known.std(ddof=1) if len(known) > 1 else math.nan
        return Spread(known.min(), known.max(), known.mean(), sd)

    def figures(self) -> dict[str, float | None]:
        return {name: figure(value) for name, value in asdict(self).items()}


def figure(value: float, decimals: int = 4) -> float | None:
    """JSON has no NaN."""
    return round(float(value), decimals) if math.isfinite(value) else None


def ratio(part: float, whole: float) -> float:
    return part / whole if whole else math.nan


def bits(accuracy: float, choices: int) -> float:
    """Wolpaw's, for one selection. Below chance his formula rises again, though nothing is told."""
    if accuracy <= 1 / choices:
        return 0.0
    wrong = (1 - accuracy) * math.log2((1 - accuracy) / (choices - 1) or 1)
    return math.log2(choices) + accuracy * math.log2(accuracy) + wrong
