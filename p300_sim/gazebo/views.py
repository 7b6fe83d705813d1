"""The robot's sensors as Harmonic's depth cameras.

A laser is a fan of cameras that are one pixel high. Harmonic's own gpu_lidar renders a whole cube
map for that one row: without a GPU it is too slow, or else too coarse for a doorway.

In Harmonic, a depth camera's near limit is a depth, although its far limit is a distance.
"""

import math
from dataclasses import dataclass

import numpy as np

from p300_core.geometry import Floats
from p300_core.robot import DepthCamera, Laser, RangeSensor
from p300_sim.base import beam_angles_rad
from p300_sim.depth_camera import pixel_rays

_WIDEST_RAD, _PIXELS = math.radians(136), 4096


@dataclass(frozen=True)
class View:
    mount: tuple[float, ...]
    """x, y, z, roll, pitch and yaw on the chair."""
    field_rad: float
    width_px: int
    height_px: int
    aspect: float
    near_m: float
    far_m: float


class Fan:
    def __init__(self, laser: Laser, height_m: float) -> None:
        field_rad, angles_rad = math.radians(laser.field_deg), beam_angles_rad(laser)
        count = math.ceil(field_rad / _WIDEST_RAD)
        each_rad = field_rad / count
        axes_rad = (np.arange(count) + 0.5) * each_rad - field_rad / 2
        near_m = laser.min_range_m * math.cos(each_rad / 2)
        self.views = [
            View(
                (laser.x_m, laser.y_m, height_m, 0, 0, laser.mount.yaw + axis_rad),
                *(each_rad, _PIXELS, 1, 1000.0, near_m, laser.max_range_m),
            )
            for axis_rad in axes_rad.tolist()
        ]
        view = np.abs(angles_rad[:, None] - axes_rad).argmin(axis=1)
        half = math.tan(each_rad / 2)
        right = -np.tan(angles_rad - axes_rad[view]) / half
        column = np.clip(((right + 1) / 2 * _PIXELS).astype(int), 0, _PIXELS - 1)
        self._pixels = view * _PIXELS + column
        self._slant = np.hypot(1, ((2 * column + 1) / _PIXELS - 1) * half)

    def ranges_m(self, depths_m: Floats) -> Floats:
        return depths_m[self._pixels] * self._slant


def views_of(sensor: RangeSensor, laser_height_m: float) -> list[View]:
    if isinstance(sensor, Laser):
        return Fan(sensor, laser_height_m).views
    return [_camera_view(sensor)]


def _camera_view(camera: DepthCamera) -> View:
    """Gazebo's far limit is a distance, and the robot file's is a depth."""
    angles_rad = np.radians([camera.roll_deg, camera.pitch_deg, camera.yaw_deg])
    wide, high = camera.half_view
    far_m = camera.max_range_m * float(np.linalg.norm(pixel_rays(camera)[0])) + 0.1
    return View(
        (*camera.position.tolist(), *angles_rad.tolist()),
        *(math.radians(camera.field_deg), camera.width_px, camera.height_px, wide / high),
        *(camera.min_range_m / 2, far_m),
    )
