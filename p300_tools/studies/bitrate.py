"""Wolpaw's bits a selection, which the T9 and the maze paper both use."""

import math

from scipy.special import xlogy


def bits(accuracy: float, choices: int) -> float:
    """Below chance the formula rises again, though nothing is told."""
    if accuracy <= 1 / choices:
        return 0.0
    nats = xlogy(accuracy, accuracy) + xlogy(1 - accuracy, (1 - accuracy) / (choices - 1))
    return math.log2(choices) + float(nats) / math.log(2)
