"""One depth camera: the obstacles at the chair's height that no laser shows."""

import math

import numba
import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from navigation.sensing.beams import gaps_rad
from navigation.sensing.feed import Feed, Field
from navigation.sensing.odometry import OdometryLog
from navigation.sensing.repeats import Repeats
from p300_core.cloud import Cloud
from p300_core.geometry import Floats, Pose
from p300_core.robot import DepthCamera, Footprint

_COLUMNS, _ROWS = 64, 48
"""The picture is cut into at most so many tiles, each of which keeps its nearest point."""
_FLOOR_M, _FLOOR_SLOPE = 0.06, 0.02
"""What is lower than this is floor. It rises with distance, as a chair pitches by a degree."""
_STEP_RAD = math.radians(2)
_LEAST_SHARE = 0.15
_SAME_M, _NEAR_LASER_M = 0.04, 0.1
_KEPT_M, _VOXEL_M = 10.0, np.array([0.04, 0.04, 0.2])

Lens = tuple[float, float, float, float]
"""Half the picture's width and height at a metre; the least and the greatest depth."""


class CameraFeed(Feed):
    """A table top leaves the picture before the chair gets there. So each point is kept until the
    camera has looked at its place again."""

    def __init__(self, camera: DepthCamera, footprint: Footprint, odometry: OdometryLog) -> None:
        super().__init__(camera, odometry, f"cloud on {camera.topic}")
        self._camera, self._footprint = camera, footprint
        self._mount = (camera.rotation, camera.position)
        self._lens = (*camera.half_view, camera.min_range_m, camera.max_range_m)
        self._tiles = (min(_ROWS, camera.height_px // 2), min(_COLUMNS, camera.width_px // 2))
        self._floor = _floor_in_range(self._tiles, self._lens, *self._mount)
        self._repeats = Repeats()
        self._read = np.zeros(int(math.radians(camera.field_deg) / _STEP_RAD), bool)
        self.forget()

    def kept(self, chair: Pose) -> Floats:
        return chair.to_local(self._obstacles)

    def forget(self) -> None:
        self._memory, self._obstacles = np.empty((0, 3)), np.empty((0, 2))

    def add(self, cloud: Cloud, now_s: float, lasers: Floats) -> None:
        """`lasers` is what they hit, in the odometry's frame."""
        chair, footprint = self._chair_at(self._taken_s(cloud.stamp_s, now_s)), self._footprint
        body, axes, (rotation, position) = (
            (*footprint.box, footprint.height_m),
            cloud.axes,
            self._mount,
        )
        depths_m, found, places = _tile(
            cloud.points, axes, self._tiles, self._lens, rotation @ axes, position, body
        )
        read = np.isfinite(depths_m)
        found, places = found[~np.isnan(found[:, 0])], places[read.ravel()]
        if np.count_nonzero(read) <= _LEAST_SHARE * np.count_nonzero(self._floor):
            self.pulse.refuse(f"the {self.name} gives too few valid readings", now_s)
            return
        if self._repeats.stale(depths_m.ravel(), chair, lambda _: len(found) > 0):
            self.pulse.refuse(f"the {self.name} is frozen", now_s, urgent=False)
            return
        self.pulse.accept(cloud.stamp_s, now_s)
        self._survey(places)

        local = np.column_stack([chair.to_local(self._memory[:, :2]), self._memory[:, 2]])
        kept = self._memory[self._unchecked((local - position) @ rotation, depths_m)]
        kept = kept[np.hypot(*(kept[:, :2] - chair.xy).T) < _KEPT_M]
        found = _thinned(np.column_stack([chair.to_outer(found[:, :2]), found[:, 2]]))
        # A laser places walls better, and follows people, who must leave no trail.
        apart_m, _ = KDTree(lasers).query(found[:, :2], distance_upper_bound=_NEAR_LASER_M)
        self._obstacles = np.vstack([kept, found[apart_m > _SAME_M]])[:, :2].copy()
        self._memory = _thinned(np.vstack([found[apart_m > _NEAR_LASER_M], kept]))

    def _unchecked(self, points: Floats, depths_m: Floats) -> NDArray[np.bool_]:
        """For each point in the camera's frame, whether this picture says nothing of it."""
        wide, high, least_m, most_m = self._lens
        ahead_m = points[:, 0]
        shares = points[:, :0:-1] / np.maximum(ahead_m, 0.01)[:, None] / (high, wide)
        pictured = (least_m + 0.1 < ahead_m) & (ahead_m < most_m) & np.all(abs(shares) < 0.97, 1)
        tiles = tuple(
            ((shares + 1) / 2 * self._tiles).clip(0, np.subtract(self._tiles, 1)).astype(int).T
        )
        unread = np.isinf(depths_m[tiles]) & self._floor[tiles]
        return ~pictured | unread | (depths_m[tiles] < ahead_m - 0.1)

    def _survey(self, places: Floats) -> None:
        """A direction counts as read if anything in it was, if only the floor."""
        count, local = len(self._read), self.mount.to_local(places)
        first_rad = -_STEP_RAD * (count - 1) / 2
        beams = np.rint((np.arctan2(local[:, 1], local[:, 0]) - first_rad) / _STEP_RAD).astype(int)
        ranges_m = np.full(count, np.nan)
        ranges_m[beams[(beams >= 0) & (beams < count)]] = 0
        self._read |= ranges_m == 0
        gaps = gaps_rad(ranges_m, np.zeros(count, bool), self._read, _STEP_RAD, 0.0)
        gaps[np.abs(gaps) < 1.5 * _STEP_RAD] = 0  # It may lie between two tiles.
        self.field = Field(first_rad, _STEP_RAD, self._camera.max_range_m, gaps)


def _thinned(points: Floats) -> Floats:
    """The first in each voxel."""
    keys = np.floor((points - points[:1]) / _VOXEL_M).astype(np.int64) @ [2**40, 2**20, 1]
    return points[np.unique(keys, return_index=True)[1]]


def _floor_in_range(
    tiles: tuple[int, int], lens: Lens, rotation: Floats, position: Floats
) -> NDArray[np.bool_]:
    """For each tile, whether it must give a reading even in an empty hall."""
    up, left = ((2 * np.arange(count) + 1) / count - 1 for count in tiles)
    fall = -(
        rotation[2, 0] + rotation[2, 1] * lens[0] * left + rotation[2, 2] * lens[1] * up[:, None]
    )
    return fall * 0.8 * lens[3] > position[2]


@numba.njit(cache=True, inline="always")
def _place(share: float, count: int) -> int:
    """The tile at a share of the way from the picture's middle to its edge."""
    return int(min(max((share + 1) / 2 * count, 0), count - 1))


@numba.njit(cache=True)
def _tile(
    points: NDArray[np.float32],
    axes: Floats,
    tiles: tuple[int, int],
    lens: Lens,
    turn: Floats,
    position: Floats,
    body: tuple[float, float, float, float],
) -> tuple[Floats, Floats, Floats]:
    """Each tile's least depth; and in base_link, its nearest obstacle, and x and y of any point."""
    depths_m, nearest_m = np.full(tiles, np.inf), np.full(tiles, np.inf)
    found, places = np.full((tiles[0] * tiles[1], 3), np.nan), np.empty((tiles[0] * tiles[1], 2))
    for index in range(len(points)):
        a, b, c = points[index, 0], points[index, 1], points[index, 2]
        depth_m = axes[0, 0] * a + axes[0, 1] * b + axes[0, 2] * c
        if not 0.01 < depth_m < 0.997 * lens[3]:
            continue
        row = _place((axes[2, 1] * b + axes[2, 2] * c) / depth_m / lens[1], tiles[0])
        column = _place((axes[1, 0] * a + axes[1, 1] * b) / depth_m / lens[0], tiles[1])
        x = position[0] + turn[0, 0] * a + turn[0, 1] * b + turn[0, 2] * c
        y = position[1] + turn[1, 0] * a + turn[1, 1] * b + turn[1, 2] * c
        z = position[2] + turn[2, 0] * a + turn[2, 1] * b + turn[2, 2] * c
        tile = row * tiles[1] + column
        if depth_m < depths_m[row, column]:
            depths_m[row, column], places[tile, 0], places[tile, 1] = depth_m, x, y
        own = -body[1] < x < body[0] and abs(y) < body[2]
        in_the_way = _FLOOR_M + _FLOOR_SLOPE * depth_m < z < body[3] and not own
        if in_the_way and depth_m < nearest_m[row, column]:
            nearest_m[row, column], found[tile, 0], found[tile, 1], found[tile, 2] = (
                depth_m,
                x,
                y,
                z,
            )
    return depths_m, found, places
