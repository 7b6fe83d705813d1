"""The planner's result as a value."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from p300_core.geometry import Floats


@dataclass(frozen=True, eq=False)
class Route:
    points: Floats
    """Shape (n, 2), from the chair on."""
    clearance_m: Floats
    """From each point to the nearest obstacle."""

    @cached_property
    def along_m(self) -> Floats:
        return np.cumsum(np.hypot(*np.diff(self.points, axis=0, prepend=self.points[:1]).T))

    @property
    def length_m(self) -> float:
        return float(self.along_m[-1])

    def nearest(self, point: Floats) -> tuple[int, float]:
        """The index of the nearest point, and how far off it is."""
        apart_m = np.hypot(*(self.points - point).T)
        return int(apart_m.argmin()), float(apart_m.min())

    def onwards(self, point: Floats) -> "Route":
        """The rest of it, from where it passes `point`."""
        first, _ = self.nearest(point)
        return Route(self.points[first:], self.clearance_m[first:])
