"""What a simulated rider knows of their home, and how they choose a move on a trip through it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import cv2
import numpy as np
from numpy.typing import NDArray
from skimage.graph import MCP_Geometric

from bci_nodes.stimuli.offer import GO_TO, TURN, Option
from navigation.planning.pose_search import PoseSearch
from navigation.planning.pose_space import HEADING_RAD, LEAST_M, SNUG, PoseSpace
from p300_core.errors import InputError
from p300_core.geometry import Floats, Pose
from p300_core.grid import Grid
from p300_core.robot import Footprint
from p300_sim.world import GOAL_M, World

_CELL_M, _FARTHEST_M = 0.1, 30.0
_SPARE_M = 0.045
"""The search may err by half a centimetre, so this leaves the 4 cm that the chair is meant for."""
_SQUEEZE, _NO_WAY = 3.0, 25.0
_ROOMY_M, _LEAST_TRIP_M = 0.3, 3.0
_SHORT_M, _SURE_M = 0.1, GOAL_M - 0.17
"""The rider knows the chair: it stops a little short, and not always at the same place."""
_MISSION_M = 3.5
"""About how far a mission gets in a home."""
_SAME_PLACE_M = 0.6


class Home:
    """The true floor that the chair can reach from `start`. The navigator never sees it."""

    def __init__(self, world: World, footprint: Footprint, start: Pose) -> None:
        self.world, self.footprint = world, footprint
        bounds = np.nan_to_num(world.bounds.reshape(2, 2))
        low, high = np.minimum(bounds[0], start.xy - 2), np.maximum(bounds[1], start.xy + 2)
        shape = tuple(np.ceil((high - low) / _CELL_M).astype(int)[::-1])
        self.grid = grid = Grid(np.zeros(shape, np.int8), _CELL_M, tuple(low))
        centres = grid.centres(np.moveaxis(np.indices(shape), 0, -1))
        self.clearance_m = world.clearance_m(centres.reshape(-1, 2)).reshape(shape)
        farthest_m = np.hypot(*np.maximum(high - start.xy, start.xy - low))
        self._search = partial(self._reached, start, min(farthest_m, _FARTHEST_M))
        self._stands, self._searched = self._search(_SPARE_M)
        self.reachable = cv2.dilate(self._searched.view(np.uint8), np.ones((3, 3), np.uint8)) > 0
        self.reachable &= self.clearance_m > footprint.width_m / 2 - _CELL_M / 2

    def to_go_m(self, goal: Floats) -> Floats:
        """For each cell, with what is tight counted as longer."""
        half_m = self.footprint.width_m / 2
        weights = 1 + _SQUEEZE * (self.clearance_m < half_m + 0.03)
        weights = np.where(self.reachable, weights, np.where(self.clearance_m > half_m, 5, _NO_WAY))
        weights[self.clearance_m < 0.71 * _CELL_M] = np.inf
        end = tuple(self.grid.index(goal))
        if self.grid.holds(goal) and np.isfinite(weights[end]):
            return MCP_Geometric(weights).find_costs([end])[0] * _CELL_M
        raise InputError(f"goal ({goal[0]:g}, {goal[1]:g}): it is not on open floor")

    def draw_goal(self, after: Pose, random: np.random.Generator) -> Pose:
        """A place with some room, and if possible a few metres from the last."""
        room_m = np.where(self._searched, self.clearance_m - self.footprint.width_m / 2, -np.inf)
        places = self.grid.centres(np.argwhere(room_m >= min(_ROOMY_M, room_m.max())))
        apart_m = np.hypot(*(places - after.xy).T)
        return Pose(*random.choice(places[apart_m >= min(_LEAST_TRIP_M, 0.7 * apart_m.max())]))

    def stand_near(self, goal: Pose, random: np.random.Generator) -> Pose:
        """A pose that the chair can take there, with any heading that leaves it a little room."""
        stands = self._stands
        if np.hypot(*(stands[:, :2] - goal.xy).T).min() > _ROOMY_M:  # The way there is very tight.
            stands, _ = self._search(LEAST_M)
        apart_m = np.hypot(*(stands[:, :2] - goal.xy).T)
        return Pose(*random.choice(stands[apart_m < apart_m.min() + _CELL_M]).tolist())

    def _reached(
        self, start: Pose, reach_m: float, spare_m: float
    ) -> tuple[Floats, NDArray[np.bool_]]:
        """Rows of (x, y, yaw) at which it could be parked, and every cell that it can get to."""
        space, reached = PoseSpace.empty(self.footprint, reach_m), self.grid.cells != 0
        points = start.to_local(self.world.outline_points(0.025))
        sum(space.fill(self.footprint.box, spare_m, points, np.empty((0, 2))))
        search = PoseSearch(space, self.footprint, reverses=True)
        sum(search.run())
        places = start.to_outer(np.column_stack([search.nodes["x"], search.nodes["y"]]))
        reached[tuple(self.grid.index(places[self.grid.holds(places)]).T)] = True
        poses = np.column_stack([places, start.yaw + search.nodes["heading"] * HEADING_RAD])
        poses[:, 2] = (poses[:, 2] + math.pi) % math.tau - math.pi
        roomy = search.nodes["room"] >= SNUG
        return poses[roomy] if roomy.any() else poses, reached


class Trip:
    """The rider picks the offer after which the fewest missions are likely to be left."""

    def __init__(self, home: Home, start: Pose, goal: Pose, place: str = "") -> None:
        self.place = place
        """The name that the goal has on the screen, if any."""
        self._home, self._goal, self._to_go_m = home, goal, home.to_go_m(goal.xy)
        self.world = replace(home.world, frames={"start": start, "goal": goal})
        self._stops: list[Pose] = []
        if np.isinf(home.grid.sample(self._to_go_m, start.xy, np.inf)):
            raise InputError("the world has no way from its start to its goal")

    def best_move(self, chair: Pose, screen: Sequence[Option], offered: Sequence[Option]) -> Option:
        """`screen` holds the moves that are the same at every stop."""
        if not (self._stops and chair.near(self._stops[-1], 0.1, 0.1)):
            self._stops.append(chair)

        def missions(move: Option) -> float:
            end = self._end(chair, move)
            then = (self._end(end, each) for each in screen if each.verb == GO_TO)
            next_best = min((self._left(q) for q in then if self._in_view(end, q)), default=np.inf)
            doubt = 0.1 if move.verb == TURN else 0.5  # Of the heading that it will have.
            # Where the screen has not led on before, the rider tries something else.
            visits = sum(end.distance_to(stop) < _SAME_PLACE_M for stop in self._stops)
            visits -= move.verb == TURN
            return min(self._left(end), 1 + doubt + next_best) + 0.8 * visits

        return min(offered, key=missions)

    def _end(self, chair: Pose, move: Option) -> Pose:
        end = move.end_pose(chair)
        if move.verb == GO_TO:
            return end.compose(Pose(-_SHORT_M))
        return end if move.verb == TURN else replace(end, yaw=chair.yaw)

    def _left(self, place: Pose) -> float:
        to_go_m = float(self._home.grid.sample(self._to_go_m, place.xy, np.inf))
        off_m = place.distance_to(self._goal)
        if off_m <= _SURE_M:
            return 0.1 * off_m
        return 1.8 + min(to_go_m, 1e3) / _MISSION_M - 0.8 * (off_m < GOAL_M)

    def _in_view(self, place: Pose, then: Pose) -> bool:
        home = self._home
        if not home.grid.sample(home.reachable, then.xy, False):
            return False
        line = np.linspace(place.xy, then.xy, math.ceil(place.distance_to(then) / _CELL_M) + 1)
        clearance_m = home.grid.sample(home.clearance_m, line, 0)
        half_m = home.footprint.width_m / 2
        return bool(clearance_m.min() > half_m / 2 and clearance_m[-1] > half_m + 0.1)
