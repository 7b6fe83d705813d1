"""Decides when the chair's Reach must be found again, and spreads that work over cycles."""

import math

import cv2
import numpy as np

from navigation.mapping.model_builder import Scene
from navigation.planning.instalments import Instalments
from navigation.planning.survey import survey
from p300_core.grid import FREE, OCCUPIED, Grid
from p300_core.reach import Reach
from p300_core.robot import Robot

_FARTHEST_M = 12.0
_SOONEST_S, _LATEST_S = 1.0, 10.0
_NEW_CELLS = 3


class Surveyor:
    def __init__(self, robot: Robot, map_side_m: float) -> None:
        self._robot = robot
        self._reach_m = min(map_side_m / 2, _FARTHEST_M)
        self.sight_m = 1.42 * self._reach_m + robot.footprint.swing_m
        """How far round the chair a scene must go."""
        self._begun_s = -math.inf
        self.forget()

    def forget(self) -> None:
        self._reach: Reach | None = None
        self._scene: Scene | None = None
        self._work: Instalments[Reach] | None = None

    def step(self, scene: Scene, now_s: float) -> Reach | None:
        """The latest that was found from where the chair stands."""
        if self._reach and not self._reach.is_from(scene.chair):
            self.forget()
        if self._work is None and self._outdated(scene, abs(now_s - self._begun_s)):
            self._scene, self._begun_s = scene, now_s
            work = survey(scene, self._robot.footprint, self._reach_m)
            # An idle navigator does little else, so it can spare more.
            self._work = Instalments(work, self._robot.control_rate_hz / 1.4)
        if self._work and (reach := self._work.advance()):
            self._reach, self._work = reach, None
        return self._reach

    def _outdated(self, scene: Scene, age_s: float) -> bool:
        old = self._scene
        if old is None or age_s > _LATEST_S or old.sees_behind != scene.sees_behind:
            return True
        return age_s > _SOONEST_S and _changed(old.grid, scene.grid)


def _changed(old: Grid, new: Grid) -> bool:
    """By more than the flicker along an edge."""
    for kind, (one, other) in ((OCCUPIED, (old, new)), (OCCUPIED, (new, old)), (FREE, (old, new))):
        near = cv2.dilate((one.cells == kind).view(np.uint8), np.ones((5, 5), np.uint8))
        if np.count_nonzero((other.cells == kind) & (near == 0)) >= _NEW_CELLS:
            return True
    return False
