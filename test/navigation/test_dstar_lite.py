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


def check(search, weights, terminal, start):
    """Compares the cost, and that of walking the path, with SciPy's. Says if there is a path."""
    expected = scipy_cost(weights.astype(float), terminal, start)
    assert search.cost() == pytest.approx(expected, abs=1e-6)
    path = search.path()
    assert bool(len(path)) == math.isfinite(expected)
    if len(path):
        assert tuple(path[0]) == start
        assert (np.abs(np.diff(path, axis=0)) <= 1).all()
        assert np.isfinite(weights[path[1:, 0], path[:-1, 1]]).all()
        assert np.isfinite(weights[path[:-1, 0], path[1:, 1]]).all()
        along = weights[tuple(path.T)]
        steps = np.linalg.norm(np.diff(path, axis=0), axis=1) * (along[1:] + along[:-1]) / 2
        assert steps.sum() + terminal[tuple(path[-1])] == pytest.approx(expected, abs=1e-6)
    return bool(len(path))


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
        reachable += check(search, weights, terminal, start)
        start = tuple(np.clip(start + random.integers(-3, 4, 2), 0, (23, 30)))
        changed = random.random(weights.shape) < 0.04
        weights = np.where(changed, random.choice(levels, weights.shape), weights)
        search.move_to(start)
        search.set_weights(weights)
    assert reachable


# Open floors are full of tied keys; the last has many sealed rooms.
@pytest.mark.parametrize("levels", [[1] * 9 + [np.inf], [1, 2, 2, 10, np.inf], [1, 1, np.inf]])
@pytest.mark.parametrize("seed", range(4))
def test_cost_equals_dijkstras_whatever_happens_between_unfinished_searches(levels, seed):
    random = np.random.default_rng(seed)
    world = random.choice(levels, (50, 60)).astype(np.float32 if seed % 2 else np.float64)
    ends = np.where(random.random(world.shape) < 0.005, 2.5, np.inf)
    shape, corner, start = np.array((24, 31)), np.array((12, 12)), np.array((12, 15))

    def view(grid):
        return grid[corner[0] :, corner[1] :][: shape[0], : shape[1]]

    search, reachable = DStarLite(view(world), view(ends), tuple(start)), 0
    for _ in range(60):
        for action in random.choice(["move", "change", "scroll", "aim"], 3):
            search.advance(random.integers(30))
            if action == "move":
                start = np.clip(start + random.integers(-4, 5, 2), 0, shape - 1)
                search.move_to(tuple(start))
            elif action == "change":
                top, left = random.integers(shape)
                window = view(world)[top : top + 5, left : left + 6]
                window[:] = random.choice(levels, window.shape)
                search.set_weights(window, (top, left))
            elif action == "scroll":
                shift = np.clip(random.integers(-9, 10, 2), start - shape + 1, start)
                shift = np.clip(shift, -corner, world.shape - shape - corner)
                corner, start = corner + shift, start - shift
                world[tuple(random.integers(world.shape, size=(20, 2)).T)] = levels[0]
                search.scroll(tuple(shift), view(world), view(ends))
            else:
                ends = np.where(random.random(world.shape) < 0.005, random.uniform(0, 9), np.inf)
                search.scroll((0, 0), view(world), view(ends))
        reachable += check(search, view(world), view(ends), tuple(start))
    assert reachable


@pytest.mark.parametrize(
    ("name", "every"), [("arena", 1), ("8room_000", 200), ("maze512-32-9", 800)]
)
def test_cost_equals_the_published_optimum_on_moving_ai(name, every):
    lines = data(f"nav/movingai/{name}.map").read_text().splitlines()[4:]
    weights = np.where(np.array([list(line) for line in lines]) == ".", 1.0, np.inf)
    problems = data(f"nav/movingai/{name}.map.scen").read_text().splitlines()[1:]
    assert len(problems) > 100
    for problem in problems[::every]:
        *cells, optimum = problem.split()[4:]
        x, y, goal_x, goal_y = map(int, cells)
        search = DStarLite(weights, only_goal(weights.shape, (goal_y, goal_x)), (y, x))
        assert search.cost() == pytest.approx(float(optimum), abs=1e-4)


def test_a_search_in_instalments_keeps_to_its_budget_and_does_no_more_work():
    weights = np.full((60, 60), 2.0)
    whole, spread = (DStarLite(weights, only_goal((60, 60), (5, 5)), (50, 50)) for _ in range(2))
    assert whole.cost() == pytest.approx(2 * 45 * math.sqrt(2))
    instalments = 0
    while not spread.advance(100):
        instalments += 1
        assert spread.expansions == 100 * instalments
    assert spread.expansions == whole.expansions > 1000
    assert spread.advance(0)


def test_only_one_of_the_equally_short_paths_across_an_open_floor_is_expanded():
    search = DStarLite(np.ones((100, 200)), only_goal((100, 200), (0, 0)), (99, 199))
    assert len(search.path()) == 200
    assert search.expansions < 400


def test_a_blocked_start_has_no_path_and_costs_no_search():
    weights = np.ones((30, 30))
    search = DStarLite(weights, only_goal((30, 30), (0, 0)), (0, 20))
    before, expansions = search.cost(), search.expansions
    search.set_weights(np.array([[np.inf]]), (0, 20))
    assert (search.cost(), search.path().shape) == (math.inf, (0, 2))
    assert search.expansions == expansions
    search.set_weights(weights)
    assert search.cost() == before == 20


def test_a_scroll_keeps_the_search():
    weights = np.full((200, 200), 2.0)
    search = DStarLite(weights, only_goal(weights.shape, (100, 150)), (100, 50))
    before, expansions = search.cost(), search.expansions
    search.scroll((4, -3), weights, only_goal(weights.shape, (96, 153)))
    assert search.cost() == before == 200
    assert tuple(search.path()[0]) == (96, 53)
    assert search.expansions - expansions < expansions / 20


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


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("set_weights", (np.array([[9, 0.5]]),), "at least 1"),
        ("set_weights", (np.array([[9, np.nan]]),), "at least 1"),
        ("set_weights", (np.array([[9, 5000.0]]),), "at most 4000"),
        ("set_weights", (np.ones((2, 2)), (2, 0)), "outside"),
        ("set_weights", (np.ones((2, 2)), (-1, 0)), "outside"),
        ("move_to", ((3, 0),), "outside"),
        ("scroll", ((-1, 0), np.ones((3, 3)), np.zeros((3, 3))), "outside"),
        ("scroll", ((1, 0), np.ones((3, 4)), np.zeros((3, 3))), "weights has shape"),
        ("scroll", ((1, 0), np.ones((3, 3)), np.zeros((4, 3))), "terminal has shape"),
        ("scroll", ((1, 0), np.ones((3, 3)), np.full((3, 3), np.nan)), "terminal costs"),
    ],
)
def test_bad_input_is_refused_and_changes_nothing(method, arguments, message):
    search = DStarLite(np.ones((3, 3)), only_goal((3, 3), (0, 0)), (2, 2))
    with pytest.raises(ValueError, match=message):
        getattr(search, method)(*arguments)
    assert search.cost() == pytest.approx(2 * math.sqrt(2))
