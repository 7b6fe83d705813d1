"""Costmaps as Nav2's inflation layer makes them."""

import numpy as np

from p300_core.grid import OCCUPIED, UNKNOWN, Grid
from p300_core.map_server import read_map


def inflated(grid, inscribed_m=0.26, radius_m=0.7, scaling=3.0):
    """On the scale of the costmap topic. Only the inscribed cost spreads over unknown cells."""
    away_m = grid.clearance_m
    decayed = 1 + 97 * (np.floor(252 * np.exp(-scaling * (away_m - inscribed_m))) - 1) // 251
    cases = [grid.cells == OCCUPIED, away_m <= inscribed_m, grid.cells == UNKNOWN]
    costs = np.select([*cases, away_m <= radius_m], [100, 99, -1, decayed], 0)
    return Grid(costs.astype(np.int8), grid.resolution_m, grid.origin)


def costmap_of(file, **inflation):
    saved = read_map(file)
    origin = (saved.origin.x, saved.origin.y)
    return inflated(Grid(saved.cells, saved.resolution_m, origin), **inflation)
