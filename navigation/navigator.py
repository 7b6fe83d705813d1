"""From scans and odometry to a map and a velocity."""

import math
from dataclasses import replace

from navigation.failures import Failure, NavigationError
from navigation.mapping.model_builder import ModelBuilder, Scene
from navigation.mission import Goal, Mission
from navigation.pilot import sight_m
from navigation.planning.cost_map import CostMap
from navigation.planning.pose_space import prepare
from navigation.sensors import Sensors
from navigation.settings import NavigatorSettings
from navigation.surveyor import Surveyor
from p300_core.geometry import Pose, Velocity
from p300_core.grid import Grid
from p300_core.reach import Reach
from p300_core.robot import Robot
from p300_core.scan import Scan

_FARTHEST_GOAL_M = 10_000
_STALL_S = 0.7
"""The safety node has braked for a cycle that is so late. A shorter delay is only a pause."""
_UNREAD_S = 3.0
_GLIMPSE_S = 1.0
"""A late scan of what is behind halts the chair, but changes no plan."""
REVERSING = "reversing"
_CREEPING = "creeping: the chair cannot see beside it"
STALLED = "the navigator stalled"


class Navigator:
    """Feed `sensors`, and call `cycle` once a control period."""

    def __init__(self, robot: Robot, settings: NavigatorSettings) -> None:
        self._robot = robot
        self._settings = settings
        self._goal = Goal(Pose())
        self.sensors = Sensors(robot)
        self.mission: Mission | None = None
        self._unread = ""
        self.longest_cycle_s = 1 / robot.control_rate_hz + _STALL_S
        self._cycled_s = self._read_s = 0.0
        self._behind_s = -math.inf
        prepare(robot.footprint)
        self._begin_map()

    @property
    def grid(self) -> Grid | None:
        return self._model.grid

    @property
    def pose(self) -> Pose:
        """The chair in the map."""
        return self._model.to_map(self.sensors.odometry.pose)

    @property
    def odom_in_map(self) -> Pose:
        return self._model.to_map(Pose())

    def notice(self, now_s: float) -> str:
        """What the rider should know of the chair's senses, short of a fault."""
        doubts: tuple[str, ...] = ()
        if mission := self.mission:
            reversing = REVERSING if mission.wanted.speed_m_s < 0 else ""
            doubts = (self._unread, reversing, _CREEPING if mission.creeping else "")
        return next(filter(None, (*doubts, self.sensors.troubles(now_s))), "")

    def start(self, goal: Goal, now_s: float) -> None:
        """Replaces the mission. If this raises NavigationError, there is no mission."""
        self.mission = None
        self.require_sensors(now_s)
        self._update_map(now_s)
        chair = self.sensors.odometry.pose if goal.in_odom else self.pose
        if not (goal.pose.distance_to(chair) <= _FARTHEST_GOAL_M and math.isfinite(goal.pose.yaw)):
            raise NavigationError(Failure.INVALID_GOAL, "the goal is not a pose within 10 km")
        self._goal, self._cycled_s, self._read_s = goal, now_s, now_s
        self.mission = Mission(self._robot, self._settings, self._costs, self.pose, now_s)

    def require_sensors(self, now_s: float) -> None:
        if fault := self.sensors.fault(now_s):
            raise NavigationError(Failure.SENSOR_FAULT, fault)

    def cycle(self, now_s: float) -> Velocity:
        """Maps the latest scan and steers. The mission is gone once it has arrived or failed."""
        mission, self.mission = self.mission, None
        late_s, self._cycled_s = now_s - self._cycled_s, now_s
        self.sensors.follow_clock(now_s)
        self._misled |= self.sensors.suspect(now_s)
        if mission is None and self.sensors.fault(now_s):
            return Velocity()
        self.require_sensors(now_s)
        self._update_map(now_s)
        if mission is None:
            return Velocity()
        if late_s > self.longest_cycle_s:
            raise NavigationError(Failure.SENSOR_FAULT, STALLED)
        goal = self._model.to_map(self._goal.pose) if self._goal.in_odom else self._goal.pose
        if self._goal.any_heading:
            goal = replace(goal, yaw=math.nan)
        scene = self._scene(now_s, sight_m(self._robot, self._settings))
        velocity = mission.step(scene, goal, self.sensors.odometry.velocity, now_s)
        self._unread = unread = self.sensors.unread(mission.wanted, now_s)
        if unread:
            if now_s - self._read_s > _UNREAD_S:
                raise NavigationError(Failure.SENSOR_FAULT, unread)
            velocity = mission.hold()
        else:
            self._read_s = now_s
        self.mission = None if mission.done else mission
        return velocity

    def survey(self, now_s: float) -> Reach | None:
        """Call it after `cycle`. Once the chair has settled, this keeps its Reach up to date."""
        if not self.grid or self.sensors.fault(now_s) or not self._settled:
            self._surveyor.forget()
            return None
        return self._surveyor.step(self._scene(now_s, self._surveyor.sight_m), now_s)

    @property
    def _settled(self) -> bool:
        return self.mission.settling if self.mission else self.sensors.odometry.velocity.at_rest

    def _scene(self, now_s: float, reach_m: float) -> Scene:
        scene = self._model.scene(self.sensors.pose_at(now_s), now_s, reach_m)
        if self.sensors.sees_behind(now_s):
            self._behind_s = now_s
        return replace(scene, sees_behind=0 <= now_s - self._behind_s < _GLIMPSE_S)

    def _begin_map(self) -> None:
        settings, side_m = self._settings, self._settings.map_side_m
        self._model = ModelBuilder(
            self._robot, side_m, settings.resolution_m, settings.scan_matching
        )
        self._costs = CostMap(self._robot.footprint, side_m, settings.resolution_m)
        self._surveyor = Surveyor(self._robot, side_m)
        self._jumps, self._misled = self.sensors.jumps, False
        self._mapped: dict[Pose, Scan] = {}

    def _update_map(self, now_s: float) -> None:
        sensors = self.sensors
        if sensors.jumps != self._jumps or self._misled:  # The map no longer lies where it should.
            self._begin_map()
        for laser in sensors.lasers:
            if laser is not sensors.laser and laser.fault(now_s):
                self._model.drop(laser.mount)
            elif laser.scan and laser.scan is not self._mapped.get(laser.mount):
                self._mapped[laser.mount] = laser.scan
                if laser is sensors.laser:
                    self._model.add(laser.scan, laser.chair)
                else:
                    self._model.add_other(laser.scan, laser.chair, laser.mount)
        self._model.overlay(sensors.kept(sensors.odometry.pose), sensors.odometry.pose)
