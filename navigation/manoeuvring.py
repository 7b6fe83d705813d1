"""Takes the chair through what is too tight for ND: searches, ever harder, and follows the find."""

import math
from dataclasses import replace

import numpy as np

from navigation.control.follower import PATIENT_CYCLES, Follower
from navigation.failures import Failure, NavigationError
from navigation.mapping.frontier import frontier
from navigation.mapping.model_builder import Scene
from navigation.planning.cost_map import CostMap
from navigation.planning.instalments import Instalments
from navigation.planning.manoeuvre import Manoeuvre, Scope, Target, plan_manoeuvre
from navigation.planning.planner import LOOSEST, Planner
from navigation.planning.pose_space import ENOUGH_M, GOOD_M, LEAST_M
from navigation.planning.rectangle import clearance_m, gap
from navigation.planning.route import Route
from p300_core.geometry import Floats, Pose
from p300_core.grid import UNKNOWN
from p300_core.robot import Robot

NO_ROOM_TO_TURN = "there is no room to turn"
_TOUCHING_M = 0.002
_STUCK_S, _EASING_S = 2.0, 3.0
_AFRESH = 4
_RENEWAL_HZ = 12.0
"""While there is a manoeuvre to follow, a cycle searches no more than it would at this rate."""
_SHIFTS = (Pose(), Pose(0, 0.012), Pose(0, -0.006, 0.03), Pose(0, 0.006, -0.03), Pose(0, -0.012))
"""A gap may fall between one search's cells and headings, so the next lays them differently."""
_NEAR_POSES = (60_000, 200_000)
_GAIN_M, _SNAG_M = 0.02, 0.01
_MARGINS_M = (GOOD_M, ENOUGH_M, ENOUGH_M, ENOUGH_M, LEAST_M)
_NEAR, _WIDE, _LAST = 0, 2, 4
"""The searches: twice along the next few metres of the route; then by any way over seen floor, as
for an offer; then twice by any way that is not known to be shut."""


class Manoeuvring:
    """D* Lite's route is for a disc. Where the rectangle cannot keep to it, this finds a detour, or
    bars that place for the planner."""

    def __init__(
        self, robot: Robot, costs: CostMap, planner: Planner, horizon_m: float, sight_m: float
    ) -> None:
        self._robot, self._costs, self._planner = robot, costs, planner
        self._horizon_m, self._sight_m = horizon_m, sight_m
        self.follower: Follower | None = None
        self._search: Instalments[Manoeuvre] | None = None
        self._stage, self._gear = _NEAR, 1
        self._detour: Target | None = None
        """Kept until it is reached, or the chair would turn back to the disc's route."""
        self._snags: Floats = np.empty((0, 2))
        """Points that later searches keep clear of, where a manoeuvre has proved too tight."""
        self._any_heading, self._failures, self._searches = False, 0, 0
        self._stuck_s = -math.inf
        self._left_m, self._gained_s = math.inf, -math.inf

    def wedged(self, scene: Scene, now_s: float) -> bool:
        """Whether the chair should first get some room."""
        chair, box = scene.chair, self._robot.footprint.box
        room_m = clearance_m(box, chair.x, chair.y, chair.yaw, scene.fixed)
        return now_s - self._stuck_s < _EASING_S or (not self.follower and room_m < LEAST_M)

    def update(self, scene: Scene, route: Route, now_s: float) -> bool:
        """Whether it is still needed. If not, ND may have a try before `plan` is called."""
        follower, swing_m = self.follower, self._robot.footprint.swing_m
        left_m = follower.remaining_m + follower.turning_rad * swing_m if follower else math.inf
        if not follower or left_m < self._left_m - _GAIN_M or len(scene.moving):
            self._left_m, self._gained_s = left_m, now_s
        if follower and now_s - self._gained_s > _STUCK_S:
            follower, self._stuck_s = None, now_s
        self.follower = follower = self._updated(follower, scene) if follower else None
        if self._detour and not self._detour.is_goal:
            near = scene.chair.distance_to(self._detour.pose) < swing_m
            self._detour = None if near else self._detour
        searching = bool(self._search or self._detour) or self._stage > _NEAR
        if follower is None:
            return searching
        self._gear = follower.gear
        rerouted = route.nearest(follower.target.pose.xy)[1] > swing_m + 0.3
        used_up = not follower.target.is_goal and follower.remaining_m < 0.7 * self._horizon_m
        return searching or follower.shunting or not (rerouted or used_up)

    def plan(self, scene: Scene, route: Route, goal: Target, renew: bool) -> None:
        """Goes on with the search, or begins one if there is no manoeuvre or if told to `renew`."""
        if self._search is None and (renew or self.follower is None or self._stage > _NEAR):
            self._begin(scene, route, goal)
        if self._search and (manoeuvre := self._search.advance()):
            self._search = None
            if manoeuvre.complete:
                self._follow(manoeuvre, scene)
            elif self._stage < _LAST:
                self._stage += 1
            else:
                self._stage, self._detour, self.follower = _NEAR, None, None
                self._failures += 1
                if len(self._snags) and self._failures < _AFRESH:
                    self._snags = self._snags[:0]
                else:
                    self._give_up_on(manoeuvre, route, scene.chair)

    def drop(self) -> None:
        self.follower = self._search = self._detour = None
        self._stage, self._gear = _NEAR, 1

    def _begin(self, scene: Scene, route: Route, goal: Target) -> None:
        footprint, chair = self._robot.footprint, scene.chair
        if clearance_m(footprint.box, chair.x, chair.y, chair.yaw, scene.fixed) < _TOUCHING_M:
            return  # Wait: the way is not at fault.
        there = chair.distance_to(goal.pose) < 2 * goal.within_m and not math.isnan(goal.pose.yaw)
        if self._any_heading:
            if there:
                raise NavigationError(Failure.NO_ROOM_TO_TURN, NO_ROOM_TO_TURN)
            goal = replace(goal, pose=replace(goal.pose, yaw=math.nan))
        self._stage = max(self._stage, _WIDE if self._detour else _NEAR)
        if self._stage < _WIDE:
            target = self._target(route, goal, route.along_m > self._horizon_m)
            scope = Scope(
                self._horizon_m + target.within_m + 1,
                _MARGINS_M[self._stage],
                _NEAR_POSES[self._stage],
            )
        else:
            beyond = np.hypot(*(route.points - chair.xy).T) > self._sight_m - footprint.swing_m
            target = self._target(route, goal, beyond)
            if self._detour and not self._detour.is_goal:
                target = self._detour
            reach_m = self._horizon_m if there else self._sight_m
            scope = Scope(reach_m, _MARGINS_M[self._stage])
        if self._stage == _LAST:
            target = replace(target, within_m=LOOSEST * target.within_m)
        points, grid = [scene.fixed, self._snags], scene.grid
        if self._stage == _WIDE and grid.sample(grid.cells, target.pose.xy, UNKNOWN) == UNKNOWN:
            self._stage += 1
        elif self._stage == _WIDE:
            points.append(frontier(grid, chair, footprint))
        shift = _SHIFTS[self._searches % len(_SHIFTS)] if self._stage > _NEAR else Pose()
        self._searches += self._stage > _NEAR
        scene = replace(scene, chair=chair.compose(shift), fixed=np.vstack(points))
        work = plan_manoeuvre(scene, self._costs, footprint, target, scope, self._gear)
        unhurried = self.follower is not None and self._stage == _NEAR
        self._search = Instalments(work, max(self._robot.control_rate_hz, _RENEWAL_HZ * unhurried))

    def _target(self, route: Route, goal: Target, beyond: np.ndarray) -> Target:
        if not beyond.any():
            return goal
        x, y = route.points[beyond.argmax()]
        return Target(Pose(x, y, math.nan), 1.5 * self._costs.cell_m, is_goal=False)

    def _follow(self, manoeuvre: Manoeuvre, scene: Scene) -> None:
        self._detour = manoeuvre.target if self._stage >= _WIDE else None
        self._stage, self.follower = _NEAR, None
        if len(manoeuvre.path) > 1:
            self.follower = self._updated(Follower(self._robot, manoeuvre, scene), scene)
            self._left_m = math.inf

    def _updated(self, follower: Follower, scene: Scene) -> Follower | None:
        if follower.update(scene):
            return follower
        if follower.pinch and follower.cycles <= PATIENT_CYCLES:  # It never was clear.
            self._snag(scene, follower.pinch)
        return None

    def _snag(self, scene: Scene, pose: Pose) -> None:
        footprint = self._robot.footprint
        if len(points := pose.to_local(np.vstack([scene.fixed, scene.shadows, self._snags]))):
            x, y = points[footprint.distance_m(points).argmin()]
            nearer = (x, y) - _SNAG_M * np.array(gap(footprint.box, x, y)[1:])
            self._snags = np.vstack([self._snags, pose.to_outer(nearer)])

    def _give_up_on(self, manoeuvre: Manoeuvre, route: Route, chair: Pose) -> None:
        """Bars the narrowest place just beyond where the chair would stick."""
        footprint, cell_m, target = self._robot.footprint, self._costs.cell_m, manoeuvre.target
        stuck = manoeuvre.path[-1, :2]
        if target.is_goal and math.dist(stuck, target.pose.xy) < target.within_m + 2 * cell_m:
            if math.isnan(target.pose.yaw):
                raise NavigationError(Failure.GOAL_BLOCKED, "the goal is too near an obstacle")
            self._any_heading = True
            return
        along_m = route.along_m - route.along_m[route.nearest(stuck)[0]]
        beyond = np.flatnonzero((along_m > cell_m) & (along_m <= footprint.swing_m + 2 * cell_m))
        index = beyond[route.clearance_m[beyond].argmin()] if len(beyond) else -1
        radius_m = max(route.clearance_m[index] - footprint.width_m / 2, 0) + 1.5 * cell_m
        self._planner.bar(route.points[index], radius_m, chair.xy)
