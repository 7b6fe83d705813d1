"""Steers along a manoeuvre, which it keeps fitted to the chair and to the latest obstacles."""

import math

import numpy as np

from navigation.control.comfort import response_s
from navigation.control.margins import REVERSE_SHARE, fastest_rim_m_s
from navigation.mapping.model_builder import Scene
from navigation.planning.band import SPACING_M, STIFF, SUPPLE, longest_step_m, relax, resampled
from navigation.planning.manoeuvre import Manoeuvre
from navigation.planning.rectangle import COMFORT_M, clearances_m, most_covered
from p300_core.geometry import Floats, Pose, Velocity, wrap
from p300_core.robot import Robot

_SLOWEST = 0.4  # Share of the top speeds with no clearance to spare.
_LEAST_M = 0.018
"""A manoeuvre that cannot be eased to this clearance is given up."""
PATIENT_CYCLES = 3
"""The noise of one scan can take that clearance away."""
_ASTRAY_M, _THERE_M = 0.15, 0.02
_FIRST_ROUNDS, _ROUNDS = 12, 2
_RELAXED, _NEAR = 160, 50
"""So many poses ahead are kept fitted, and so many could sweep what is unseen beside the chair."""
_FEW_UNSEEN = 6


class Follower:
    """Aims at the pose that the manoeuvre reaches one response time from now."""

    def __init__(self, robot: Robot, manoeuvre: Manoeuvre, scene: Scene) -> None:
        self._robot, self._box, self._swing_m = robot, robot.footprint.box, robot.footprint.swing_m
        self._response_s = response_s(robot)
        self.target = manoeuvre.target
        self.band = resampled(manoeuvre.path, self._swing_m)
        """Rows of (x, y, yaw, gear), from the chair on."""
        self._unseen = 0
        self._rounds = _FIRST_ROUNDS
        self._clearance_m = np.zeros(len(self.band))
        self.cycles = self._pinched = 0
        self.pinch: Pose | None = None
        """Where it was given up for want of room."""

    @property
    def gear(self) -> int:
        return int(self.band[1, 3])

    @property
    def shunting(self) -> bool:
        return bool(np.any(self.band[1:, 3] < 0))

    @property
    def remaining_m(self) -> float:
        return float(np.hypot(*np.diff(self.band[:, :2], axis=0).T).sum())

    @property
    def turning_rad(self) -> float:
        """All the turning that is still to come."""
        return float(np.abs(np.diff(self.band[:, 2])).sum())

    def update(self, scene: Scene) -> bool:
        """Whether it still leads from where the chair is, and is still clear."""
        if not self._catch_up(scene.chair):
            return False
        if longest_step_m(self.band, self._swing_m) > 1.7 * SPACING_M:
            self.band = resampled(self.band, self._swing_m)
        box, band, near = self._box, self.band[:_RELAXED], self.band[:_NEAR]
        # Pulled taut, it would cut across the unseen floor that the search went round.
        damping = STIFF if len(scene.unseen) > _FEW_UNSEEN else SUPPLE
        relax(box, band, np.vstack([scene.fixed, scene.shadows]), self._rounds, damping)
        self._rounds = _ROUNDS
        self._clearance_m = clearance_m = clearances_m(box, band, scene.fixed)
        hidden_m = clearances_m(box, band, scene.shadows)
        # A chair that stands nearer than it should may leave, if it gets no nearer.
        least_m = min(_LEAST_M, max(clearance_m[0] - 0.005, 0.002))
        spare_m = np.minimum(clearance_m, hidden_m)[1:] - least_m
        self._pinched = self._pinched + 1 if spare_m.min() < 0 else 0
        self.cycles += 1
        if self._pinched >= PATIENT_CYCLES or spare_m.min() <= -least_m:
            self.pinch = Pose(*band[spare_m.argmin() + 1, :3])
            return False
        # A plan knows only the unseen places that were then within reach of a turn.
        unseen = most_covered(box, near, scene.unseen)
        self._unseen = unseen if self.cycles == 1 else self._unseen
        return unseen <= 1.5 * self._unseen + _FEW_UNSEEN

    def velocities(self, paces: tuple[float, ...]) -> list[Velocity]:
        """For each share of the speed that the room allows."""
        leg = self.band[: min(self._leg_end() + 1, len(self._clearance_m))]
        steps = np.diff(leg, axis=0)
        onwards_m = steps[:, 0] * np.cos(leg[1:, 2]) + steps[:, 1] * np.sin(leg[1:, 2])
        lengths_m = np.maximum(self.gear * onwards_m, 0)
        times_s = np.cumsum([0, *self._durations_s(lengths_m, np.abs(steps[:, 2]))])
        # At a crawl the chair responds sooner, and looking as far ahead would cut corners.
        room = self._clearance_m[:4].min()
        ahead_s = self._response_s * np.interp(room, (0.04, 0.1), (0.5, 1))
        then_s, limits = np.multiply(paces, ahead_s), self._robot.limits
        speeds = np.interp(then_s, times_s, np.cumsum([0, *lengths_m])) / ahead_s
        turns = (np.interp(then_s, times_s, leg[:, 2]) - leg[0, 2]) / ahead_s
        excess = np.maximum(speeds / limits.speed_m_s, abs(turns) / limits.turn_rate_rad_s).clip(1)
        pairs = zip((self.gear * speeds / excess).tolist(), (turns / excess).tolist(), strict=True)
        return [Velocity(*pair) for pair in pairs]

    def _leg_end(self) -> int:
        """The last pose before the gear changes."""
        changes = np.flatnonzero(self.band[1:, 3] != self.gear)
        return int(changes[0]) if len(changes) else len(self.band) - 1

    def _catch_up(self, chair: Pose) -> bool:
        """Drops what has been driven, and ties the band to the chair."""
        band, end = self.band, self._leg_end()
        ahead = math.ceil(2 * self._response_s * self._robot.limits.speed_m_s / SPACING_M)
        here = np.array([chair.x, chair.y, band[0, 2] + wrap(chair.yaw - band[0, 2])])
        scale = (1, 1, self._swing_m)
        apart = (band[: min(end, 2 * ahead) + 1, :3] - here) * scale
        apart_m = np.linalg.norm(apart, axis=1)
        passed = int(apart_m.argmin())
        if apart_m[passed] > _ASTRAY_M:
            return False
        # Where it turns one way only to turn back, the rest of that fold is skipped.
        if len(again := np.flatnonzero(apart_m[passed + 2 :] < 2 * _THERE_M)):
            passed += 2 + int(again[-1])
        if passed == end:
            last = (band[end, :3] - band[end - 1, :3]) * scale
            passed -= bool(apart[end] @ last > _THERE_M * np.linalg.norm(last))
        if passed == len(band) - 1:
            return False
        self.band = band[passed:]
        self.band[0, :3] = here
        leg = self.band[: self._leg_end() + 1]
        if len(leg) < len(self.band) and np.hypot(*np.diff(leg[:, :2], axis=0).T).sum() < _THERE_M:
            leg[:, 3] *= -1  # What is left of it is a turn, which either gear can make.
        return True

    def _durations_s(self, lengths_m: Floats, turns_rad: Floats) -> Floats:
        limits, clearance_m = self._robot.limits, self._clearance_m[: len(lengths_m) + 1]
        clearance_m = np.minimum(clearance_m[:-1], clearance_m[1:])
        top_m_s = limits.speed_m_s * (1 if self.gear > 0 else REVERSE_SHARE)
        quickest_s = np.maximum(
            lengths_m / limits.speed_m_s, turns_rad / (0.8 * limits.turn_rate_rad_s)
        )
        rims_m = lengths_m + turns_rad * self._swing_m + 1e-9
        times_s = np.maximum.reduce(
            [
                quickest_s / (_SLOWEST + (1 - _SLOWEST) * clearance_m / COMFORT_M),
                rims_m / fastest_rim_m_s(self._robot, clearance_m),
                lengths_m / top_m_s,
            ]
        )
        # Brake early for what comes.
        gains = np.cumsum(0.5 * limits.acceleration_m_s2 * rims_m)
        squared = np.minimum.accumulate(((rims_m / times_s) ** 2 + gains)[::-1])[::-1] - gains
        return rims_m / np.sqrt(squared)
