"""A pinhole depth camera, in a world of upright prisms on a flat floor."""

import math

import numba
import numpy as np
import shapely
from numpy.typing import NDArray

from p300_core.cloud import OPTICAL
from p300_core.geometry import Floats, Pose
from p300_core.robot import DepthCamera
from p300_sim.crowd import PERSON_RADIUS_M
from p300_sim.world import World

_BEARINGS_A_PIXEL, _MOST_SPANS = 2, 24
_PERSON_M = 1.75


def pixel_rays(camera: DepthCamera) -> Floats:
    """Row by row, in the optical frame, at a depth of 1."""
    counts = (camera.width_px, camera.height_px)
    right, down = np.meshgrid(
        *(
            half * ((2 * np.arange(count) + 1) / count - 1)
            for half, count in zip(camera.half_view, counts, strict=True)
        )
    )
    return np.column_stack([right.ravel(), down.ravel(), np.ones(right.size)])


def to_points(camera: DepthCamera, rays: Floats, depths_m: Floats) -> NDArray[np.float32]:
    """NaN where nothing is in range."""
    depths_m[(depths_m < camera.min_range_m) | (depths_m > camera.max_range_m)] = np.nan
    return (rays * depths_m[:, None]).astype(np.float32)


class Renderer:
    """Cuts the world along each bearing once, and lets all the pixels on it share that cut."""

    def __init__(self, camera: DepthCamera, world: World) -> None:
        self._camera = camera
        self._pixels = pixel_rays(camera)
        rays = self._pixels @ (camera.rotation @ OPTICAL).T
        step_rad = math.radians(camera.field_deg) / camera.width_px / _BEARINGS_A_PIXEL
        steps = np.rint(np.arctan2(rays[:, 1], rays[:, 0]) / step_rad)
        bearings, self._bearing_of = np.unique(steps, return_inverse=True)
        self._bearings_rad = bearings * step_rad
        self._run, self._rise = np.hypot(rays[:, 0], rays[:, 1]), rays[:, 2].copy()
        self._walls = World((), plan=world.plan).outlines

        rows = []
        for number, obstacle in enumerate(world.obstacles):
            heights = (obstacle.bottom_m, obstacle.top_m)
            rings = [obstacle.core] if obstacle.radius_m else shapely.get_rings(obstacle.core)
            for corners in map(shapely.get_coordinates, rings):
                ends = np.hstack(
                    [corners, corners] if obstacle.radius_m else [corners[:-1], corners[1:]]
                )
                rows += [(*edge, obstacle.radius_m, *heights, number) for edge in ends]
        self._shapes = np.array(rows, float).reshape(-1, 8)

    def picture(self, chair: Pose, people: Floats, noise_m: Floats) -> NDArray[np.float32]:
        """Points in the optical frame, row by row; NaN where nothing is in range.

        Args:
            people: Rows of (id, x, y).
            noise_m: Is added to each pixel's depth.
        """
        camera = self._camera
        (x, y), angles_rad = chair.compose(camera.mount).xy, chair.yaw + self._bearings_rad
        bodies = [(a, b, a, b, PERSON_RADIUS_M, 0, _PERSON_M, -1 - n) for n, a, b in people]
        shapes = np.vstack([self._shapes, np.reshape(bodies, (-1, 8))])
        spans, counts = _cut(shapes, x, y, angles_rad, self._walls.cast(x, y, angles_rad, math.inf))
        depths_m = _depths(spans, counts, self._bearing_of, self._run, self._rise, camera.z_m)
        return to_points(camera, self._pixels, depths_m + noise_m)


@numba.njit(cache=True)
def _cut(
    shapes: Floats, x: float, y: float, angles_rad: Floats, walls_m: Floats
) -> tuple[Floats, NDArray[np.int64]]:
    """For each bearing, the nearest rectangles (enter, leave, bottom, top) that it cuts.

    Args:
        shapes: Rows of (x0, y0, x1, y1, radius, bottom, top, obstacle), sorted by obstacle.
    """
    spans, counts = np.empty((len(angles_rad), _MOST_SPANS, 4)), np.ones(len(angles_rad), np.int64)
    crossings = np.empty(len(shapes) + 2)
    for bearing, angle_rad in enumerate(angles_rad):
        cos, sin, found = math.cos(angle_rad), math.sin(angle_rad), 0
        spans[bearing, 0] = (walls_m[bearing], np.inf, 0.0, np.inf)
        for row in range(len(shapes)):
            ax, ay, radius = shapes[row, 0] - x, shapes[row, 1] - y, shapes[row, 4]
            bx, by = shapes[row, 2] - x, shapes[row, 3] - y
            one, two, ahead = ax * sin - ay * cos, bx * sin - by * cos, ax * cos + ay * sin
            if abs(one) < radius:
                half = math.sqrt(radius * radius - one * one)
                crossings[0], crossings[1], found = ahead - half, ahead + half, 2
            elif (one > 0) != (two > 0):
                crossings[found] = ahead + (bx * cos + by * sin - ahead) * one / (one - two)
                found += 1
            if not found or (row + 1 < len(shapes) and shapes[row + 1, 7] == shapes[row, 7]):
                continue
            crossings[:found].sort()
            for pair in range(0, found - 1, 2):
                span = (
                    max(crossings[pair], 0.0),
                    crossings[pair + 1],
                    shapes[row, 5],
                    shapes[row, 6],
                )
                slot = counts[bearing]
                if slot == _MOST_SPANS:
                    slot = spans[bearing, :, 0].argmax()
                if span[1] > 0 and (slot == counts[bearing] or span[0] < spans[bearing, slot, 0]):
                    spans[bearing, slot], counts[bearing] = span, max(counts[bearing], slot + 1)
            found = 0
    return spans, counts


@numba.njit(cache=True)
def _depths(
    spans: Floats,
    counts: NDArray[np.int64],
    bearing_of: NDArray[np.int64],
    run: Floats,
    rise: Floats,
    height_m: float,
) -> Floats:
    """`run` and `rise` are how far each ray goes along the floor and up, for a metre of depth."""
    depths_m = np.empty(len(run))
    for pixel, bearing in enumerate(bearing_of):
        across, up = max(run[pixel], 1e-9), rise[pixel] or 1e-9
        nearest_m = -height_m / up if up < 0 else np.inf
        for span in range(counts[bearing]):
            one = (spans[bearing, span, 2] - height_m) / up
            two = (spans[bearing, span, 3] - height_m) / up
            enter = max(spans[bearing, span, 0] / across, min(one, two))
            if enter <= min(spans[bearing, span, 1] / across, max(one, two)):
                nearest_m = min(nearest_m, enter)
        depths_m[pixel] = nearest_m
    return depths_m
