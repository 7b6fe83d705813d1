import math

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from navigation.planning.dstar_lite import DStarLite
from support import data


def only_goal(shape, cell):
    terminal = np.full(shape, np.inf)
    terminal[cell] = 0
    return terminal


def scipy_cost(weights, terminal, start):
    padded = np.pad(weights, 1, constant_values=np.inf)
    rows, columns = np.indices(weights.shape).reshape(2, -1) + 1
    edges = []
    for down, right in ((0, 1), (1, 0), (1, 1), (1, -1)):
        mean = (padded[rows, columns] + padded[rows + down, columns + right]) / 2
        corners = padded[rows + down, columns] + padded[rows, columns + right]
        (cells,) = np.nonzero(np.isfinite(mean + corners))
        others = cells + down * weights.shape[1] + right
        edges.append((mean[cells] * math.hypot(down, right), cells, others))
    costs, sources, targets = map(np.concatenate, zip(*edges, strict=True))
    graph = coo_array((costs, (sources, targets)), shape=(weights.size, weights.size))
    reach = dijkstra(graph, directed=False, indices=np.ravel_multi_index(start, weights.shape))
    return np.min(reach + np.where(np.isfinite(weights), terminal, np.inf).ravel())


@pytest.mark.parametrize("seed", range(12))
def test_cost_equals_dijkstras_after_every_change_and_move(seed):
    random = np.random.default_rng(seed)
    levels = [1, 1, 1, 1.5, 4, np.inf, np.inf]
    weights = random.choice(levels, (24, 31))
    terminal = np.full(weights.shape, np.inf)
    terminal[random.integers(24, size=3), random.integers(31, size=3)] = (0, 2.5, 7)
    start = (12, 15)
    search, reachable = DStarLite(weights, terminal, start), 0
    for _ in range(40):
        expected = scipy_cost(weights, terminal, start)
        assert search.cost() == pytest.approx(expected, rel=1e-9)
        path = search.path()
        if len(path):
            reachable += 1
            along = weights[tuple(path.T)]
            steps = np.linalg.norm(np.diff(path, axis=0), axis=1) * (along[1:] + along[:-1]) / 2
            assert steps.sum() + terminal[tuple(path[-1])] == pytest.approx(expected)
        start = tuple(np.clip(start + random.integers(-3, 4, 2), 0, (23, 30)))
        changed = random.random(weights.shape) < 0.04
        weights = np.where(changed, random.choice(levels, weights.shape), weights)
        search.move_to(start)
        search.set_weights(weights)
    assert reachable


@pytest.mark.parametrize("seed", range(12))
def test_scrolls_and_windows_between_unfinished_searches(seed):
    random = np.random.default_rng(seed)
    levels = [1, 1, 1, 1.5, 4, np.inf]
    world = random.choice(levels, (60, 60))
    ends = np.where(random.random(world.shape) < 0.01, 2.5, np.inf)
    view = np.s_[20:44, 20:51]
    search = DStarLite(world[view], ends[view], (12, 15))
    for _ in range(30):
        search.advance(20)
        top, left = random.integers(15, 26, 2)
        shift = top - view[0].start, left - view[1].start
        view = np.s_[top : top + 24, left : left + 31]
        search.scroll(shift, world[view], ends[view])
        search.advance(20)
        world[view][3:8, 9:15] = window = random.choice(levels, (5, 6)).astype(np.float32)
        search.set_weights(window, (3, 9))
        expected = scipy_cost(world[view], ends[view], (32 - top, 35 - left))
        assert search.cost() == pytest.approx(expected, rel=1e-9)


def test_cost_equals_the_published_optimum_on_moving_ai():
    lines = data("nav/movingai/arena.map").read_text().splitlines()[4:]
    weights = np.where(np.array([list(line) for line in lines]) == ".", 1.0, np.inf)
    problems = data("nav/movingai/arena.map.scen").read_text().splitlines()[1:]
    assert len(problems) > 100
    for problem in problems:
        *cells, optimum = problem.split()[4:]
        x, y, goal_x, goal_y = map(int, cells)
        search = DStarLite(weights, only_goal(weights.shape, (goal_y, goal_x)), (y, x))
        assert search.cost() == pytest.approx(float(optimum), abs=1e-3)


def test_a_repair_expands_far_fewer_cells_than_a_new_search():
    weights = np.ones((200, 200))
    weights[20:, 100] = np.inf
    terminal = only_goal(weights.shape, (180, 180))
    search = DStarLite(weights, terminal, (180, 20))
    before, expansions = search.cost(), search.expansions
    weights[172, 10:31] = np.inf
    search.set_weights(weights)
    afresh = DStarLite(weights, terminal, (180, 20))
    assert search.cost() == afresh.cost() > before
    assert search.expansions - expansions < afresh.expansions / 3


def test_weights_below_one_and_cells_outside_are_refused():
    with pytest.raises(ValueError, match="at least 1"):
        DStarLite(np.full((3, 3), 0.5), only_goal((3, 3), (0, 0)), (2, 2))
    with pytest.raises(ValueError, match="outside"):
        DStarLite(np.ones((3, 3)), only_goal((3, 3), (0, 0)), (3, 0))
