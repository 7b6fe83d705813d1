"""What a simulated rider knows of the room. Like a person, the rider sees it as it is."""

import math

import numpy as np
import shapely
from skimage.graph import MCP_Geometric

from p300_core.errors import InputError
from p300_core.geometry import Floats
from p300_core.grid import Grid
from p300_core.robot import Footprint
from p300_sim.world import World

_CELLS, _FINEST_M = 240_000, 0.05


class Route:
    """How far the finish is from every place, with tight places counted as longer."""

    def __init__(self, world: World, footprint: Footprint) -> None:
        self.world, self.footprint = world, footprint
        marks = [shapely.Point(pose.xy) for pose in world.frames.values()]
        bounds = shapely.total_bounds(marks + [obstacle.core for obstacle in world.obstacles])
        low, high = bounds[:2] - 5, bounds[2:] + 5
        resolution_m = max(_FINEST_M, math.sqrt(np.prod(high - low) / _CELLS))
        shape = tuple(np.ceil((high - low) / resolution_m).astype(int)[::-1])
        self._grid = Grid(np.zeros(shape, np.int8), resolution_m, tuple(low))
        centres = self._grid.centres(np.moveaxis(np.indices(shape), 0, -1))
        self._clearance_m = clearance_m = world.clearance_m(centres.reshape(-1, 2)).reshape(shape)

        weights = 1 + np.maximum(1 - clearance_m / footprint.width_m, 0)
        weights[clearance_m < footprint.width_m / 2] *= 20
        weights[clearance_m < resolution_m * 0.71] = np.inf
        ends = np.argwhere(world.past_finish(centres) & (clearance_m >= footprint.width_m / 2))
        self._to_go_m = np.full(shape, np.inf)
        if len(ends):
            self._to_go_m = MCP_Geometric(weights).find_costs(ends)[0] * resolution_m
        if np.isinf(self.to_go_m(world.frames["start"].xy)):
            raise InputError("the world has no way from its start to its finish")

    def to_go_m(self, points: Floats) -> Floats:
        return self._grid.sample(self._to_go_m, points, np.inf)

    def clearance_m(self, points: Floats) -> Floats:
        return self._grid.sample(self._clearance_m, points, 0)
