"""One depth camera: the obstacles at the chair's height that no laser shows."""

import math

import numba
import numpy as np
from numpy.typing import NDArray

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
_SENSELESS_M = 1000.0
_KEPT_M, _VOXEL_M = 10.0, np.array([0.04, 0.04, 0.2])
_NONE, _GRAIN_M = 2**63 - 1, 2.0**-16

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
        if len(places) <= _LEAST_SHARE * np.count_nonzero(self._floor):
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
        apart_m = _apart_m(found, lasers.take(np.argsort(lasers[:, 0]), axis=0))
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
    return points.take(np.unique(keys, return_index=True)[1], axis=0)


def _floor_in_range(
    tiles: tuple[int, int], lens: Lens, rotation: Floats, position: Floats
) -> NDArray[np.bool_]:
    """For each tile, whether it must give a reading even in an empty hall."""
    up, left = ((2 * np.arange(count) + 1) / count - 1 for count in tiles)
    fall = -(
        rotation[2, 0] + rotation[2, 1] * lens[0] * left + rotation[2, 2] * lens[1] * up[:, None]
    )
    return fall * 0.8 * lens[3] > position[2]


@numba.njit(cache=True)
def _apart_m(points: Floats, others: Floats) -> Floats:
    """From each point to the nearest of the others, which are in order of x. Only what is within
    _NEAR_LASER_M is sure to be found."""
    xs, squares = others[:, 0].copy(), np.full(len(points), np.inf)
    for index in range(len(points)):
        x, y = points[index, 0], points[index, 1]
        for other in range(np.searchsorted(xs, x - _NEAR_LASER_M), len(xs)):
            if xs[other] > x + _NEAR_LASER_M:
                break
            squares[index] = min(squares[index], (xs[other] - x) ** 2 + (others[other, 1] - y) ** 2)
    return np.sqrt(squares)


@numba.njit(cache=True, inline="always")
def _place(share: float, count: int) -> int:
    """The tile at a share of the way from the picture's middle to its edge."""
    return int(min(max((share + 1) / 2 * count, 0.0), count - 1.0))


@numba.njit(cache=True, error_model="numpy")
def _tile(
    points: NDArray[np.float32],
    axes: Floats,
    tiles: tuple[int, int],
    lens: Lens,
    turn: Floats,
    position: Floats,
    body: tuple[float, float, float, float],
) -> tuple[Floats, Floats, Floats]:
    """Each tile's least depth. And in base_link, for the tiles that have one: the nearest
    obstacle, and x and y of the nearest point."""
    # A key holds a depth above a point's index, so `min` finds the nearest without a branch.
    nearest, obstacles = np.full((2, tiles[0] * tiles[1]), _NONE)
    # Copied, so that they stay in registers.
    (ahead_a, ahead_b, ahead_c), (up_a, up_b, up_c), mount_z = axes[0], turn[2], position[2]
    left_a, left_b = axes[1, 0] / lens[0], axes[1, 1] / lens[0]
    high_b, high_c = axes[2, 1] / lens[1], axes[2, 2] / lens[1]
    for index in range(len(points)):
        a, b, c = points[index, 0], points[index, 1], points[index, 2]
        depth_m = ahead_a * a + ahead_b * b + ahead_c * c
        if not (0.01 < depth_m < 0.997 * lens[3] and abs(a) + abs(b) + abs(c) < _SENSELESS_M):
            continue
        near, key = 1 / depth_m, int(depth_m / _GRAIN_M) << 32 | index
        row = _place((high_b * b + high_c * c) * near, tiles[0])
        tile = np.uint64(row * tiles[1] + _place((left_a * a + left_b * b) * near, tiles[1]))
        nearest[tile] = min(nearest[tile], key)
        z = mount_z + up_a * a + up_b * b + up_c * c
        if _FLOOR_M + _FLOOR_SLOPE * depth_m < z < body[3]:
            x = position[0] + turn[0, 0] * a + turn[0, 1] * b + turn[0, 2] * c
            y = position[1] + turn[1, 0] * a + turn[1, 1] * b + turn[1, 2] * c
            if not (-body[1] < x < body[0] and abs(y) < body[2]):
                obstacles[tile] = min(obstacles[tile], key)
    depths_m = np.where(nearest < _NONE, (nearest >> 32) * _GRAIN_M, np.inf).reshape(tiles)
    found = _moved(points, obstacles[obstacles < _NONE] % 2**32, turn, position)
    return depths_m, found, _moved(points, nearest[nearest < _NONE] % 2**32, turn[:2], position)


@numba.njit(cache=True)
def _moved(
    points: NDArray[np.float32], chosen: NDArray[np.int64], turn: Floats, position: Floats
) -> Floats:
    moved = np.empty((len(chosen), len(turn)))
    for row, index in enumerate(chosen):
        a, b, c = points[index, 0], points[index, 1], points[index, 2]
        for n in range(len(turn)):
            moved[row, n] = position[n] + turn[n, 0] * a + turn[n, 1] * b + turn[n, 2] * c
    return moved
