"""The local planner: D* Lite gives the route, and ND or a manoeuvre the motion along it."""

import math

import numpy as np

from navigation.control.easing import ease_off
from navigation.control.nearness_diagram import NearnessDiagram, Situation
from navigation.control.shape_corrector import PACES, first_safe, slowed_to_safe
from navigation.control.subgoal import subgoal
from navigation.control.yielding import Course
from navigation.failures import NavigationError
from navigation.manoeuvring import Manoeuvring
from navigation.mapping.model_builder import Scene
from navigation.planning.cost_map import CostMap
from navigation.planning.manoeuvre import Target
from navigation.planning.planner import Planner
from navigation.planning.route import Route
from navigation.settings import NavigatorSettings
from p300_core.geometry import Floats, Pose, Velocity
from p300_core.robot import Robot

_LAST_M = 1.0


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
        self._sight_m = sight_m(robot, settings)
        self._horizon_m = min(_horizon_m(robot), self._sight_m)
        self._within_m = 0.6 * settings.goal_tolerance_m
        self._planner = Planner(costs, robot.footprint, self._within_m)
        self._nd = NearnessDiagram(robot, settings.security_m)
        self._course = Course()
        self._route: Route | None = None
        self._manoeuvring = Manoeuvring(robot, costs, self._planner, self._horizon_m, self._sight_m)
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
        chair, manoeuvring = scene.chair, self._manoeuvring
        self._planner.suspect(scene.presumed)
        try:
            fresh = self._planner.plan(scene.grid, chair.xy, goal.xy)
        except NavigationError:
            self._route = None
            manoeuvring.drop()
            raise
        self._route = route = fresh or (self._route and self._route.onwards(chair.xy))
        if route is None:
            return Velocity()

        wedged = manoeuvring.wedged(scene, now_s)
        if wedged and (crawl := ease_off(self._robot, points, scene.sees_behind)):
            manoeuvring.drop()
            self._measure(route, chair, goal)
            return crawl
        end = Target(goal, self._within_m, is_goal=True)
        busy = manoeuvring.update(scene, route, now_s)
        velocity = None if busy else self._react(scene, route, end, points, now_s)
        if velocity is not None:
            manoeuvring.drop()
        elif fresh:
            manoeuvring.plan(scene, route, end, renew=not busy)
        if manoeuvring.follower:
            velocity = first_safe(self._robot, manoeuvring.follower.velocities(PACES), points)
        self._measure(route, chair, goal)
        if velocity is None:
            return Velocity()
        # A manoeuvre may end anywhere within the tolerance, and eases to its end by itself.
        braking_m = max(
            self.remaining_m - self._within_m, self._within_m * bool(manoeuvring.follower)
        )
        gentle_m_s = math.sqrt(self._robot.limits.acceleration_m_s2 * braking_m)
        return velocity.scaled(min(gentle_m_s / max(abs(velocity.speed_m_s), 1e-9), 1))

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

    def _measure(self, route: Route, chair: Pose, goal: Pose) -> None:
        self.path, self.remaining_m, self.turning_m = route.points, route.length_m, 0.0
        if follower := self._manoeuvring.follower:
            rest = route.onwards(follower.target.pose.xy)
            self.path = np.vstack([follower.band[1:, :2], rest.points])
            self.remaining_m = follower.remaining_m + rest.length_m
            self.turning_m = follower.turning_rad * self._robot.footprint.swing_m / 2
        self.remaining_m += math.dist(route.points[-1], goal.xy)
        self.remaining_m = max(self.remaining_m, chair.distance_to(goal))
