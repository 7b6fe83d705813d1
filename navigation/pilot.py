"""The local planner: D* Lite gives the route, and ND or a manoeuvre the motion along it."""

import math
from dataclasses import replace

import numpy as np

from navigation.control.follower import Follower
from navigation.control.nearness_diagram import NearnessDiagram, Situation
from navigation.control.shape_corrector import MARGIN_M, PACES, first_safe, slowed_to_safe
from navigation.control.subgoal import subgoal
from navigation.control.yielding import Course
from navigation.failures import Failure, NavigationError
from navigation.mapping.model_builder import Scene
from navigation.planning.cost_map import CostMap
from navigation.planning.manoeuvre import Manoeuvre, Target, plan_manoeuvre
from navigation.planning.planner import Planner
from navigation.planning.pose_search import TOUCHING_M
from navigation.planning.route import Route
from navigation.settings import NavigatorSettings
from p300_core.geometry import Floats, Pose, Velocity
from p300_core.robot import Robot

_ASTRAY_M = 0.15
_LAST_M = 1.0
_STUCK_S = 1.2


def sight_m(robot: Robot, settings: NavigatorSettings) -> float:
    """How far round the chair the pilot looks."""
    return min(2 * _horizon_m(robot), settings.map_side_m / 2 + robot.footprint.swing_m)


def _horizon_m(robot: Robot) -> float:
    """The length of a manoeuvre."""
    limits = robot.limits
    return max(5 * robot.footprint.swing_m, 2.2 * limits.speed_m_s**2 / limits.acceleration_m_s2, 3)


class Pilot:
    """Says which velocity leads to the goal. Raises NavigationError while none does."""

    def __init__(self, robot: Robot, settings: NavigatorSettings, costs: CostMap) -> None:
        self._robot = robot
        self._costs = costs
        self._sight_m = sight_m(robot, settings)
        self._horizon_m = min(_horizon_m(robot), self._sight_m)
        self._within_m = 0.6 * settings.goal_tolerance_m
        self._margin_m = MARGIN_M + 0.3 * settings.resolution_m
        self._planner = Planner(costs, robot.footprint, self._within_m)
        self._nd = NearnessDiagram(robot, settings.security_m)
        self._course = Course()
        self._route: Route | None = None
        self._follower: Follower | None = None
        self._target: Target | None = None
        self._planned_s = self._moved_s = -math.inf
        self._moved_to = Pose(math.inf)
        self._struggling = False
        self.path: Floats = np.empty((0, 2))
        self.remaining_m = 0.0
        self.turning_m = 0.0
        """As much as the turns of the manoeuvre under way add to the remaining effort."""

    def forget(self) -> None:
        self._planner.forget()

    def steer(self, scene: Scene, goal: Pose, points: Floats, now_s: float) -> Velocity:
        """
        Args:
            goal: With a yaw of NaN for any heading.
            points: All obstacles, in base_link.
        """
        chair = scene.chair
        if not chair.near(self._moved_to, 0.02, 0.03):
            self._moved_to, self._moved_s = chair, now_s
        self._planner.suspect(scene.presumed)
        try:
            fresh = self._planner.plan(scene.grid, chair.xy, goal.xy)
        except NavigationError:
            self._route = self._follower = None
            raise
        self._route = route = fresh or (self._route and self._route.onwards(chair.xy))
        if route is None:
            return Velocity()

        end = Target(goal, self._within_m, is_goal=True)
        velocity = self._follow(scene, route, points, now_s)
        if velocity is None:
            self._follower = None
            velocity = self._react(scene, route, end, points, now_s)
        if velocity is None and fresh:
            self._line_up(scene, route, end, now_s)
            velocity = self._follow(scene, route, points, now_s)
        self._measure(route, chair, goal)
        if velocity is None:
            return Velocity()
        braking_m = max(self.remaining_m - self._within_m, 0)
        gentle_m_s = math.sqrt(self._robot.limits.acceleration_m_s2 * braking_m / 2)
        return velocity.scaled(min(gentle_m_s / max(velocity.speed_m_s, 1e-9), 1))

    def _react(
        self, scene: Scene, route: Route, goal: Target, points: Floats, now_s: float
    ) -> Velocity | None:
        near_m, far_m = 0.65 * self._horizon_m, self._sight_m - self._robot.footprint.swing_m
        place = subgoal(scene, route, goal, self._robot.footprint, near_m, max(far_m, near_m))
        motion = (
            None if place is None else self._nd.motion(scene.chair.to_local(scene.fixed), place)
        )
        if motion is None:
            return None
        wanted = motion.velocity
        straight = self._course.hold(motion.direction_rad, scene.movers, now_s)
        if straight and motion.situation is Situation.HSGR and self.remaining_m > _LAST_M:
            wanted = Velocity(wanted.speed_m_s, 0.0)
        velocity = slowed_to_safe(self._robot, wanted, points)
        return Velocity() if velocity is None and len(scene.moving) else velocity

    def _follow(self, scene: Scene, route: Route, points: Floats, now_s: float) -> Velocity | None:
        """None if there is no manoeuvre, or it is time for a new one."""
        follower, target = self._follower, self._target
        if follower is None or target is None:
            return None
        follower.locate(scene.chair)
        if now_s > self._planned_s:
            used_up = not target.is_goal and follower.remaining_m < 0.7 * self._horizon_m
            rerouted = route.nearest(target.pose.xy)[1] > self._robot.footprint.swing_m + 0.3
            if used_up or rerouted or follower.astray_m > _ASTRAY_M or not len(follower.ahead):
                return None
            stuck = now_s - max(self._planned_s, self._moved_s) > _STUCK_S
            if stuck or not follower.still_clear(scene.fixed, scene.shadows):
                return None
            if follower.blinder_than_planned(scene.unseen):
                return None
        choices = (follower.velocity(scene.chair, pace) for pace in PACES)
        return first_safe(self._robot, choices, points) or Velocity()

    def _line_up(self, scene: Scene, route: Route, goal: Target, now_s: float) -> None:
        target, footprint = goal, self._robot.footprint
        if route.length_m > self._horizon_m:
            x, y = route.points[np.searchsorted(route.along_m, self._horizon_m)]
            target = Target(Pose(x, y, math.nan), 1.5 * self._costs.cell_m, is_goal=False)
        reach_m = self._horizon_m + target.within_m + 1
        # A thorough search follows a failed quick one, in the next cycle so that neither is late.
        thorough = self._struggling
        margin_m = MARGIN_M if thorough else self._margin_m
        if thorough:
            target = replace(target, within_m=1.45 * target.within_m)
        manoeuvre = plan_manoeuvre(
            scene, self._costs, footprint, target, reach_m, margin_m, thorough
        )
        self._planned_s, self._struggling = now_s, not (manoeuvre.complete or thorough)
        if manoeuvre.clearance_m[0] < TOUCHING_M:  # Wait: the way is not at fault.
            self._struggling = False
        elif thorough and not manoeuvre.complete:
            self._give_up_on(manoeuvre, route, target, scene.chair)
        elif manoeuvre.complete and len(manoeuvre.poses) > 1:
            self._follower, self._target = Follower(self._robot, manoeuvre), target

    def _give_up_on(self, manoeuvre: Manoeuvre, route: Route, target: Target, chair: Pose) -> None:
        """Bars the narrowest place just beyond where the chair would stick."""
        footprint, cell_m = self._robot.footprint, self._costs.cell_m
        stuck = manoeuvre.poses[-1, :2]
        if target.is_goal and math.dist(stuck, target.pose.xy) < target.within_m + 2 * cell_m:
            raise NavigationError(Failure.GOAL_BLOCKED, "the goal is too near an obstacle")
        along_m = route.along_m - route.along_m[route.nearest(stuck)[0]]
        beyond = np.flatnonzero((along_m > cell_m) & (along_m <= footprint.swing_m + 2 * cell_m))
        index = beyond[route.clearance_m[beyond].argmin()] if len(beyond) else -1
        radius_m = max(route.clearance_m[index] - footprint.width_m / 2, 0) + 1.5 * cell_m
        self._planner.bar(route.points[index], radius_m, chair.xy)
        self._route = None

    def _measure(self, route: Route, chair: Pose, goal: Pose) -> None:
        self.path, self.remaining_m, self.turning_m = route.points, route.length_m, 0.0
        if self._follower and self._target:
            rest = route.onwards(self._target.pose.xy)
            self.path = np.vstack([self._follower.ahead[:, :2], rest.points])
            self.remaining_m = self._follower.remaining_m + rest.length_m
            self.turning_m = self._follower.turning_rad * self._robot.footprint.swing_m / 2
        self.remaining_m += math.dist(route.points[-1], goal.xy)
        self.remaining_m = max(self.remaining_m, chair.distance_to(goal))
