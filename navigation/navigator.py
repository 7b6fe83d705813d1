"""From scans and odometry to a map and a velocity."""

import math

import numpy as np

from navigation.failures import Failure, NavigationError
from navigation.mapping.rolling_grid import RollingGrid
from navigation.mission import Goal, Mission, NavigatorSettings
from navigation.sensors import Odometry, Sensors
from p300_core.geometry import Pose, Velocity
from p300_core.grid import Grid
from p300_core.robot import Robot
from p300_core.scan import Scan

_FARTHEST_GOAL_M = 10_000


class Navigator:
    """Feed `sensors`, and call `cycle` once a control period."""

    def __init__(self, robot: Robot, settings: NavigatorSettings) -> None:
        self._robot = robot
        self._settings = settings
        self._map = RollingGrid(settings.map_side_m, settings.resolution_m)
        self._mapped: Scan | None = None
        self._jumps = 0
        self.sensors = Sensors(robot)
        self.grid: Grid | None = None
        self.mission: Mission | None = None

    @property
    def pose(self) -> Pose:
        """The chair in the map."""
        return self.sensors.odometry.pose

    def start(self, goal: Goal, now_s: float) -> None:
        """Replaces the mission. If this raises NavigationError, there is no mission."""
        self.mission = None
        self.require_sensors(now_s)
        distance_m = goal.pose.distance_to(self.sensors.odometry.pose)
        if not (distance_m <= _FARTHEST_GOAL_M and math.isfinite(goal.pose.yaw)):
            raise NavigationError(Failure.INVALID_GOAL, "the goal is not a pose within 10 km")
        self.mission = Mission(self._robot, self._settings, goal, now_s)

    def require_sensors(self, now_s: float) -> None:
        if fault := self.sensors.fault(now_s):
            raise NavigationError(Failure.SENSOR_FAULT, fault)

    def cycle(self, now_s: float) -> Velocity:
        """Maps the latest scan and steers. The mission is gone once it has arrived or failed."""
        mission, self.mission = self.mission, None
        if mission is None and self.sensors.fault(now_s):
            return Velocity()
        self.require_sensors(now_s)
        grid = self._update_map()
        if mission is None:
            return Velocity()
        velocity = mission.step(grid, self.sensors.odometry, now_s)
        self.mission = None if mission.done else mission
        return velocity

    def _update_map(self) -> Grid:
        if self.sensors.jumps != self._jumps:  # The old map no longer lies where the chair does.
            self._jumps = self.sensors.jumps
            self._map = RollingGrid(self._settings.map_side_m, self._settings.resolution_m)
        scan = self.sensors.scan
        assert scan is not None
        if self.grid is None or scan is not self._mapped:
            pose = self.sensors.pose_at(scan.stamp_s)
            self.grid, self._mapped = self._map.update(scan, pose, self._robot.laser.mount), scan
        return self.grid


def warm_up(robot: Robot) -> None:
    """Compiles the hot loops, so that the first mission does not wait for Numba."""
    navigator = Navigator(robot, NavigatorSettings())
    navigator.sensors.scan = Scan(0.0, -1.0, 0.1, np.full(21, 8.0), 20.0)
    navigator.sensors.add_odometry(Odometry(0.0, Pose(), Velocity()))
    navigator.start(Goal(Pose(2.0)), 0.0)
    navigator.cycle(0.0)
    navigator.cycle(0.1)
