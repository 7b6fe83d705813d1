"""From scans and odometry to a map and a velocity."""

import math
from dataclasses import replace

import numpy as np

from navigation.failures import Failure, NavigationError
from navigation.home import Home
from navigation.journey import BLOCKED, Journey
from navigation.mapping.model_builder import ModelBuilder, Scene
from navigation.mission import Goal, Mission
from navigation.pilot import sight_m
from navigation.planning.cost_map import CostMap
from navigation.planning.pose_space import prepare
from navigation.sensors import Sensors
from navigation.settings import NavigatorSettings
from navigation.surveyor import Surveyor
from navigation.zones import UNSURE
from p300_core.geometry import Floats, Pose, Velocity
from p300_core.grid import UNKNOWN, Grid
from p300_core.placed_grid import PlacedGrid
from p300_core.reach import Reach
from p300_core.robot import Robot
from p300_core.scan import Scan

_FARTHEST_GOAL_M = 10_000
_STALL_S = 0.7
"""The safety node has braked for a cycle that is so late. A shorter delay is only a pause."""
_UNREAD_S = 3.0
_GLIMPSE_S = 1.0
"""A late scan of what is behind halts the chair, but changes no plan."""
_GATHERING_S = 1.0
"""The sensors are first heard one by one. By the front laser alone, a nook looks like a trap."""
_IN_VIEW_M = 2.5
_FINDING_S = 5.0
"""It may take so long to find itself, before that is worth a word."""
REVERSING = "reversing"
_CREEPING = "creeping: the chair cannot see beside it"
STALLED = "the navigator stalled"


class Navigator:
    """Feed `sensors`, and call `cycle` once a control period.

    It maps and drives in a frame of its own, which is smooth but drifts. All that it takes and
    gives is on the map: a saved one if the home has that, and otherwise the same frame.
    """

    def __init__(self, robot: Robot, settings: NavigatorSettings, home: Home | None = None) -> None:
        self.home = home or Home(robot, settings)
        self._journey: Journey | None = None
        self._unsure_s, self._by_map = math.inf, True
        self._robot = robot
        self._settings = settings
        self._goal = Goal(Pose())
        self.sensors = Sensors(robot)
        self.mission: Mission | None = None
        self.speed_limit_m_s = math.inf
        """The safety node's."""
        self._unread = ""
        self.longest_cycle_s = 1 / robot.control_rate_hz + _STALL_S
        self._cycled_s = self._read_s = self._map_begun_s = 0.0
        self._behind_s = -math.inf
        prepare(robot.footprint)
        self._begin_map()

    @property
    def grid(self) -> Grid | None:
        """Round the chair. The saved map shows where nothing was seen."""
        grid, saved = self._model.grid, self.home.saved
        if grid is None or (own := self._own_on_map) is None:
            return grid
        half_m = len(grid.cells) * grid.resolution_m / 2
        corner = np.floor((self.pose.xy - half_m) / grid.resolution_m) * grid.resolution_m
        grid = PlacedGrid.of(grid, own).drawn(corner, grid.cells.shape, grid.resolution_m)
        if saved and self.on_map:
            np.copyto(grid.cells, saved.drawn_over(grid), where=grid.cells == UNKNOWN)
        return grid

    @property
    def mapping(self) -> bool:
        """Whether there is a `grid` yet."""
        return self._model.grid is not None

    @property
    def pose(self) -> Pose:
        """The chair in the map."""
        frame = self.home.whereabouts.frame
        return frame.compose(self.sensors.odometry.pose) if frame else self._own_pose

    @property
    def on_map(self) -> Pose | None:
        """`pose`, while the chair is sure of it on a saved map."""
        return self.pose if self.home.whereabouts.sure and self.mapping else None

    @property
    def odom_in_map(self) -> Pose:
        return self.home.whereabouts.frame or self._model.to_map(Pose())

    @property
    def path(self) -> tuple[Floats, float]:
        """Of the mission, and how much of it is left."""
        assert self.mission is not None
        path, left_m, own = self.mission.path, self.mission.remaining_m, self._own_on_map
        path = own.to_outer(path) if own else path
        if len(path) and self._journey and (onwards := self._journey.onwards):
            return np.vstack([path, onwards.points]), left_m + onwards.length_m
        return path, left_m

    @property
    def _own_pose(self) -> Pose:
        return self._model.to_map(self.sensors.odometry.pose)

    @property
    def _own_on_map(self) -> Pose | None:
        frame = self.home.whereabouts.frame
        return frame and frame.compose(self._model.to_map(Pose()).relative(Pose()))

    def notice(self, now_s: float) -> str:
        """What the rider should know of the chair's senses, short of a fault."""
        doubts: tuple[str, ...] = ()
        if mission := self.mission:
            reversing = REVERSING if mission.wanted.speed_m_s < 0 else ""
            doubts = (self._unread, reversing, _CREEPING if mission.creeping else "")
        unsure = UNSURE if now_s - self._unsure_s > _FINDING_S else ""
        return next(filter(None, (*doubts, self.sensors.troubles(now_s), unsure)), "")

    def start(self, goal: Goal, now_s: float) -> None:
        """Replaces the mission. If this raises NavigationError, there is no mission."""
        self.mission = None
        self.require_sensors(now_s)
        self._update_map(now_s)
        chair = self.sensors.odometry.pose if goal.in_odom else self.pose
        chair = Pose() if goal.in_base else chair
        if not (goal.pose.distance_to(chair) <= _FARTHEST_GOAL_M and math.isfinite(goal.pose.yaw)):
            raise NavigationError(Failure.INVALID_GOAL, "the goal is not a pose within 10 km")
        self._goal, self._journey, self._cycled_s, self._read_s = goal, None, now_s, now_s
        self._by_map = True
        if goal.in_base:
            self._goal = replace(goal, pose=self._own_pose.compose(goal.pose))
        elif self.home.whereabouts.anchored and not goal.in_odom:
            way = (self.pose, goal.pose, self._costs.reach_m, self._robot.control_rate_hz)
            self._journey = Journey(self.home.atlas, *way)
        self._require_pose()
        if self._journey and self.home.zones.forbids(goal.pose.xy):
            raise NavigationError(Failure.GOAL_BLOCKED, "the goal is in a keep-out")
        self.mission = self._set_out(now_s)

    def require_sensors(self, now_s: float) -> None:
        if fault := self.sensors.fault(now_s):
            raise NavigationError(Failure.SENSOR_FAULT, fault)

    def cycle(self, now_s: float) -> Velocity:
        """Maps the latest scan and steers. The mission is gone once it has arrived or failed."""
        mission, self.mission = self.mission, None
        late_s, self._cycled_s = now_s - self._cycled_s, now_s
        self.sensors.follow_clock(now_s)
        self._misled |= self.sensors.suspect(now_s)
        if self.sensors.fault(now_s):
            self.home.whereabouts.lose_track()
            if mission is None:
                return Velocity()
        self.require_sensors(now_s)
        self._update_map(now_s)
        self._recall(bool(mission), now_s)
        if mission is None:
            return Velocity()
        if late_s > self.longest_cycle_s:
            raise NavigationError(Failure.SENSOR_FAULT, STALLED)
        self._require_pose()
        if (goal := self._aim()) is None:
            self.mission = mission
            return Velocity()
        scene = self._scene(now_s, sight_m(self._robot, self._settings))
        try:
            velocity = mission.step(scene, goal, self.sensors.odometry.velocity, now_s)
        except NavigationError as error:
            self.mission = self._try_again(error, now_s)
            return Velocity()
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
        early = self.sensors.some_unheard and abs(now_s - self._map_begun_s) < _GATHERING_S
        if early or not self.mapping or self.sensors.fault(now_s) or not self._settled:
            self._surveyor.forget()
            return None
        reach = self._surveyor.step(self._scene(now_s, self._surveyor.sight_m), now_s)
        own = self._own_on_map
        return replace(reach, chair=own.compose(reach.chair)) if reach and own else reach

    def _require_pose(self) -> None:
        # A goal may have been taken before another node first gave the map's frame.
        needed = self.home.whereabouts.anchored and not (self._goal.in_base or self._goal.in_odom)
        unsure = UNSURE if needed and not (self._journey and self.on_map) else ""
        if why := self.home.zones.fault(self.on_map) or unsure:
            raise NavigationError(Failure.NOT_LOCALISED, why)

    def _set_out(self, now_s: float) -> Mission:
        precise = self._goal.precise and (self._journey is None or self._journey.may_be_precise)
        return Mission(self._robot, self._settings, self._costs, self._own_pose, now_s, precise)

    def _try_again(self, error: NavigationError, now_s: float) -> Mission:
        if journey := self._journey:
            trusted = journey.trusts_memory
            journey.recover(error, self.pose, self._goal.precise)
            if trusted and not journey.trusts_memory:
                self._model.forget_beyond(_IN_VIEW_M)
            self._by_map = journey.trusts_map
        elif self._costs.saved and error.failure in BLOCKED:
            self._by_map = False  # An old map must not take away what the screen offered.
        else:
            raise error
        self._costs.forget()
        return self._set_out(now_s)

    def _aim(self) -> Pose | None:
        """In the own frame."""
        goal = self._model.to_map(self._goal.pose) if self._goal.in_odom else self._goal.pose
        if self._journey and (own := self._own_on_map):
            if (aim := self._journey.aim(self.pose)) is None:
                return None
            goal = own.relative(aim)
        return replace(goal, yaw=math.nan) if self._goal.any_heading else goal

    def _recall(self, under_way: bool, now_s: float) -> None:
        """Lets the cost map take in the saved map, and the sketch what is seen."""
        home, own, seen = self.home, self._own_on_map, self._model.by_laser
        unsure = home.whereabouts.anchored and not self.on_map
        self._unsure_s = min(self._unsure_s, now_s) if unsure else math.inf
        if home.sketch and seen and not unsure:
            home.sketch.add(PlacedGrid.of(seen, own or Pose()))
        if home.atlas and self._model.grid:
            doubted = unsure or (under_way and not self._by_map)
            self._costs.saved = home.atlas.saved.seen_from(own) if own and not doubted else None
            if not under_way:
                self._costs.update(self._model.grid, self._own_pose.xy)

    @property
    def _settled(self) -> bool:
        return self.mission.settling if self.mission else self.sensors.odometry.velocity.at_rest

    def _scene(self, now_s: float, reach_m: float) -> Scene:
        scene = self._model.scene(self.sensors.pose_at(now_s), now_s, reach_m)
        if self.sensors.sees_behind(now_s):
            self._behind_s = now_s
        sees_behind = 0 <= now_s - self._behind_s < _GLIMPSE_S
        allowed = self.speed_limit_m_s / self._robot.limits.speed_m_s
        pace = min(self.home.zones.pace(self.on_map), allowed)
        return replace(scene, sees_behind=sees_behind, pace=pace)

    def _begin_map(self) -> None:
        settings, side_m = self._settings, self._settings.map_side_m
        self._model = ModelBuilder(
            self._robot, side_m, settings.resolution_m, settings.scan_matching
        )
        self._costs = CostMap(self._robot.footprint, side_m, settings.resolution_m)
        self._surveyor = Surveyor(self._robot, side_m)
        self._jumps, self._misled = self.sensors.jumps, False
        self._mapped: dict[Pose, Scan] = {}
        self.home.whereabouts.lose_track()
        if self.home.sketch and not self.home.whereabouts.anchored:
            self.home.sketch.begin_again()

    def _update_map(self, now_s: float) -> None:
        sensors = self.sensors
        if sensors.jumps != self._jumps or self._misled:  # The map no longer lies where it should.
            self._begin_map()
        if not self.mapping:
            self._map_begun_s = now_s
        for laser in sensors.lasers:
            if laser is not sensors.laser and laser.fault(now_s):
                self._model.drop(laser.mount)
            elif laser.scan and laser.scan is not self._mapped.get(laser.mount):
                self._mapped[laser.mount] = laser.scan
                if laser is sensors.laser:
                    self._model.add(laser.scan, laser.chair)
                else:
                    self._model.add_other(laser.scan, laser.chair, laser.mount)
        self.home.whereabouts.update(sensors, now_s)
        barrier = self.home.zones.barrier(self.on_map, 0.8 * self._settings.map_side_m)
        kept = np.vstack([sensors.kept(sensors.odometry.pose), barrier])
        self._model.overlay(kept, sensors.odometry.pose)
