"""Where a logged chair went, and the floor that it saw, both by its own reckoning."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import yaml

from p300_core.geometry import Floats, Pose
from p300_core.grid import UNKNOWN, Grid
from p300_core.logs import ROBOT
from p300_core.logs.reader import Log
from p300_core.robot import Footprint

TOPICS = ("pose", "map", "odom", "localisation")
_MOST_MAPS, _MOST_CELLS_A_SIDE = 300, 2000
_STEP_M = 0.05
"""Smaller steps are left out of the length, as a chair at rest trembles on the map."""
_JUMP_M = 1.0
"""So are longer ones, in which it has found itself elsewhere on a saved map."""


@dataclass(frozen=True, eq=False)
class Track:
    times_s: Floats
    poses: Floats
    """Rows of x, y and yaw."""
    floor: Grid | None
    """The rolling maps, laid over each other."""
    footprint: Footprint | None
    speeds: Floats
    """Rows of time and speed, by the odometry."""

    @property
    def length_m(self) -> float:
        length_m, last = 0.0, self.poses[0, :2]
        for point in self.poses[1:, :2]:
            if (step_m := math.dist(point, last)) >= _STEP_M:
                length_m, last = length_m + step_m * (step_m < _JUMP_M), point
        return length_m + math.dist(self.poses[-1, :2], last)

    def clearances_m(self, during: list[tuple[float, float]]) -> Floats:
        """From the footprint to the nearest mapped obstacle, at up to 1,000 times within these."""
        obstacles = self.floor.obstacles if self.floor else np.empty((0, 2))
        poses = [
            p for a, b in during for p in self.poses[(self.times_s >= a) & (self.times_s <= b)]
        ]
        if not (self.footprint and len(obstacles)):
            return np.empty(0)
        near = (Pose(*pose).to_local(obstacles) for pose in poses[:: len(poses) // 1000 + 1])
        return np.array([max(self.footprint.distance_m(points).min(), 0) for points in near])


def read_track(log: Log) -> Track | None:
    # Until the chair has found itself on a saved map, its poses and maps are in another frame.
    found_s = next((t for t, message in log.messages("localisation") if message.sure), -math.inf)
    rows = np.array([(t, *_pose(m.pose)) for t, m in log.messages("pose") if t >= found_s])
    if not len(rows):
        return None
    speeds = np.array([(t, m.twist.twist.linear.x) for t, m in log.messages("odom")]).reshape(-1, 2)
    maps = [entry for entry in log.entries["map"] if entry.received_s >= found_s]
    maps = maps[::-1][:: len(maps) // _MOST_MAPS + 1][::-1]
    floor = _joined([_grid(entry.decode(entry.content)) for entry in maps]) if maps else None
    return Track(rows[:, 0], rows[:, 1:], floor, _footprint(log), speeds)


def _pose(pose: Any) -> tuple[float, float, float]:
    return pose.position.x, pose.position.y, 2 * math.atan2(pose.orientation.z, pose.orientation.w)


def _footprint(log: Log) -> Footprint | None:
    return (
        Footprint(**yaml.safe_load(log.files[ROBOT])["footprint"]) if ROBOT in log.files else None
    )


def _grid(message: Any) -> Grid:
    info = message.info
    cells = np.frombuffer(message.data, np.int8).reshape(info.height, info.width)
    return Grid(cells, info.resolution, (info.origin.position.x, info.origin.position.y))


def _joined(grids: list[Grid]) -> Grid:
    """The later sight of a cell counts. A very long ride gets larger cells."""
    corners = [np.array([grid.origin, grid.centres(np.array(grid.cells.shape))]) for grid in grids]
    low, high = np.min(corners, axis=(0, 1)), np.max(corners, axis=(0, 1))
    side_m = max(grids[0].resolution_m, float((high - low).max()) / _MOST_CELLS_A_SIDE)
    shape = np.ceil((high - low)[::-1] / side_m).astype(int) + 1
    whole = Grid(np.full(shape, UNKNOWN, np.int8), side_m, (low[0], low[1]))
    for grid in grids:
        seen = np.argwhere(grid.cells != UNKNOWN)
        whole.cells[tuple(whole.index(grid.centres(seen)).T)] = grid.cells[tuple(seen.T)]
    return whole
