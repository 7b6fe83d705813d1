"""The route to one goal across the changing map.

One D* Lite search lasts the whole mission. It is repaired from the cells that changed, also when
either map scrolls. For a goal beyond the cost map, every edge cell is a goal, at the cost of a
straight line from there.
"""

import numpy as np

from navigation.failures import Failure, NavigationError
from navigation.planning.cost_map import CostMap
from navigation.planning.dstar_lite import Cell, DStarLite
from navigation.planning.route import Route
from p300_core.geometry import Floats
from p300_core.grid import Grid
from p300_core.robot import Footprint

LOOSEST = 1.45
"""When all else fails, a manoeuvre may end so many times as far from the goal."""
_EXPANSIONS_A_CYCLE, _EXPANSIONS_BY_MAP = 25_000, 75_000
"""Known walls make a first plan search further."""
_SHORT_WEIGHT = 70.0
"""More than any cell's, so that ending short of the goal never pays."""


class Planner:
    """Plans for a disc as wide as the chair, and prefers room for its corners to swing.

    Unknown space is assumed to be passable; the route is repaired as the laser uncovers it.

    Args:
        within_m: A cell so near the goal will do.
    """

    def __init__(self, cost_map: CostMap, footprint: Footprint, within_m: float) -> None:
        self._map = cost_map
        self._footprint = footprint
        self._within_m = within_m + 0.71 * cost_map.cell_m
        self._berth_m = max(footprint.width_m / 2 - LOOSEST * within_m, 0)
        """No search would end near enough to a goal that is nearer an obstacle."""
        self._search: DStarLite | None = None
        self._corner, self._goal = cost_map.corner, np.zeros(2)
        cost_map.begin_mission()

    def plan(self, grid: Grid, chair: Floats, goal: Floats) -> Route | None:
        """None while a long repair is still under way."""
        changed = self._map.update(grid, chair)
        if self._search is None and not self._map.ready:
            return None
        start, shift = self._start(chair), self._map.corner - self._corner
        goal_moved = np.linalg.norm(goal - self._goal) > self._map.cell_m / 2
        if self._search is None:
            self._search = DStarLite(self._map.weights, self._terminal(goal), start)
        elif shift.any() or goal_moved:
            self._search.scroll(tuple(shift), self._map.weights, self._terminal(goal))
        elif changed:
            self._hand_over(changed)
        self._corner = self._map.corner
        self._search.move_to(start)

        window, distance_m = self._map.around(goal, self._within_m)
        ends = self._map.weights[window][distance_m <= self._within_m]
        covered = self._map.is_near_obstacle(goal, self._berth_m)
        if covered or (len(ends) and np.isinf(ends).all()):
            raise NavigationError(Failure.GOAL_BLOCKED, "the goal is in or too near an obstacle")
        if not self._search.advance(_EXPANSIONS_BY_MAP if self._map.saved else _EXPANSIONS_A_CYCLE):
            return None
        if not len(cells := self._search.path()):
            raise NavigationError(Failure.NO_PATH, "there is no way to the goal")
        return Route(self._map.centres(cells), self._map.clearance_m[cells[:, 0], cells[:, 1]])

    def bar(self, point: Floats, radius_m: float, chair: Floats) -> None:
        self._hand_over(self._map.bar(point, radius_m, chair))

    def suspect(self, points: Floats) -> None:
        """Keeps the route from points where a wall is presumed, unless there is no other way."""
        if len(points):
            self._hand_over(self._map.suspect(points))

    def forget(self) -> None:
        """Drops all that the rolling map no longer shows, which may have changed since."""
        self._map.forget()
        self._search = None

    def _hand_over(self, window: tuple[slice, slice]) -> None:
        if self._search is not None:
            self._search.set_weights(self._map.weights[window], (window[0].start, window[1].start))

    def _start(self, chair: Floats) -> Cell:
        """The nearest open cell: a chair that stands too near a wall must be able to leave."""
        row, column = self._map.index(chair)
        if np.isinf(self._map.weights[row, column]):
            window, distance_m = self._map.around(chair, self._footprint.width_m / 2)
            distance_m[np.isinf(self._map.weights[window])] = np.inf
            if distance_m.min() < 0.6 * self._footprint.width_m:
                row, column = np.unravel_index(distance_m.argmin(), distance_m.shape)
                row, column = row + window[0].start, column + window[1].start
        return int(row), int(column)

    def _terminal(self, goal: Floats) -> Floats:
        self._goal = goal
        terminal = np.full(self._map.weights.shape, np.inf)
        window, distance_m = self._map.around(goal, self._within_m)
        if np.any(within := distance_m <= self._within_m):
            terminal[window] = np.where(within, _SHORT_WEIGHT * distance_m, np.inf)
        else:  # The goal is off the map: leave by the edge, and guess a straight line from there.
            edge = np.ones(terminal.shape, bool)
            edge[1:-1, 1:-1] = False
            beyond_m = np.linalg.norm(self._map.centres(np.argwhere(edge)) - goal, axis=1)
            terminal[edge] = 1.5 * (beyond_m - beyond_m.min())
        return terminal / self._map.cell_m
