"""A logged ride's figures, for its report."""

import math
from dataclasses import dataclass

from bci_nodes.logged.ride import Ride


@dataclass(frozen=True)
class Metric:
    name: str
    value: float
    """NaN if the log cannot tell."""
    form: str = "{:.2f}"
    published: tuple[float, ...] = ()

    def shown(self, value: float) -> str:
        return "\N{EN DASH}" if math.isnan(value) else self.form.format(value)


@dataclass(frozen=True)
class Metrics:
    rows: list[Metric]
    papers: tuple[str, ...] = ()
    """The headings of the published figures."""


def selections(ride: Ride, *more: Metric) -> Metrics:
    speed = Metric("A selection (s)", ride.selection_s)
    return Metrics([Metric("Accuracy", ride.accuracy, "{:.1%}"), speed, *more])
