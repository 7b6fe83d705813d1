"""Steers along a manoeuvre, slowly where it is tight."""

import math

import numpy as np

from navigation.control.comfort import response_s
from navigation.planning.manoeuvre import FEW_UNSEEN, Manoeuvre, most_unseen
from navigation.planning.pose_search import COMFORT_M, any_swings_into, clearances_m
from p300_core.geometry import Floats, Pose, Velocity, wrap
from p300_core.robot import Robot

_SUBSTEPS = 8
_SLOWEST = 0.4  # Share of the top speeds with no clearance to spare.


class Follower:
    """Aims at the pose that the manoeuvre reaches one response time from now."""

    def __init__(self, robot: Robot, manoeuvre: Manoeuvre) -> None:
        self._robot = robot
        self._manoeuvre = manoeuvre
        self._response_s = response_s(robot)
        poses = manoeuvre.poses
        lengths_m = np.hypot(*np.diff(poses[:, :2], axis=0).T)
        times_s = self._durations_s(lengths_m, np.abs(np.diff(poses[:, 2])))
        table = np.column_stack([poses, np.cumsum([0, *times_s]), np.cumsum([0, *lengths_m])])
        steps = np.arange((len(poses) - 1) * _SUBSTEPS + 1) / _SUBSTEPS
        self._x, self._y, self._yaw, self._time_s, self._along_m = (
            np.interp(steps, np.arange(len(poses)), column) for column in table.T
        )
        self._index = 0
        self.astray_m = 0.0
        """How far a corner may be from where the manoeuvre has it."""

    @property
    def ahead(self) -> Floats:
        """The poses still to come."""
        return self._manoeuvre.poses[self._index // _SUBSTEPS + 1 :]

    @property
    def remaining_m(self) -> float:
        return float(self._along_m[-1] - self._along_m[self._index])

    @property
    def turning_rad(self) -> float:
        """All the turning that is still to come."""
        return float(np.abs(np.diff(self._yaw[self._index :])).sum())

    def locate(self, chair: Pose) -> None:
        stop = np.searchsorted(self._time_s, self._time_s[self._index] + 2 * self._response_s) + 1
        span = np.s_[self._index : stop]
        askew = (self._yaw[span] - chair.yaw + math.pi) % math.tau - math.pi
        apart_m = np.hypot(self._x[span] - chair.x, self._y[span] - chair.y)
        errors_m = np.hypot(apart_m, 0.5 * self._robot.footprint.swing_m * askew)
        self._index += int(errors_m.argmin())
        self.astray_m = float(errors_m.min())

    def still_clear(self, points: Floats, shadows: Floats) -> bool:
        """Whether nothing has turned up that takes much of the room that the rest was given."""
        box = self._robot.footprint.box
        if any_swings_into(box, self.ahead, shadows):
            return False
        planned_m = self._manoeuvre.clearance_m[self._index // _SUBSTEPS + 1 :]
        now_m = clearances_m(box, self.ahead, points)
        return bool(np.all(now_m >= 0.5 * planned_m + np.minimum(0.02, 0.3 * planned_m)))

    def blinder_than_planned(self, unseen: Floats) -> bool:
        """A plan knows only the unseen places that were then within reach of a turn."""
        covers = most_unseen(self._robot.footprint.box, self.ahead, unseen)
        return covers > 1.5 * self._manoeuvre.unseen + FEW_UNSEEN

    def velocity(self, chair: Pose, pace: float) -> Velocity:
        index, limits = self._index, self._robot.limits
        then_s = self._time_s[index] + pace * self._response_s
        length_m = np.interp(then_s, self._time_s, self._along_m) - self._along_m[index]
        turn_rad = np.interp(then_s, self._time_s, self._yaw) - self._yaw[index]
        error = Pose(self._x[index], self._y[index], self._yaw[index]).relative(chair)
        length_m = max(length_m - error.x, 0)
        settle_m = max(3 * length_m, 0.8 * self._robot.footprint.swing_m)
        back_rad = -math.atan(error.y / settle_m) * min(length_m / (0.1 * pace), 1)
        speed = float(length_m / self._response_s)
        turn = float((turn_rad + wrap(back_rad - error.yaw)) / self._response_s)
        excess = max(speed / limits.speed_m_s, abs(turn) / limits.turn_rate_rad_s, 1)
        return Velocity(speed / excess, turn / excess)

    def _durations_s(self, lengths_m: Floats, turns_rad: Floats) -> Floats:
        limits, clearance_m = self._robot.limits, self._manoeuvre.clearance_m
        room = np.minimum(clearance_m[:-1], clearance_m[1:]) / COMFORT_M
        quickest_s = np.maximum(
            lengths_m / limits.speed_m_s, turns_rad / (0.8 * limits.turn_rate_rad_s)
        )
        times_s = quickest_s / (_SLOWEST + (1 - _SLOWEST) * room)
        speeds = lengths_m / times_s
        for step in reversed(range(len(speeds) - 1)):  # Brake early for what comes.
            if lengths_m[step]:
                gain = 0.5 * limits.acceleration_m_s2 * lengths_m[step]
                speeds[step] = min(speeds[step], math.sqrt(speeds[step + 1] ** 2 + gain))
                times_s[step] = lengths_m[step] / speeds[step]
        return times_s
