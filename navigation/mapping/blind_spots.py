"""What may lie beside the chair, where a laser at its front never looks, and a turn sweeps.

The chair does not swing into an unseen place within 0.3 m of an obstacle, nor into the presumed
rest of a wall. It avoids other unseen floor, so a first mission tends to drive before it turns.
"""

import numpy as np

from navigation.mapping import surfaces
from navigation.mapping.rolling_grid import RollingGrid
from p300_core.geometry import Floats, Pose
from p300_core.grid import UNKNOWN, Grid
from p300_core.robot import Footprint

_SPACING_M = 0.05
_BEYOND_M = 0.2
_BERTH_M = 0.05
_WALL_M = 6.0
_RIM_M, _SHADOW_M = 0.06, 0.3


def running_out(footprint: Footprint, ends: Floats) -> Floats:
    """How a wall by the chair would go on, if the first of these beams' ends lies on one."""
    if not footprint.distance_m(ends[0]) < footprint.swing_m:
        return np.empty((0, 2))
    wall = surfaces.continued(ends, _WALL_M)
    return wall[np.minimum.accumulate(footprint.distance_m(wall)) > _BERTH_M]


class BlindSpots:
    def __init__(self, footprint: Footprint, rolling: RollingGrid) -> None:
        self._footprint = footprint
        self._rolling = rolling
        reach_m = footprint.swing_m + _BEYOND_M
        steps = np.arange(-reach_m, reach_m, _SPACING_M)
        places = np.stack(np.meshgrid(steps[steps < footprint.front_m], steps), -1).reshape(-1, 2)
        beside = (footprint.distance_m(places) > _BERTH_M) & (np.hypot(*places.T) < reach_m)
        self._flanks = places[beside]
        self._walls = np.empty((0, 2))

    def presume_walls(self, grid: Grid, chair: Pose, ends: Floats) -> Floats:
        """A wall that runs out of the laser's view is taken to go on, until that place is seen.

        A chair that is switched on beside a wall has never seen the part that it would swing into.

        Args:
            ends: Of the scan's beams, in base_link.

        Returns:
            Points of the walls that this scan gives reason to presume.
        """
        footprint, walls = self._footprint, [np.empty((0, 2))]
        for beams in (ends, ends[::-1]):
            if not footprint.distance_m(beams[0]) < footprint.swing_m:
                continue
            side_m = (np.sign(beams[0, 1]) * footprint.width_m / 2 + beams[0, 1]) / 2
            flank = chair.to_outer(np.array([0, side_m]))
            if grid.cells[tuple(grid.index(flank))] == UNKNOWN:
                walls.append(chair.to_outer(running_out(footprint, beams)))
        points = np.vstack([self._walls, *walls])
        if len(points):
            near = np.hypot(*(points - chair.xy).T) < footprint.swing_m + 2 * _BEYOND_M
            points = points[near & (grid.sample(grid.cells, points, 0) == UNKNOWN)]
            _, first = np.unique(grid.index(points) @ [len(grid.cells), 1], return_index=True)
            self._walls = points[first]
        return np.vstack(walls)

    def survey(self, grid: Grid, chair: Pose) -> tuple[Floats, Floats]:
        """The unseen places within reach of a turn: those by an obstacle, and those in the open.

        The former may hide the far side of a door's frame. The presumed walls are added to them.
        """
        places = chair.to_outer(self._flanks)
        places = places[grid.sample(grid.cells, places, UNKNOWN) == UNKNOWN]
        apart_m = np.hypot(*(self._rolling.nearest(places, _SHADOW_M) - places).T)
        return np.vstack([places[apart_m > _RIM_M], self._walls]), places[np.isnan(apart_m)]
