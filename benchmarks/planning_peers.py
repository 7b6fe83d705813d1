"""Other people's grid planners. Each prepares for a map, and returns a function that plans."""

import math
from collections.abc import Callable

import numpy as np
import pyastar2d
import tcod.path
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from navigation.planning.dstar_lite import Cell, Grid

Plan = Callable[[Cell, Cell], object]


def scipy_graph(weights: Grid) -> csr_array:
    """The graph that DStarLite searches, with both directions stored, as SciPy is fastest so."""
    height, width = weights.shape
    padded = np.pad(weights.astype(np.float64), 1, constant_values=np.inf)

    def beside(down: int, right: int) -> Grid:
        return padded[1 + down : 1 + down + height, 1 + right : 1 + right + width].ravel()

    steps = [(down, right) for down in (-1, 0, 1) for right in (-1, 0, 1) if down or right]
    costs = np.empty((weights.size, len(steps)))
    for index, (down, right) in enumerate(steps):
        cost = (beside(0, 0) + beside(down, right)) / 2 * math.hypot(down, right)
        costs[:, index] = np.where(beside(down, 0) + beside(0, right) < np.inf, cost, np.inf)
    edges = np.isfinite(costs)
    targets = np.arange(weights.size)[:, None] + [down * width + right for down, right in steps]
    firsts = np.concatenate(([0], edges.sum(axis=1).cumsum()))
    return csr_array(
        (costs[edges], targets[edges].astype(np.int32), firsts.astype(np.int32)),
        shape=(weights.size, weights.size),
    )


def scipy_cost(weights: Grid, terminal: Grid, start: Cell) -> float:
    reach = dijkstra(scipy_graph(weights), indices=np.ravel_multi_index(start, weights.shape))
    return float(np.min(reach + np.where(np.isfinite(weights), terminal, np.inf).ravel()))


def scipy_dijkstra(weights: Grid) -> Plan:
    """Solves the same problem, but cannot stop at the goal."""
    graph, width = scipy_graph(weights), weights.shape[1]

    def plan(start: Cell, goal: Cell) -> object:
        _, before = dijkstra(graph, indices=goal[0] * width + goal[1], return_predecessors=True)
        path = [start[0] * width + start[1]]
        while (cell := before[path[-1]]) >= 0:
            path.append(cell)
        return path

    return plan


def tcod_astar(weights: Grid) -> Plan:
    """Cuts corners."""
    finder = tcod.path.AStar(np.isfinite(weights).astype(np.int8), diagonal=math.sqrt(2))
    return lambda start, goal: finder.get_path(*start, *goal)


def tcod_pathfinder(weights: Grid) -> Plan:
    """A* too, and cuts corners. Its costs are integers: 99 / 70 is the root of 2 to 4 digits."""
    graph = tcod.path.SimpleGraph(
        cost=np.isfinite(weights).astype(np.int8), cardinal=70, diagonal=99
    )

    def plan(start: Cell, goal: Cell) -> object:
        finder = tcod.path.Pathfinder(graph)
        finder.add_root(start)
        return finder.path_to(goal)

    return plan


def pyastar(weights: Grid) -> Plan:
    """Cuts corners, and a diagonal step costs it no more than a straight one."""
    return lambda start, goal: pyastar2d.astar_path(weights, start, goal, allow_diagonal=True)
