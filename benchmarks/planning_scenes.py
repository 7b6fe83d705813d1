"""How a robot's map changes from scan to scan as it goes along its path.

At 5 cm a cell and 5 scans a second, it goes at 1 m/s and maps what is within 2.5 m.
"""

from collections import deque

import numpy as np

from movingai import Map, Problem
from navigation.planning.dstar_lite import Cell, Grid
from navigation.planning.heap import Ints

RANGE_CELLS = 50
CELLS_A_SCAN = 4


class Clutter:
    """The map is known. Each scan finds 8 obstacles of 3 x 3 cells, one of them on the path.

    They are gone 10 scans later, or as soon after that as their place is within range.
    """

    rides, most_scans = 30, 50

    def __init__(self, world: Map, problem: Problem) -> None:
        self.weights: Grid = world.weights.copy()
        self._walls, self._goal = world.weights, problem.goal
        self._random = np.random.default_rng(problem.start)
        self._centres: deque[Ints] = deque(maxlen=10)

    def scan(self, robot: Cell, path: Ints) -> None:
        centres = robot + self._random.integers(-RANGE_CELLS + 1, RANGE_CELLS - 1, (8, 2))
        ahead = path[CELLS_A_SCAN : RANGE_CELLS - 1]
        if len(ahead):
            centres[0] = self._random.choice(ahead)
        for spared in (robot, self._goal):
            centres = centres[np.abs(centres - spared).max(axis=1) > 2]
        self._centres.append(centres[(centres >= 1).all(axis=1)])
        world = self._walls.copy()
        for row, column in np.concatenate(self._centres):
            world[row - 1 : row + 2, column - 1 : column + 2] = np.inf
        self.weights[window(robot)] = world[window(robot)]


class Discovery:
    """The map starts empty, and the walls appear where 720 beams hit them."""

    rides, most_scans = 10, 400

    def __init__(self, world: Map, problem: Problem) -> None:
        self.weights: Grid = np.ones_like(world.weights)
        self._walls = np.isinf(world.weights)
        angles = np.linspace(0, 2 * np.pi, 720, endpoint=False)
        beams = np.multiply.outer([np.sin(angles), np.cos(angles)], np.arange(1, RANGE_CELLS))
        self._beams = np.rint(beams).astype(np.int64)

    def scan(self, robot: Cell, path: Ints) -> None:
        rows, columns = (
            np.clip(at + offsets, 0, count - 1)
            for at, offsets, count in zip(robot, self._beams, self._walls.shape, strict=True)
        )
        hits = self._walls[rows, columns]
        first = hits & (hits.cumsum(axis=1) == 1)
        self.weights[rows[first], columns[first]] = np.inf


def window(robot: Cell) -> tuple[slice, slice]:
    """The 100 x 100 cells around the robot, or as many as are on the map."""
    rows, columns = (slice(max(at - RANGE_CELLS, 0), at + RANGE_CELLS) for at in robot)
    return rows, columns
