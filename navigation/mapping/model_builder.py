"""The model builder (Iturrate et al., section III-B): the chair's pose, the map and what moves."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.distance import cdist

from navigation.mapping import surfaces
from navigation.mapping.blind_spots import BlindSpots
from navigation.mapping.detection import detect
from navigation.mapping.rolling_grid import Mask, RollingGrid
from navigation.mapping.scan_matching import Matcher
from navigation.mapping.tracking import Mover, Tracker
from p300_core.geometry import Floats, Pose
from p300_core.grid import OCCUPIED, Grid
from p300_core.robot import Robot
from p300_core.scan import Scan

_ARMS_M = 0.6
_CLOSE_M = 0.5
"""The latest hits so near the chair count beside the map's, whose means blunt a corner."""


@dataclass(frozen=True, eq=False)
class Scene:
    """All that is known at one moment, in the map's frame."""

    chair: Pose
    grid: Grid
    fixed: Floats
    """The still obstacles round the chair, of shape (n, 2)."""
    shadows: Floats
    """Unseen places by an obstacle, beside the chair, which it must not swing into."""
    unseen: Floats
    """Places in the open that a turn could sweep before the laser has seen them."""
    presumed: Floats
    """Where a wall that runs out of the laser's view is likely to go on."""
    moving: Floats
    """Where the latest scans hit something that moves."""
    movers: tuple[Mover, ...]
    sees_behind: bool = False
    """Whether a live sensor would see the floor that reversing covers."""
    pace: float = 1.0
    """The share of the top speeds that is allowed here."""


class ModelBuilder:
    """The map's frame begins as the odometry's, and parts from it as that drifts."""

    def __init__(self, robot: Robot, side_m: float, resolution_m: float, matching: bool) -> None:
        self._robot = robot
        self._rolling = RollingGrid(side_m, resolution_m)
        self._matcher = Matcher(self._rolling) if matching else None
        self._tracker = Tracker()
        self._odometry = self._pose = Pose()
        self._blind_spots = BlindSpots(robot.footprint, self._rolling)
        self._moving: dict[Pose, Floats] = {}
        """By the mount of the laser that hit it, as is `_close`."""
        self._close: dict[Pose, Floats] = {}
        self._presumed = self._overlaid = np.empty((0, 2))
        self.by_laser: Grid | None = None
        self.grid: Grid | None = None

    def to_map(self, in_odom: Pose) -> Pose:
        return self._pose.compose(self._odometry.relative(in_odom))

    def add(self, scan: Scan, odometry: Pose) -> None:
        """Takes a scan of the main laser, and the odometry's pose at its time."""
        scan, mount = surfaces.smoothed(scan), self._robot.laser.mount
        ends = scan.ends(mount)
        normals = surfaces.normals(ends, scan.ranges_m, scan.step_rad)
        step = self._odometry.relative(odometry)
        if self._matcher and self.grid:
            pose = self._matcher.match(ends, normals, self._pose, step)
        else:
            pose = self._pose.compose(step)
        self._pose, self._odometry = pose, odometry
        ends[self._map(scan, pose, mount)] = np.nan
        assert self.grid is not None
        self._presumed = self._blind_spots.presume_walls(self.grid, pose, ends)

    def add_other(self, scan: Scan, odometry: Pose, mount: Pose) -> None:
        """As `add`, for a laser that has no say in the pose."""
        self._map(surfaces.smoothed(scan), self.to_map(odometry), mount)

    def drop(self, mount: Pose) -> None:
        """A laser's latest hits count no longer. What it has mapped stays."""
        self._moving.pop(mount, None)
        self._close.pop(mount, None)

    def forget_beyond(self, reach_m: float) -> None:
        self._rolling.forget_beyond(self._pose.xy, reach_m)

    def overlay(self, points: Floats, odometry: Pose) -> None:
        """Lays points in base_link over the map. No scan clears them: it may pass beneath."""
        assert self.by_laser is not None
        grid, points = self.by_laser, self.to_map(odometry).to_outer(points)
        self._overlaid = points[grid.holds(points)]
        self.grid = replace(grid, cells=grid.cells.copy()) if len(points) else grid
        self.grid.cells[tuple(grid.index(self._overlaid).T)] = OCCUPIED

    def scene(self, odometry: Pose, now_s: float, reach_m: float) -> Scene:
        assert self.grid is not None
        chair, grid = self.to_map(odometry), self.grid
        shadows, unseen = self._blind_spots.survey(grid, chair)
        overlaid = self._overlaid[np.abs(self._overlaid - chair.xy).max(axis=1) < reach_m]
        fixed = np.vstack(
            [self._rolling.points(chair.xy, reach_m), overlaid, *self._close.values()]
        )
        moving = np.vstack([np.empty((0, 2)), *self._moving.values()])
        movers = self._tracker.movers(now_s)
        return Scene(chair, grid, fixed, shadows, unseen, self._presumed, moving, movers)

    def _map(self, scan: Scan, chair: Pose, mount: Pose) -> Mask:
        """Gives for each beam whether it hit something that moves."""
        laser = chair.compose(mount)
        moving, ends = self._track(scan, laser), scan.ends(laser)
        self._free_under(chair)
        self.grid = self.by_laser = self._rolling.update(scan, chair, mount, moving)
        self._moving[mount] = ends[moving]
        close = self._robot.footprint.distance_m(chair.to_local(ends)) < _CLOSE_M
        self._close[mount] = ends[~moving & close]
        return moving

    def _free_under(self, chair: Pose) -> None:
        footprint = self._robot.footprint
        self._rolling.follow(chair)
        near = self._rolling.points(chair.xy, footprint.swing_m)
        self._rolling.erase(near[footprint.distance_m(chair.to_local(near)) < 0])
        self._rolling.vacate(chair.to_outer(footprint.corners))

    def _track(self, scan: Scan, laser: Pose) -> Mask:
        """For each beam, whether it hit something that moves."""
        beams, grid = np.zeros(len(scan.ranges_m), bool), self.by_laser
        detections = detect(scan, laser, self._rolling, grid) if grid else []
        moving, trails = self._tracker.update(detections, laser.xy, scan.stamp_s)
        for detection in moving:
            beams[detection.beams] = True
        # Of someone who is mostly hidden, too few beams are left to make a detection.
        if movers := self._tracker.movers(scan.stamp_s):
            ends, places = scan.ends(laser), np.array([mover.position for mover in movers])
            near = np.flatnonzero(np.any(cdist(ends, places) < _ARMS_M, axis=1) & ~beams)
            beams[near[np.isnan(self._rolling.nearest(ends[near], 0.05)[:, 0])]] = True
        for trail in trails:
            self._rolling.erase(trail)
        return beams
