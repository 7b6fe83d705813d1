"""Follows Nav2's costmap and pose, and finds from them where the chair can go."""

import math
from dataclasses import replace

import cv2
import numpy as np

from navigation.heartbeat import Heartbeat
from navigation.mapping.model_builder import Scene
from navigation.nav2.costmap import Costmap
from navigation.surveyor import Surveyor
from p300_core.geometry import Floats, Pose, wrap
from p300_core.grid import FREE, OCCUPIED, Grid
from p300_core.reach import DEAD_END, Reach
from p300_core.robot import Robot

NO_COSTMAP = "waiting for Nav2's global costmap"
OLD_COSTMAP = "Nav2's global costmap has stopped"
OLD_POSE = "the chair's pose on TF has stopped"
_SIDE_M, _RECENTRE_M = 20.0, 1.0
_POSE_S = 1.0
_COSTMAP_S = 6.0
"""By Nav2's clock, which may be that of a slow simulator."""
_BACK_M = (0.3, 0.7)
"""The least that is worth an offer, and the most."""
_SPARE_M = 0.05
_NONE = np.empty((0, 2))


class Scout:
    """It never compares Nav2's clock with its own, so Nav2 may run on simulated time."""

    def __init__(self, robot: Robot) -> None:
        self._footprint = robot.footprint
        self._surveyor = Surveyor(robot, _SIDE_M)
        self._whole: Costmap | None = None
        self._near: Costmap | None = None
        self._middle = Pose(math.inf)
        self.chair: Pose | None = None
        self.grid: Grid | None = None
        """The floor round the chair."""
        self._stamp_s = self._costmap_stamp_s = math.nan
        self._beat: Heartbeat | None = None
        self._rested = Pose(math.inf)
        self._found: tuple[Reach, bool, Reach] | None = None

    def see_costmap(self, costmap: Costmap) -> None:
        self._whole, self._near, self._costmap_stamp_s = costmap, None, self._stamp_s

    def see_pose(self, chair: Pose, stamp_s: float, now_s: float) -> None:
        """A pose is news only if its stamp is."""
        if stamp_s == self._stamp_s or not abs(chair.x) + abs(chair.y) + abs(chair.yaw) < 1e8:
            return
        if not stamp_s > self._stamp_s:  # The first, or Nav2's clock was set back.
            self._costmap_stamp_s = stamp_s
        self.chair, self._stamp_s = chair, stamp_s
        self._beat = self._beat or Heartbeat(_POSE_S, now_s)
        self._beat.beat(now_s)

    def fault(self, now_s: float) -> str:
        """Ask only once there is a pose."""
        if self._beat and self._beat.lost(now_s):
            return OLD_POSE
        if self._whole is None:
            return NO_COSTMAP
        return OLD_COSTMAP * (self._stamp_s - self._costmap_stamp_s > _COSTMAP_S)

    def redraw(self) -> Grid | None:
        """The new `grid`, if the costmap has changed or the chair has moved on."""
        if self._whole is None or self.chair is None:
            return None
        if self.chair.distance_to(self._middle) > _RECENTRE_M:
            self._middle, self._near = self.chair, None
        if self._near:
            return None
        self._near, before = self._whole.around(self._middle.xy, _SIDE_M), self.grid
        self.grid = self._near.floor()
        if before and before.cells.shape != self.grid.cells.shape:
            self._surveyor.forget()
        return self.grid

    def survey(self, now_s: float, can_back: bool) -> Reach | None:
        """Call it in each cycle, after `redraw`. It is the same object while nothing is new.

        Only forward motion counts, as Nav2's controller may know no other. `can_back` says whether
        Nav2 has its behaviour for backing up in a straight line.
        """
        chair, grid, near = self.chair, self.grid, self._near
        if not (chair and grid and near):
            return None
        rested, self._rested = self._rested, chair
        if not chair.near(rested, 0.02, 0.02):
            self._surveyor.forget()
            return None
        scene = Scene(chair, grid, _outlines(grid), _NONE, _NONE, _NONE, _NONE, ())
        if (reach := self._surveyor.step(scene, now_s)) is None:
            return None
        if not (self._found and self._found[:2] == (reach, can_back)):
            self._found = (reach, can_back, self._for_nav2(reach, near, grid, can_back))
        return self._found[2]

    def facing(self, goal: Pose) -> Pose:
        """Nav2 needs a heading: away from the chair, or the nearest to that with room."""
        assert self.chair is not None
        assert self.grid is not None
        away_rad = math.atan2(goal.y - self.chair.y, goal.x - self.chair.x)
        turns_rad = sorted(np.radians(np.arange(-180, 180, 5)).tolist(), key=abs)
        ends = [Pose(goal.x, goal.y, wrap(away_rad + turn_rad)) for turn_rad in turns_rad]
        points = self._beside(self.grid.obstacles, goal)
        return max(ends, key=lambda end: min(self._room_m(points, end), 2 * _SPARE_M))

    def _for_nav2(self, reach: Reach, near: Costmap, grid: Grid, can_back: bool) -> Reach:
        """Nav2's footprint may be larger than ours, so its inflation has the last word."""
        passable, places = near.passable(reach.chair), reach.places

        def allowed(local: Floats) -> np.ndarray:
            return near.costs.sample(passable, reach.chair.to_outer(local), False)

        spots = places.centres(np.moveaxis(np.indices(places.cells.shape), 0, -1))
        cells = places.cells * allowed(spots) & ~np.int8(DEAD_END * can_back)
        return replace(
            reach,
            places=replace(places, cells=cells.astype(np.int8)),
            doorways=tuple(end for end in reach.doorways if allowed(end.xy)),
            far_places=tuple(end for end in reach.far_places if allowed(end.xy)),
            back=self._back(grid, reach.chair) if can_back else None,
        )

    def _back(self, grid: Grid, chair: Pose) -> Pose | None:
        """How far the floor straight behind is known to be free."""
        _, rear_m, half_m = self._footprint.box
        behind_m = np.arange(1, (_BACK_M[1] + _SPARE_M) / 0.0125) * 0.0125
        strip = np.stack(np.meshgrid(-rear_m - behind_m, np.linspace(-half_m, half_m, 65)), -1)
        free = np.all(grid.sample(grid.cells, chair.to_outer(strip), OCCUPIED) == FREE, axis=0)
        way_m = _BACK_M[1] if free.all() else float(behind_m[free.argmin()]) - _SPARE_M
        return Pose(-way_m) if way_m >= _BACK_M[0] else None

    def _beside(self, points: Floats, pose: Pose) -> Floats:
        return points[np.hypot(*(points - pose.xy).T) < self._footprint.swing_m + 2 * _SPARE_M]

    def _room_m(self, points: Floats, pose: Pose) -> float:
        return float(self._footprint.distance_m(pose.to_local(points)).min(initial=math.inf))


def _outlines(grid: Grid) -> Floats:
    """The inside of a thick wall or a keep-out would only add work."""
    solid = (grid.cells == OCCUPIED).view(np.uint8)
    return grid.centres(np.argwhere(solid > cv2.erode(solid, np.ones((3, 3), np.uint8))))


def warm_up(robot: Robot) -> None:
    """Surveys a small room, so that no offer waits for Numba."""
    costs = np.pad(np.zeros((58, 58), np.int8), 1, constant_values=OCCUPIED)
    scout = Scout(robot)
    scout.see_costmap(Costmap(Grid(costs, 0.05, (-1.5, -1.5))))
    scout.see_pose(Pose(), 0.0, 0.0)
    scout.redraw()
    while not scout.survey(0.0, can_back=True):
        pass
