"""The cost to go from every cell, by the fast marching method (Sethian, 1996).

Unlike a search over eight neighbours, it favours no direction, so a path down it does not zigzag.
"""

import heapq
import math

import numba
import numpy as np

from p300_core.geometry import Floats


@numba.njit(cache=True)
def march(steps: Floats, seeds: Floats) -> Floats:
    """
    Args:
        steps: The cost of crossing each cell; infinite where blocked. The rim is not entered.
        seeds: The cost at the goal's cells; infinite elsewhere.
    """
    rows, columns = steps.shape
    costs = np.full((rows, columns), np.inf)
    queue = [
        (seeds[row, column], row, column)
        for row in range(1, rows - 1)
        for column in range(1, columns - 1)
        if seeds[row, column] + steps[row, column] < math.inf
    ]
    heapq.heapify(queue)
    while queue:
        cost, row, column = heapq.heappop(queue)
        if costs[row, column] < math.inf:
            continue
        costs[row, column] = cost
        for r, c in ((row + 1, column), (row - 1, column), (row, column + 1), (row, column - 1)):
            step = steps[r, c]
            if 0 < r < rows - 1 and 0 < c < columns - 1 and step < costs[r, c] == math.inf:
                one = min(costs[r - 1, c], costs[r + 1, c])
                other = min(costs[r, c - 1], costs[r, c + 1])
                cost = min(one, other) + step
                if abs(one - other) < step:
                    cost = (one + other + math.sqrt(2 * step * step - (one - other) ** 2)) / 2
                heapq.heappush(queue, (cost, r, c))
    return costs
