"""A mission to a goal on the saved map: its legs, if it is long, and its second tries."""

import math
from dataclasses import replace

import numpy as np

from navigation.failures import Failure, NavigationError
from navigation.planning.atlas import Atlas
from navigation.planning.instalments import Instalments
from navigation.planning.route import Route
from p300_core.geometry import Floats, Pose

SHUT = "the way there is shut"
_SET_OFF_M, _NEARLY_M = 0.5, 1.5
_MOST_SKIPS = 5
BLOCKED = (Failure.NO_PATH, Failure.GOAL_BLOCKED)


class Journey:
    """Poses are on the map.

    Args:
        leg_m: How far from the chair the cost map is sure to reach.
    """

    def __init__(
        self, atlas: Atlas | None, chair: Pose, goal: Pose, leg_m: float, rate_hz: float
    ) -> None:
        self._start, self._goal, self._leg_m = chair, goal, leg_m
        self._joined = not atlas or atlas.joins(chair.xy, goal.xy)
        self._work = Instalments(atlas.route(chair.xy, goal.xy), rate_hz / 2) if atlas else None
        self.onwards: Route | None = None
        """From the end of this leg to the goal; None on the last leg."""
        self._skips = 0
        self.trusts_map, self.trusts_memory, self.may_be_precise = True, True, True

    def aim(self, chair: Pose) -> Pose | None:
        """The end of this leg; None while the route is still sought."""
        if self._work:
            if (points := self._work.advance()) is None:
                return None
            self._work = None
            self._begin_leg(points, chair)
        elif self.onwards and math.dist(self.onwards.points[0], chair.xy) < self._leg_m / 2:
            self._begin_leg(self.onwards.points, chair)
        if self.onwards is None:
            return self._goal
        return replace(Pose(*self.onwards.points[0].tolist()), yaw=math.nan)

    def recover(self, error: NavigationError, chair: Pose, precise: bool) -> None:
        """Gives up the next thing that may be in the way, or else raises."""
        blocked, onwards = error.failure in BLOCKED, self.onwards
        nearly = chair.distance_to(self._goal) < _NEARLY_M or error.failure is Failure.GOAL_BLOCKED
        if blocked and self.trusts_memory and chair.distance_to(self._start) < _SET_OFF_M:
            self.trusts_memory = False  # A door that was shut an hour ago may be open now.
        elif onwards and error.failure is Failure.GOAL_BLOCKED and self._skips < _MOST_SKIPS:
            self._skips += 1  # Something stands at the end of the leg.
            self._begin_leg(onwards.points[onwards.along_m > 1], Pose(math.inf))
        elif precise and self.may_be_precise and nearly:
            self.may_be_precise = False
        elif blocked and self.trusts_map and not self._joined:
            self.trusts_map, self.onwards = False, None  # It was made while that way was shut.
        else:
            raise (
                NavigationError(error.failure, SHUT) if error.failure is Failure.NO_PATH else error
            )

    def _begin_leg(self, points: Floats, chair: Pose) -> None:
        beyond = np.abs(points - chair.xy).max(axis=1, initial=0) > 0.7 * self._leg_m
        rest = points[beyond.argmax() :] if beyond.any() else None
        self.onwards = None if rest is None else Route(rest, np.zeros(len(rest)))
