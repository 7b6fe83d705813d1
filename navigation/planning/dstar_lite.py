"""D* Lite (Koenig and Likhachev, 2002) on an 8-connected grid.

The search runs from the goal to the chair, so that it stays valid as the chair moves, and is
repaired only where costs changed. `g`, `rhs` and `km` are named as in the paper.

Costs are integers: with floats, keys that should tie differ by rounding, and the search ends early.
"""

import math
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from navigation.planning.heap import Heap, Ints, discard, empty_heap, kernel, precedes, put

Cell = tuple[int, int]
Grid = NDArray[np.floating]

_STRAIGHT, _DIAGONAL = 470_832, 665_857  # Their ratio is the square root of 2 to 12 digits.
_LEVELS = 16  # Weights are rounded to sixteenths.
_UNIT = 2 * _LEVELS * _STRAIGHT  # One straight step between two cells of weight 1.
_INFINITE = 1 << 60
_BLOCKED = 0
_ROWS = (0, 1, 0, -1, 1, 1, -1, -1)
_COLUMNS = (1, 0, -1, 0, 1, -1, -1, 1)


class _Search(NamedTuple):
    """Flat arrays over the grid and a blocked border, which spares every bounds check."""

    weight: Ints
    terminal: Ints
    g: Ints
    rhs: Ints
    width: int


class DStarLite:
    """Cheapest paths across a grid whose costs change.

    A step costs its length in cells times the mean weight of the two cells. A diagonal step may
    not cut the corner of a blocked cell.

    Args:
        weights: Shape (rows, columns); at least 1, and infinite where blocked.
        terminal: The same shape: the cost of ending in each cell; infinite except at the goals.
        start: (row, column).
    """

    def __init__(self, weights: Grid, terminal: Grid, start: Cell) -> None:
        self._shape = weights.shape
        cells = (weights.shape[0] + 2) * (weights.shape[1] + 2)
        ends, g, rhs = np.full((3, cells), _INFINITE)
        self._search = _Search(np.zeros(cells, np.int64), ends, g, rhs, weights.shape[1] + 2)
        self._queue = empty_heap(cells)
        self._start = self._flat(start)
        self._km = 0
        self.expansions = 0
        """How many cells all searches so far have expanded."""
        self._check_whole(weights, terminal)
        self._grid(self._search.weight)[:] = np.where(
            weights < np.inf, np.rint(weights * _LEVELS), 0
        )
        _set_terminal(self._search, self._queue, terminal, self._start, self._km)

    def move_to(self, start: Cell) -> None:
        cell = self._flat(start)
        self._km += _heuristic(self._start, cell, self._search.width)
        self._start = cell

    def set_weights(self, weights: Grid, corner: Cell = (0, 0)) -> None:
        """Replaces the weights of a window whose first cell is at `corner`."""
        first = self._flat(corner)
        self._flat((corner[0] + weights.shape[0] - 1, corner[1] + weights.shape[1] - 1))
        _check_weights(weights)
        _set_weights(self._search, self._queue, weights, first, self._start, self._km)

    def scroll(self, shift: Cell, weights: Grid, terminal: Grid) -> None:
        """Moves the grid, so that cell (r, c) is the one that was (r, c) + `shift`.

        The start keeps its place in the world, and must stay on the grid.
        """
        self._check_whole(weights, terminal)
        search, width = self._search, self._search.width
        row, column = divmod(self._start, width)
        self._start = self._flat((row - 1 - shift[0], column - 1 - shift[1]))
        old = tuple(
            slice(max(s, 0), n + min(s, 0)) for s, n in zip(shift, self._shape, strict=True)
        )
        new = tuple(
            slice(max(-s, 0), n - max(s, 0)) for s, n in zip(shift, self._shape, strict=True)
        )
        for array, fill in zip(search[:4], (_BLOCKED, *[_INFINITE] * 3), strict=True):
            kept = self._grid(array)[old].copy()
            array[:] = fill
            self._grid(array)[new] = kept
        self._queue = empty_heap(search.g.size)
        numbers = self._grid(np.arange(search.g.size))
        rim = (numbers[0], numbers[-1], numbers[:, 0], numbers[:, -1])
        cells = np.concatenate((np.flatnonzero(search.g != search.rhs), *rim))
        _reconsider(search, self._queue, cells, self._start, self._km)
        _set_terminal(search, self._queue, terminal, self._start, self._km)
        self.set_weights(weights)

    def advance(self, most_expansions: int) -> bool:
        """Searches on for at most so many expansions, and says whether the search is finished."""
        expansions, finished = _compute_shortest_path(
            self._search, self._queue, self._start, self._km, most_expansions
        )
        self.expansions += expansions
        return finished

    def cost(self) -> float:
        """Of the cheapest path from the start; infinite if there is none."""
        self.advance(_INFINITE)
        total = self._search.g[self._start]
        return math.inf if total >= _INFINITE else float(total / _UNIT)

    def path(self) -> NDArray[np.int64]:
        """(row, column) of each cell of the cheapest path; no rows if there is none."""
        if math.isinf(self.cost()):
            return np.empty((0, 2), np.int64)
        return np.column_stack(divmod(_descend(self._search, self._start), self._search.width)) - 1

    def _flat(self, cell: Cell) -> int:
        if not (0 <= cell[0] < self._shape[0] and 0 <= cell[1] < self._shape[1]):
            raise ValueError(f"cell {cell} is outside the grid of shape {self._shape}")
        return int((cell[0] + 1) * self._search.width + cell[1] + 1)

    def _grid(self, array: Ints) -> Ints:
        return array.reshape(-1, self._search.width)[1:-1, 1:-1]

    def _check_whole(self, weights: Grid, terminal: Grid) -> None:
        if not weights.shape == terminal.shape == self._shape:
            raise ValueError(f"weights and terminal must both have shape {self._shape}")
        _check_weights(weights)


def _check_weights(weights: Grid) -> None:
    if not weights.min() >= 1:
        raise ValueError("weights must be at least 1, or the heuristic would overestimate")


@kernel
def _heuristic(cell: int, other: int, width: int) -> int:
    """The octile distance: the cost if every weight were 1."""
    rows, columns = abs(cell // width - other // width), abs(cell % width - other % width)
    return 2 * _LEVELS * (_DIAGONAL * min(rows, columns) + _STRAIGHT * abs(rows - columns))


@kernel
def _edge(weight: Ints, width: int, cell: int, direction: int) -> tuple[int, int]:
    """The neighbour in a direction, and the cost of the step to it."""
    rows, columns = _ROWS[direction] * width, _COLUMNS[direction]
    other = cell + rows + columns
    if weight[cell + rows] == _BLOCKED or weight[cell + columns] == _BLOCKED:
        return other, _INFINITE
    if weight[cell] == _BLOCKED or weight[other] == _BLOCKED:
        return other, _INFINITE
    return other, (weight[cell] + weight[other]) * (_STRAIGHT if direction < 4 else _DIAGONAL)


@kernel
def _look_ahead(search: _Search, cell: int) -> tuple[int, int]:
    """rhs as its definition gives it, and the successor that attains it (`cell` at a goal)."""
    if search.weight[cell] == _BLOCKED:
        return _INFINITE, cell
    best, successor = search.terminal[cell], cell
    for direction in range(8):
        other, step = _edge(search.weight, search.width, cell, direction)
        if step + search.g[other] < best:
            best, successor = step + search.g[other], other
    return best, successor


@kernel
def _calculate_key(search: _Search, cell: int, start: int, km: int) -> tuple[int, int]:
    least = min(search.g[cell], search.rhs[cell])
    return least + _heuristic(start, cell, search.width) + km, least


@kernel
def _update_vertex(search: _Search, queue: Heap, cell: int, start: int, km: int) -> None:
    if search.g[cell] == search.rhs[cell]:
        discard(queue, cell)
    else:
        first, second = _calculate_key(search, cell, start, km)
        put(queue, cell, first, second)


@kernel
def _reconsider(search: _Search, queue: Heap, cells: Ints, start: int, km: int) -> None:
    for cell in cells:
        search.rhs[cell] = _look_ahead(search, cell)[0]
        _update_vertex(search, queue, cell, start, km)


@kernel
def _set_weights(
    search: _Search, queue: Heap, weights: Grid, first: int, start: int, km: int
) -> None:
    for row in range(weights.shape[0]):
        for column in range(weights.shape[1]):
            weight, cell = weights[row, column], first + row * search.width + column
            level = round(weight * _LEVELS) if weight < np.inf else _BLOCKED
            if level != search.weight[cell]:
                search.weight[cell] = level
                for middle in (cell - search.width, cell, cell + search.width):
                    for other in range(middle - 1, middle + 2):
                        search.rhs[other] = _look_ahead(search, other)[0]
                        _update_vertex(search, queue, other, start, km)


@kernel
def _set_terminal(search: _Search, queue: Heap, terminal: Grid, start: int, km: int) -> None:
    for row in range(terminal.shape[0]):
        for column in range(terminal.shape[1]):
            cost, cell = terminal[row, column], (row + 1) * search.width + column + 1
            end = round(np.float64(cost) * _UNIT) if cost < np.inf else _INFINITE
            if end != search.terminal[cell]:
                search.terminal[cell] = end
                search.rhs[cell] = _look_ahead(search, cell)[0]
                _update_vertex(search, queue, cell, start, km)


@kernel
def _compute_shortest_path(
    search: _Search, queue: Heap, start: int, km: int, most_expansions: int
) -> tuple[int, bool]:
    """Expands cells until the start is consistent and none that is queued could improve it."""
    g, rhs = search.g, search.rhs
    expansions = 0
    while queue.size[0] > 0:
        old_first, old_second, cell = queue.entries[0, 0], queue.entries[0, 1], queue.entries[0, 2]
        first, second = _calculate_key(search, start, start, km)
        if g[start] == rhs[start] and not precedes(old_first, old_second, first, second):
            break
        first, second = _calculate_key(search, cell, start, km)
        if precedes(old_first, old_second, first, second):
            put(queue, cell, first, second)
            continue
        if expansions >= most_expansions:
            return expansions, False
        expansions += 1
        old_g = g[cell]
        lowered = old_g > rhs[cell]
        g[cell] = rhs[cell] if lowered else _INFINITE
        _update_vertex(search, queue, cell, start, km)
        for direction in range(8):
            other, step = _edge(search.weight, search.width, cell, direction)
            if lowered and step + g[cell] < rhs[other]:
                rhs[other] = step + g[cell]
                _update_vertex(search, queue, other, start, km)
            elif not lowered and rhs[other] == step + old_g:
                rhs[other] = _look_ahead(search, other)[0]
                _update_vertex(search, queue, other, start, km)
    return expansions, True


@numba.njit(cache=True)
def _descend(search: _Search, start: int) -> Ints:
    path = [start]
    while True:
        successor = _look_ahead(search, path[-1])[1]
        if successor == path[-1]:
            return np.array(path)
        path.append(successor)
