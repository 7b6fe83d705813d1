"""The model builder (Iturrate et al., section III-B): the chair's pose, the map and what moves."""

from dataclasses import dataclass, replace

import numpy as np

from navigation.mapping import surfaces
from navigation.mapping.detection import detect
from navigation.mapping.rolling_grid import Mask, RollingGrid
from navigation.mapping.scan_matching import Matcher
from navigation.mapping.tracking import Mover, Tracker
from p300_core.geometry import Floats, Pose
from p300_core.grid import OCCUPIED, UNKNOWN, Grid
from p300_core.robot import Robot
from p300_core.scan import Scan

_BERTH_M = 0.06


@dataclass(frozen=True, eq=False)
class Scene:
    """All that is known at one moment, in the map's frame."""

    chair: Pose
    grid: Grid
    fixed: Floats
    """The still obstacles round the chair, of shape (n, 2)."""
    moving: Floats
    """Where the latest scan hit something that moves."""
    movers: tuple[Mover, ...]


class ModelBuilder:
    """The map's frame begins as the odometry's, and parts from it as that drifts."""

    def __init__(self, robot: Robot, side_m: float, resolution_m: float, matching: bool) -> None:
        self._robot = robot
        self._rolling = RollingGrid(side_m, resolution_m)
        self._matcher = Matcher(self._rolling) if matching else None
        self._tracker = Tracker()
        self._odometry = self._pose = Pose()
        self._moving = self._presumed = np.empty((0, 2))
        self.grid: Grid | None = None

    def to_map(self, in_odom: Pose) -> Pose:
        return self._pose.compose(self._odometry.relative(in_odom))

    def add(self, scan: Scan, odometry: Pose) -> None:
        """Takes a scan, and the odometry's pose at its time."""
        scan, mount = surfaces.smoothed(scan), self._robot.laser.mount
        ends = scan.ends(mount)
        normals = surfaces.normals(ends, scan.ranges_m, scan.step_rad)
        step = self._odometry.relative(odometry)
        if self._matcher and self.grid:
            pose = self._matcher.match(ends, normals, self._pose, step)
        else:
            pose = self._pose.compose(step)
        self._pose, self._odometry = pose, odometry

        moving = self._track(scan, pose.compose(mount))
        self._moving = pose.to_outer(ends[moving])
        self._free_under(pose)
        self.grid = self._rolling.update(scan, pose, mount, moving)
        ends[moving] = np.nan
        self._presume_walls(self.grid, ends)

    def scene(self, odometry: Pose, now_s: float, reach_m: float) -> Scene:
        assert self.grid is not None
        chair = self.to_map(odometry)
        fixed = np.vstack([self._rolling.points(chair.xy, reach_m), self._presumed])
        grid = self.grid
        if len(self._presumed):
            grid = replace(grid, cells=grid.cells.copy())
            grid.cells[tuple(grid.index(self._presumed).T)] = OCCUPIED
        return Scene(chair, grid, fixed, self._moving, self._tracker.movers(now_s))

    def _free_under(self, chair: Pose) -> None:
        footprint = self._robot.footprint
        near = self._rolling.points(chair.xy, footprint.swing_m)
        self._rolling.erase(near[footprint.distance_m(chair.to_local(near)) < 0])
        self._rolling.vacate(chair.to_outer(footprint.corners))

    def _track(self, scan: Scan, laser: Pose) -> Mask:
        """For each beam, whether it hit something that moves."""
        beams = np.zeros(len(scan.ranges_m), bool)
        detections = detect(scan, laser, self._rolling, self.grid) if self.grid else []
        moving, trails = self._tracker.update(detections, laser.xy, scan.stamp_s)
        for detection in moving:
            beams[detection.beams] = True
        for trail in trails:
            self._rolling.erase(trail)
        return beams

    def _presume_walls(self, grid: Grid, ends: Floats) -> None:
        """A wall that runs out of the laser's view is taken to go on, until that place is seen.

        A chair that is switched on beside a wall has never seen the part that it would swing into.
        """
        footprint, presumed = self._robot.footprint, [self._presumed]
        for beams in (ends, ends[::-1]):
            if not footprint.distance_m(beams[0]) < footprint.swing_m:
                continue
            side_m = (np.sign(beams[0, 1]) * footprint.width_m / 2 + beams[0, 1]) / 2
            flank = self._pose.to_outer(np.array([-footprint.rear_m, side_m]))
            if grid.cells[tuple(grid.index(flank))] == UNKNOWN:
                wall = surfaces.continued(beams, 2 * footprint.swing_m)
                apart = np.minimum.accumulate(footprint.distance_m(wall)) > _BERTH_M
                presumed.append(self._pose.to_outer(wall[apart]))
        points = np.vstack(presumed)
        if len(points):
            unseen = grid.sample(grid.cells, points, 0) == UNKNOWN
            points = points[
                unseen & (np.hypot(*(points - self._pose.xy).T) < 3 * footprint.swing_m)
            ]
            _, first = np.unique(grid.index(points) @ [len(grid.cells), 1], return_index=True)
            self._presumed = points[first]
