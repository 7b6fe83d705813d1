"""One journey to one goal: drive, give way, arrive, turn."""

import math
from dataclasses import dataclass

import numpy as np

from navigation.control.braking import braking_s, can_stop
from navigation.control.comfort import Comfort, response_s
from navigation.control.margins import within_limits
from navigation.control.shape_corrector import keeps_clear, slowed_to_safe
from navigation.control.yielding import Touch, seconds_to_meeting
from navigation.failures import Failure, NavigationError
from navigation.manoeuvring import NO_ROOM_TO_TURN
from navigation.mapping.model_builder import Scene
from navigation.pilot import Pilot
from navigation.planning.cost_map import CostMap
from navigation.planning.rectangle import clearance_m, sweeps_clear
from navigation.progress import Progress
from navigation.settings import NavigatorSettings
from p300_core.geometry import Floats, Pose, Velocity, wrap
from p300_core.robot import Robot

_DOUBT_S = 2.0
"""A way that has closed may open again with the next scans."""
_MOST_FORGETTINGS = 3
_REACTION_S = 0.3
_TURNING_ROOM_M = 0.06
"""With less, the last turn is left to a manoeuvre."""
_COURTESY = 0.8
"""The share of a wait for passers-by that does not count against the patience."""
_SETTLING_M_S = 0.1
_PRECISE_M, _OVERRUN_M, _APPROACHES = 0.06, 0.01, 2
_JUMP_M = 0.04
"""A goal moves when the chair's pose on a saved map is corrected."""
_CREEP_M_S, _CREEP_AHEAD_M = 0.1, 0.2
"""The speed of the fastest corner over unseen floor, and how far before that it begins."""


@dataclass(frozen=True)
class Goal:
    pose: Pose
    any_heading: bool = False
    in_odom: bool = False
    """Whether it is fixed in the odometry's frame, and not in the map's."""
    in_base: bool = False
    """Whether it is given from where the chair stands, and so needs no pose on a saved map."""
    precise: bool = False
    """Whether to get as near as sitting at a table needs, if there is room."""


class Mission:
    """Call `step` once a control period until `done`; it raises NavigationError to give up."""

    def __init__(
        self,
        robot: Robot,
        settings: NavigatorSettings,
        costs: CostMap,
        chair: Pose,
        now_s: float,
        precise: bool = False,
    ) -> None:
        if precise:
            settings = settings.model_copy(update={"goal_tolerance_m": _PRECISE_M})
        self._approaches_left = _APPROACHES if precise else 0
        self._robot = robot
        self._settings = settings
        self._pilot = Pilot(robot, settings, costs)
        self._comfort = Comfort(robot)
        self._touch = Touch()
        self._progress = Progress(settings.patience_s, chair, now_s)
        self._in_place, self._reached = False, Pose()
        self._no_way_since_s = math.inf
        self._forgettings = 0
        self.path: Floats = np.empty((0, 2))
        self.remaining_m = 0.0
        self.done = False
        self.settling = False
        """Whether it has arrived, and rolls its last centimetre."""
        self.wanted = Velocity()
        """What it is making for, before comfort has its say."""
        self.creeping = False
        """Whether that is slowed, because it takes the chair over floor that was never seen."""

    def step(self, scene: Scene, goal: Pose, measured: Velocity, now_s: float) -> Velocity:
        """`goal` is in the map, with a yaw of NaN for any heading."""
        chair = scene.chair
        points = chair.to_local(np.vstack([scene.fixed, scene.shadows, scene.moving]))
        error_rad = 0.0 if math.isnan(goal.yaw) else wrap(goal.yaw - chair.yaw)
        askew = abs(error_rad) > math.radians(self._settings.heading_tolerance_deg)
        beyond_m = chair.distance_to(goal) - self._settings.goal_tolerance_m
        overran = self._approaches_left > 0 and beyond_m > _OVERRUN_M
        jumped = beyond_m > 0 and goal.distance_to(self._reached) > _JUMP_M
        if self._in_place and (overran or jumped):
            self._in_place, self._approaches_left = False, self._approaches_left - overran
            self._progress = Progress(self._settings.patience_s, chair, now_s)
        there = beyond_m <= 0 and not self._in_place
        turn = (0.0, 0.0, 0.0, 0.0, error_rad * askew, _TURNING_ROOM_M)
        if there and sweeps_clear(self._robot.footprint.box, *turn, points):
            self._in_place, self.path, self.remaining_m = True, np.empty((0, 2)), 0.0
            self._reached = goal
            self._progress = Progress(self._settings.patience_s, chair, now_s)

        if not self._in_place:
            wanted = self._drive(scene, goal, points, now_s)
        elif askew:
            wanted = self._turn(error_rad, chair, points, now_s)
        else:
            wanted, self.done = Velocity(), measured.at_rest and self._comfort.velocity.at_rest
        slow = self._robot.footprint.rim_m_s(measured) <= _SETTLING_M_S
        self.settling = self._in_place and not askew and slow
        self.wanted = self._with_care(wanted, scene)
        return self._command(self.wanted, measured, scene, points, now_s)

    def hold(self) -> Velocity:
        """Takes back the last step's velocity."""
        return self._comfort.keep(Velocity(), smooth=False)

    def _with_care(self, wanted: Velocity, scene: Scene) -> Velocity:
        robot, unseen = self._robot, scene.chair.to_local(scene.unseen)
        wanted = within_limits(robot, wanted, scene.pace) if scene.pace < 1 else wanted
        rim_m_s = robot.footprint.rim_m_s(wanted)
        self.creeping = bool(rim_m_s and len(unseen)) and not can_stop(
            robot, wanted, unseen, max(response_s(robot), _CREEP_AHEAD_M / rim_m_s), 0.0
        )
        return wanted.scaled(min(_CREEP_M_S / rim_m_s, 1)) if self.creeping else wanted

    def _drive(self, scene: Scene, goal: Pose, points: Floats, now_s: float) -> Velocity:
        self.path, self.remaining_m = np.empty((0, 2)), scene.chair.distance_to(goal)
        try:
            wanted = self._pilot.steer(scene, goal, points, now_s)
        except NavigationError:
            self._no_way_since_s = min(self._no_way_since_s, now_s)
            if now_s - self._no_way_since_s < _DOUBT_S:
                return Velocity()
            if self._forgettings >= _MOST_FORGETTINGS:
                raise
            self._pilot.forget()
            self._forgettings += 1
            return Velocity()
        if not wanted.at_rest:
            self._no_way_since_s = math.inf
        self.path, self.remaining_m = (
            self._pilot.path,
            max(self._pilot.remaining_m, self.remaining_m),
        )
        if self._progress.stalled(self.remaining_m + self._pilot.turning_m, scene.chair, now_s):
            raise NavigationError(Failure.NO_PROGRESS, "the way is blocked")
        return wanted

    def _turn(self, error_rad: float, chair: Pose, points: Floats, now_s: float) -> Velocity:
        if self._progress.stalled(abs(error_rad) * self._robot.footprint.swing_m, chair, now_s):
            raise NavigationError(Failure.NO_ROOM_TO_TURN, NO_ROOM_TO_TURN)
        limit = self._robot.limits.turn_rate_rad_s
        turn = min(max(error_rad / response_s(self._robot), -limit), limit)
        return slowed_to_safe(self._robot, Velocity(0, turn), points) or Velocity()

    def _command(
        self, wanted: Velocity, measured: Velocity, scene: Scene, points: Floats, now_s: float
    ) -> Velocity:
        """Gently towards `wanted`; but comfort gives way to braking in time."""
        robot, comfort = self._robot, self._comfort
        meeting_s = seconds_to_meeting(robot.footprint, scene.chair, wanted, scene.movers)
        chair = scene.chair
        gap_m = clearance_m(robot.footprint.box, chair.x, chair.y, chair.yaw, scene.fixed)
        if self._touch.holds(gap_m, scene.movers, now_s):
            meeting_s = 0.0
        if meeting_s < math.inf:
            wanted = Velocity()
            self._progress.excuse(_COURTESY / robot.control_rate_hz)
        if meeting_s < braking_s(robot.limits, comfort.velocity) + response_s(robot):
            return comfort.keep(Velocity(), smooth=False)
        smooth = comfort.next(wanted, measured)
        if keeps_clear(robot, smooth, points, _REACTION_S):
            return comfort.keep(smooth)
        return comfort.keep(slowed_to_safe(robot, smooth, points) or Velocity(), smooth=False)
