"""D* Lite on the Moving AI maps, beside SciPy, tcod and pyastar2d. Prints Markdown tables.

Usage: python benchmarks/planning.py MOVINGAI_FOLDER [optimum] [changes] [first] [repair]

Times are processor time. The planners take turns on each problem, so a busy machine slows all.

First plans are timed on 100 problems of each map, spread over its buckets. Ours include
construction and the path, while the peers' graphs are built beforehand. A repair includes the move,
handing over a 100 x 100 window, and extracting the path; `planning_scenes.py` has its scenes. On a
nearly empty map a fresh search is almost free, and a repair of about 15 expansions is mostly the
overhead of its calls.
"""

import math
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from time import process_time

import numpy as np

import planning_peers as peers
from movingai import Map, Problem, read_map
from navigation.planning.dstar_lite import DStarLite, Grid
from navigation.planning.heap import Ints
from planning_scenes import CELLS_A_SCAN, Clutter, Discovery, window
from tables import header, row

FIRST_PLANS = 100
SEEDS, STEPS, VIEW_CELLS = 10, 100, 128
SCANS_A_CHECK = 50
PEERS = {
    "SciPy Dijkstra": peers.scipy_dijkstra,
    "tcod AStar": peers.tcod_astar,
    "tcod Pathfinder": peers.tcod_pathfinder,
    "pyastar2d": peers.pyastar,
}


@dataclass(frozen=True)
class Repair:
    ours_ms: float
    pyastar_ms: float
    cells_changed: int
    cost_changed: bool


def timed_ms(function: Callable[..., object], *arguments: object) -> float:
    before = process_time()
    function(*arguments)
    return (process_time() - before) * 1e3


def length(path: Ints) -> float:
    return float(np.linalg.norm(np.diff(path, axis=0), axis=1).sum())


def large(maps: list[Map]) -> list[Map]:
    return [world for world in maps if min(world.weights.shape) >= 512]


def optimum(maps: list[Map]) -> None:
    """Cost and path length against the published optimum, which one file gives to 6 digits."""
    header("Map", "Problems", "Optimal", "Largest difference, cells")
    for world in maps:
        errors = []
        for problem in world.problems:
            search = DStarLite(world.weights, world.terminal(problem), problem.start)
            found = np.array([search.cost(), length(search.path())])
            errors.append(np.abs(found - problem.optimum).max())
        row(world.name, len(errors), sum(error < 1e-4 for error in errors), f"{max(errors):.0e}")


def random_steps(world: Map, seed: int) -> Iterator[tuple[float, float]]:
    """Our cost and SciPy's after each random change, move or scroll of a view of the map."""
    random = np.random.default_rng(seed)
    weights = world.weights * random.integers(16, 160, world.weights.shape) / 16
    ends = np.where(random.random(weights.shape) < 0.0005, 0.0, np.inf)
    ends += random.uniform(0, 50, ends.shape)
    farthest = np.subtract(weights.shape, VIEW_CELLS)
    corner, start = random.integers(farthest), np.full(2, VIEW_CELLS // 2)

    def view(grid: Grid) -> Grid:
        return grid[corner[0] :, corner[1] :][:VIEW_CELLS, :VIEW_CELLS]

    search = DStarLite(view(weights), view(ends), tuple(start))
    for action in random.choice(["change", "move", "scroll"], STEPS):
        if action == "change":
            top, left = np.clip(start + random.integers(-30, 10, 2), 0, VIEW_CELLS - 20)
            patch = view(weights)[top : top + 20, left : left + 20]
            changed = random.random(patch.shape) < 0.3
            patch[changed] = random.choice([1, 2.5, 10, np.inf], changed.sum())
            search.set_weights(patch, (top, left))
        elif action == "move":
            start = np.clip(start + random.integers(-8, 9, 2), 0, VIEW_CELLS - 1)
            search.move_to(tuple(start))
        else:
            shift = np.clip(random.integers(-20, 21, 2), start - VIEW_CELLS + 1, start)
            shift = np.clip(shift, -corner, farthest - corner)
            corner, start = corner + shift, start - shift
            search.scroll(tuple(shift), view(weights), view(ends))
        yield search.cost(), peers.scipy_cost(view(weights), view(ends), tuple(start))


def changes(maps: list[Map]) -> None:
    header("Map", "Random changes, moves and scrolls", "With a path", "Cost equals SciPy's")
    for world in large(maps):
        ours, theirs = np.array([c for seed in range(SEEDS) for c in random_steps(world, seed)]).T
        equal = np.isclose(ours, theirs, rtol=0, atol=1e-6)
        row(world.name, len(ours), np.isfinite(theirs).sum(), equal.sum())


def first_plan(weights: Grid, terminal: Grid, problem: Problem) -> Ints:
    return DStarLite(weights, terminal, problem.start).path()


def first(maps: list[Map]) -> None:
    """Our time includes construction; the peers' graphs are built beforehand."""
    header("Map", "First plan", "Median, ms", "Mean, ms", "Times ours: median, mean", "Ours faster")
    for world in large(maps):
        plans = [prepare(world.weights) for prepare in PEERS.values()]
        times = np.array(
            [
                [timed_ms(first_plan, world.weights, world.terminal(problem), problem)]
                + [timed_ms(plan, problem.start, problem.goal) for plan in plans]
                for problem in world.sample(FIRST_PLANS)
            ]
        ).T
        ours = times[0]
        row(world.name, "D* Lite", f"{np.median(ours):.1f}", f"{ours.mean():.1f}", "", "")
        for name, theirs in zip(PEERS, times[1:], strict=True):
            median, mean = np.median(theirs), theirs.mean()
            ratios = f"{median / np.median(ours):.1f}, {mean / ours.mean():.1f}"
            wins = f"{(ours < theirs).sum()} of {len(ours)}"
            row(world.name, name, f"{median:.1f}", f"{mean:.1f}", ratios, wins)


def ride(world: Map, problem: Problem, scene: Clutter | Discovery) -> Iterator[Repair]:
    """Scans, repairs and moves on, until the goal or the scene's last scan."""
    terminal, robot, weights = world.terminal(problem), problem.start, scene.weights
    search = DStarLite(weights, terminal, robot)
    path, afresh = search.path(), peers.pyastar(weights)
    for scan in range(1, scene.most_scans + 1):
        before = weights.copy()
        cost_before = length(path) if len(path) else math.inf
        scene.scan(robot, path)
        rows, columns = window(robot)

        began = process_time()
        search.move_to(robot)
        search.set_weights(weights[rows, columns], (rows.start, columns.start))
        path = search.path()
        ours_ms = (process_time() - began) * 1e3

        cost = search.cost()
        if scan % SCANS_A_CHECK == 0:
            assert math.isclose(cost, peers.scipy_cost(weights, terminal, robot))
        yield Repair(
            ours_ms,
            timed_ms(afresh, robot, problem.goal),
            int((weights != before).sum()),
            not math.isclose(cost, cost_before),
        )
        for _ in range(CELLS_A_SCAN):
            if len(path) > 1 and np.isfinite(world.weights[tuple(path[1])]):
                path = path[1:]
                robot = (int(path[0, 0]), int(path[0, 1]))
        if robot == problem.goal:
            return


def repair(maps: list[Map]) -> None:
    """Our time includes handing over the window and extracting the whole path."""
    header(
        "Map",
        "Scene",
        "Scans",
        "Count",
        "Cells changed, median",
        "D* Lite, ms: median, 90%, 99%",
        "pyastar2d, ms: median, 90%, 99%",
        "Ratio of medians",
    )
    for world in large(maps):
        for scene in (Clutter, Discovery):
            repairs = [
                each
                for problem in world.sample(scene.rides)
                for each in ride(world, problem, scene(world, problem))
                if each.cells_changed
            ]
            costly = [each for each in repairs if each.cost_changed]
            for name, chosen in (("map changed", repairs), ("cost changed", costly)):
                times = [(each.ours_ms, each.pyastar_ms) for each in chosen]
                ours, theirs = np.percentile(times, (50, 90, 99), axis=0).T
                row(
                    world.name,
                    scene.__name__.lower(),
                    name,
                    len(chosen),
                    round(np.median([each.cells_changed for each in chosen])),
                    ", ".join(f"{ms:.2f}" for ms in ours),
                    ", ".join(f"{ms:.2f}" for ms in theirs),
                    f"{theirs[0] / ours[0]:.1f}",
                )


def main(arguments: list[str]) -> None:
    tables = {table.__name__: table for table in (optimum, changes, first, repair)}
    if not arguments or not set(arguments[1:]) <= set(tables):
        sys.exit(__doc__)
    maps = [read_map(path) for path in sorted(Path(arguments[0]).glob("*.map"))]
    if not maps:
        sys.exit(f"{arguments[0]}: no .map files")
    # Numba compiles, or loads what it compiled, on the first call.
    warm = DStarLite(maps[0].weights, np.zeros_like(maps[0].weights), maps[0].problems[0].start)
    warm.set_weights(maps[0].weights)
    warm.path()
    for name in arguments[1:] or tables:
        tables[name](maps)


if __name__ == "__main__":
    main(sys.argv[1:])
