"""Reads Sturtevant's Moving AI grid benchmarks."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from navigation.planning.dstar_lite import Cell, Grid


@dataclass(frozen=True)
class Problem:
    start: Cell
    goal: Cell
    optimum: float


@dataclass(frozen=True)
class Map:
    name: str
    weights: Grid
    """1 where passable, and infinite elsewhere."""
    problems: tuple[Problem, ...]
    """In the file's order: by buckets of rising length, ten to a bucket."""

    def sample(self, count: int) -> list[Problem]:
        """Problems spread evenly over the buckets."""
        return [self.problems[int((n + 0.5) * len(self.problems) / count)] for n in range(count)]

    def terminal(self, problem: Problem) -> Grid:
        terminal = np.full_like(self.weights, np.inf)
        terminal[problem.goal] = 0
        return terminal


def read_map(path: Path) -> Map:
    """A `.map` file, with the problems of the `.map.scen` file beside it."""
    terrain = np.array([list(line) for line in path.read_text().splitlines()[4:]])
    weights = np.where(np.isin(terrain, list(".GS")), 1, np.inf).astype(np.float32)
    problems = []
    for line in path.with_suffix(".map.scen").read_text().splitlines()[1:]:
        *cells, optimum = line.split()[4:]
        x, y, goal_x, goal_y = map(int, cells)
        problems.append(Problem((y, x), (goal_y, goal_x), float(optimum)))
    return Map(path.stem, weights, tuple(problems))
