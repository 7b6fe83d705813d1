"""D* Lite (Koenig and Likhachev, 2002, the optimised version) on an 8-connected grid.

The search runs from the goal to the chair, so that it stays valid as the chair moves, and is
repaired only where costs changed. `g`, `rhs` and `km` are named as in the paper. Only the breaking
of ties differs from it: see `_calculate_key`.

Costs are integers: with floats, keys that should tie differ by rounding, and the search ends early.
"""

import math
from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from navigation.planning.heap import Heap, Ints, discard, empty_heap, kernel, put, top

Cell = tuple[int, int]
Grid = NDArray[np.floating]
Levels = NDArray[np.uint16]

_STRAIGHT, _DIAGONAL = 470_832, 665_857  # Their ratio is the square root of 2 to 12 digits.
_LEVELS = 16  # Weights are rounded to sixteenths.
_UNIT = 2 * _LEVELS * _STRAIGHT  # One straight step between two cells of weight 1.
_INFINITE = 1 << 60
_MOST_WEIGHT, _MOST_TERMINAL = 4000, 1e9  # Levels fit 16 bits, and sums stay below _INFINITE.
_BLOCKED = 0
_BAD_WEIGHTS = (
    "weights must be at least 1, or the heuristic would overestimate, "
    f"and at most {_MOST_WEIGHT} unless infinite"
)
_ROWS = (0, 1, 0, -1, 1, 1, -1, -1)
_COLUMNS = (1, 0, -1, 0, 1, -1, -1, 1)


class _Search(NamedTuple):
    """Flat arrays over the grid and a blocked border, which spares every bounds check."""

    weight: Levels
    terminal: Ints
    g: Ints
    rhs: Ints
    width: int


_Parts = tuple[tuple[Any, ...], tuple[Any, ...]]
"""A _Search and its Heap. Numba takes plain tuples in far sooner than named ones."""


class DStarLite:
    """Cheapest paths across a grid whose costs change.

    A step costs its length in cells times the mean weight of the two cells. A diagonal step may
    not cut the corner of a blocked cell.

    Args:
        weights: Shape (rows, columns); from 1 to 4000, and infinite where blocked.
        terminal: The same shape: the cost of ending in each cell; infinite except at the goals.
        start: (row, column).
    """

    def __init__(self, weights: Grid, terminal: Grid, start: Cell) -> None:
        self._shape = weights.shape
        width = weights.shape[1] + 2
        cells = (weights.shape[0] + 2) * width
        ends, g, rhs = np.full((3, cells), _INFINITE)
        self._search = _Search(np.zeros(cells, np.uint16), ends, g, rhs, width)
        self._empty_queue()
        self._start = self._flat(start)
        self.expansions = 0
        """How many cells all searches so far have expanded."""
        goals, costs = self._goals(terminal)
        self._inside(self._search.weight)[:] = _quantise(weights)
        ends[goals] = costs
        self._reconsider(goals)

    def move_to(self, start: Cell) -> None:
        cell, width = self._flat(start), self._search.width
        rows, columns = cell // width - self._start // width, cell % width - self._start % width
        self._km += _octile_in_python(abs(rows), abs(columns))
        self._start = cell

    def set_weights(self, weights: Grid, corner: Cell = (0, 0)) -> None:
        """Replaces the weights of a window whose first cell is at `corner`."""
        if weights.size:
            self._flat((corner[0] + weights.shape[0] - 1, corner[1] + weights.shape[1] - 1))
            first, weights = self._flat(corner), np.ascontiguousarray(weights)
            if not _set_weights(self._parts, weights, first, self._start, self._km):
                raise ValueError(_BAD_WEIGHTS)

    def scroll(self, shift: Cell, weights: Grid, terminal: Grid) -> None:
        """Moves the grid, so that cell (r, c) is the one that was (r, c) + `shift`.

        The start keeps its place in the world, and must stay on the grid. `weights` and `terminal`
        cover the whole new grid.
        """
        search = self._search
        self._check_shape("weights", weights)
        levels, (goals, costs) = _quantise(weights), self._goals(terminal)
        row, column = divmod(self._start, search.width)
        self._start = self._flat((row - 1 - shift[0], column - 1 - shift[1]))

        _shift(search.weight.reshape(-1, search.width), shift, _BLOCKED)
        for array in (search.terminal, search.g, search.rhs):
            _shift(array.reshape(-1, search.width), shift, _INFINITE)
        old_goals = np.flatnonzero(search.terminal < _INFINITE)
        search.terminal[old_goals] = _INFINITE
        search.terminal[goals] = costs
        changed = _replace(search, levels, self._flat((0, 0)))

        # The queue names cells by their old places, so it is filled again, which needs no km.
        self._empty_queue()
        inconsistent = np.flatnonzero(search.g != search.rhs)
        self._reconsider(np.concatenate((inconsistent, changed, old_goals, goals, self._rim())))

    def advance(self, most_expansions: int) -> bool:
        """Searches on for at most so many expansions, and says whether the search is finished."""
        expansions, finished = _compute_shortest_path(
            self._search, self._queue, self._start, self._km, most_expansions
        )
        self.expansions += expansions
        return finished

    def cost(self) -> float:
        """Of the cheapest path from the start; infinite if there is none. Finishes the search."""
        self.advance(_INFINITE)
        total = self._search.rhs[self._start]
        return math.inf if total >= _INFINITE else float(total / _UNIT)

    def path(self) -> Ints:
        """(row, column) of each cell of the cheapest path; no rows if there is none."""
        path, expansions = _path(self._parts, self._start, self._km)
        self.expansions += expansions
        return path

    def _empty_queue(self) -> None:
        self._queue, self._km = empty_heap(self._search.g.size), 0
        self._parts: _Parts = (tuple(self._search), tuple(self._queue))

    def _reconsider(self, cells: Ints) -> None:
        _reconsider(self._search, self._queue, cells, self._start, self._km)

    def _flat(self, cell: Cell) -> int:
        row, column = int(cell[0]), int(cell[1])
        if not (0 <= row < self._shape[0] and 0 <= column < self._shape[1]):
            raise ValueError(f"cell {row, column} is outside the grid of shape {self._shape}")
        return (row + 1) * self._search.width + column + 1

    def _inside(self, array: Levels) -> Levels:
        return array.reshape(-1, self._search.width)[1:-1, 1:-1]

    def _rim(self) -> Ints:
        """The outermost cells, whose successors a scroll may take away."""
        rows, columns = (np.arange(1, count + 1) for count in self._shape)
        rows *= self._search.width
        return np.concatenate((rows[0] + columns, rows[-1] + columns, rows + 1, rows + columns[-1]))

    def _goals(self, terminal: Grid) -> tuple[Ints, Ints]:
        """The cells in which a path may end, and what that costs."""
        self._check_shape("terminal", terminal)
        rows, columns = divmod(np.flatnonzero(terminal != np.inf), self._shape[1])
        costs = terminal[rows, columns].astype(np.float64)
        if not ((costs >= 0) & (costs <= _MOST_TERMINAL)).all():
            raise ValueError(f"terminal costs must be from 0 to {_MOST_TERMINAL:g}, or infinite")
        cells = (rows + 1) * self._search.width + columns + 1
        return cells, np.rint(costs * _UNIT).astype(np.int64)

    def _check_shape(self, name: str, grid: Grid) -> None:
        if grid.shape != self._shape:
            raise ValueError(f"{name} has shape {grid.shape}, but the grid has {self._shape}")


def _quantise(weights: Grid) -> Levels:
    levels = np.empty(weights.shape, np.uint16)
    if not _round_to_levels(weights.ravel(), levels.ravel()):
        raise ValueError(_BAD_WEIGHTS)
    return levels


@kernel
def _round_to_levels(weights: Grid, levels: Levels) -> bool:
    """Says whether every weight was valid."""
    valid = True
    for index in range(weights.size):
        weight = weights[index]
        passable = (weight >= 1) & (weight <= _MOST_WEIGHT)
        levels[index] = np.int32(
            np.rint(weight * np.float32(_LEVELS)) if passable else np.float32(_BLOCKED)
        )
        valid &= passable | (weight == np.inf)
    return valid


def _shift(bordered: NDArray[np.integer], shift: Cell, fill: int) -> None:
    """Moves the contents by minus `shift`, and fills the border and what has come into view."""
    flat, offset = bordered.ravel(), shift[0] * bordered.shape[1] + shift[1]
    if offset > 0:
        flat[:-offset] = flat[offset:]
    elif offset < 0:
        flat[-offset:] = flat[:offset]
    for lines, by in zip((bordered, bordered.T), shift, strict=True):
        lines[: 1 + max(-by, 0)] = lines[-1 - max(by, 0) :] = fill


@numba.njit(cache=True)
def _replace(search: _Search, levels: Levels, first: int) -> Ints:
    """Writes a window of weights, and returns the cells that have an edge whose cost may differ."""
    rows, columns = levels.shape
    touched = np.zeros((rows + 2, columns + 2), np.bool_)
    cells = np.empty(touched.size, np.int64)
    count = 0
    for row in range(rows):
        old, new = search.weight[first + row * search.width :], levels[row]
        if not _differ(old, new):
            continue
        for column in range(columns):
            if old[column] != new[column]:
                old[column] = new[column]
                for near_row in range(row, row + 3):
                    for near_column in range(column, column + 3):
                        if not touched[near_row, near_column]:
                            touched[near_row, near_column] = True
                            cells[count] = first + (near_row - 1) * search.width + near_column - 1
                            count += 1
    return cells[:count]


@kernel
def _differ(old: Levels, new: Levels) -> bool:
    """Has no early exit, so that it compiles to vector instructions."""
    bits = np.uint16(0)
    for index in range(new.size):
        bits = np.uint16(bits | (old[index] ^ new[index]))
    return bool(bits)


@kernel
def _heuristic(cell: int, other: int, width: int) -> int:
    """The octile distance: the cost if every weight were 1."""
    row, other_row = np.uint32(cell) // np.uint32(width), np.uint32(other) // np.uint32(width)
    down = np.int64(row) - np.int64(other_row)
    return _octile(abs(down), abs(cell - other - down * width))


def _octile_in_python(rows: int, columns: int) -> int:
    return 2 * _LEVELS * (_DIAGONAL * min(rows, columns) + _STRAIGHT * abs(rows - columns))


_octile = kernel(_octile_in_python)


@kernel
def _edge(search: _Search, cell: int, direction: int) -> tuple[int, int]:
    """The neighbour in a direction, and the cost of the step to it."""
    weight = search.weight
    rows, columns = _ROWS[direction] * search.width, _COLUMNS[direction]
    # Unsigned, so that Numba need not allow for indices that count from the end.
    other = np.uint32(cell + rows + columns)
    corners = weight[np.uint32(cell + rows)], weight[np.uint32(cell + columns)]
    if min(weight[cell], weight[other], corners[0], corners[1]) == _BLOCKED:
        return int(other), _INFINITE
    levels = int(np.int64(weight[cell]) + np.int64(weight[other]))
    return int(other), levels * (_STRAIGHT if direction < 4 else _DIAGONAL)


@kernel
def _look_ahead(search: _Search, cell: int) -> tuple[int, int]:
    """rhs as its definition gives it, and the successor that attains it (`cell` at a goal)."""
    if search.weight[cell] == _BLOCKED:
        return _INFINITE, cell
    best, successor = search.terminal[cell], cell
    for direction in range(8):
        other, step = _edge(search, cell, direction)
        if step + search.g[other] < best:
            best, successor = step + search.g[other], other
    return best, successor


@kernel
def _calculate_key(search: _Search, cell: int, start: int, km: int) -> int:
    """The paper's first key, and in place of its second one bit: underconsistent cells go first.

    That is all that correctness asks of ties. The paper's least g first would expand every one of
    the equally short paths across an open floor.
    """
    g, rhs = search.g[cell], search.rhs[cell]
    return 2 * (min(g, rhs) + _heuristic(start, cell, search.width) + km) + (g >= rhs)


@kernel
def _update_vertex(search: _Search, queue: Heap, cell: int, start: int, km: int) -> None:
    if search.g[cell] == search.rhs[cell]:
        discard(queue, cell)
    else:
        put(queue, cell, _calculate_key(search, cell, start, km))


@kernel
def _reconsider(search: _Search, queue: Heap, cells: Ints, start: int, km: int) -> None:
    for cell in cells:
        search.rhs[cell] = _look_ahead(search, cell)[0]
        _update_vertex(search, queue, cell, start, km)


@kernel
def _compute_shortest_path(
    search: _Search, queue: Heap, start: int, km: int, most_expansions: int
) -> tuple[int, bool]:
    """Expands cells until the start is consistent and none that is queued could improve it.

    Returns how many it expanded, and whether that was enough.
    """
    g, rhs = search.g, search.rhs
    expansions = 0
    if search.weight[start] == _BLOCKED:  # Otherwise it would flood the grid to learn as much.
        return expansions, True
    while True:
        old_key, cell = top(queue)
        if g[start] == rhs[start] and old_key >= _calculate_key(search, start, start, km):
            return expansions, True
        key = _calculate_key(search, cell, start, km)
        if old_key < key:
            put(queue, cell, key)
            continue
        if expansions >= most_expansions:
            return expansions, False
        expansions += 1
        if g[cell] > rhs[cell]:
            g[cell] = rhs[cell]
            discard(queue, cell)
            for direction in range(8):
                other, step = _edge(search, cell, direction)
                if step + g[cell] < rhs[other]:
                    rhs[other] = step + g[cell]
                    _update_vertex(search, queue, other, start, km)
        else:
            old_g, g[cell] = g[cell], _INFINITE
            _update_vertex(search, queue, cell, start, km)
            for direction in range(8):
                other, step = _edge(search, cell, direction)
                if rhs[other] == step + old_g:
                    rhs[other] = _look_ahead(search, other)[0]
                    _update_vertex(search, queue, other, start, km)


@numba.njit(cache=True)
def _set_weights(parts: _Parts, weights: Grid, first: int, start: int, km: int) -> bool:
    """In one call, since a small repair is mostly the overhead of calls. False if they are bad."""
    search, queue = _Search(*parts[0]), Heap(*parts[1])
    levels = np.empty(weights.shape, np.uint16)
    if not _round_to_levels(weights.reshape(-1), levels.reshape(-1)):
        return False
    _reconsider(search, queue, _replace(search, levels, first), start, km)
    return True


@numba.njit(cache=True)
def _path(parts: _Parts, start: int, km: int) -> tuple[Ints, int]:
    """Finishes the search. Gives the path, and how many cells that expanded."""
    search, queue = _Search(*parts[0]), Heap(*parts[1])
    expansions = _compute_shortest_path(search, queue, start, km, _INFINITE)[0]
    if search.rhs[start] >= _INFINITE:
        return np.empty((0, 2), np.int64), expansions
    # No step costs less than a straight one across open floor.
    path = np.empty((min(search.rhs[start] // _UNIT + 1, search.g.size), 2), np.int64)
    return path[: _descend(search, start, path)], expansions


@kernel
def _descend(search: _Search, cell: int, path: Ints) -> int:
    """Fills in the rows of the path, and says how many."""
    width, to_go = np.uint32(search.width), search.rhs[cell]
    for count in range(len(path)):
        row = np.int64(np.uint32(cell) // width)
        path[count, 0], path[count, 1] = row - 1, cell - row * search.width - 1
        successor = _successor(search, cell, to_go)
        if successor == cell:
            return count + 1
        cell, to_go = successor, search.g[successor]
    return len(path)


@kernel
def _successor(search: _Search, cell: int, to_go: int) -> int:
    """As `_look_ahead` finds it, but sooner for knowing what it must cost."""
    for direction in range(8):
        other, step = _edge(search, cell, direction)
        if step + search.g[other] == to_go:
            return other
    return _look_ahead(search, cell)[1]
