"""A sensor's mount, from a transform in three dimensions."""

import math
from collections.abc import Sequence

import numpy as np

from p300_core.geometry import Floats
from p300_core.robot import DepthCamera, Laser, RangeSensor

_MOST_TILT_DEG = 5.0
_FARTHEST_M = 2.0


def mounted(laser: Laser, position: Sequence[float], quaternion: Sequence[float]) -> Laser:
    """`laser` at a pose on the base, given as (x, y, z) and (x, y, z, w).

    Raises ValueError for a pose from which a scan cannot be read as a plan of the floor.
    """
    rotation = _rotation(laser, position, quaternion)
    up = float(rotation[2, 2])
    if (tilt_deg := math.degrees(math.acos(min(abs(up), 1)))) > _MOST_TILT_DEG:
        raise ValueError(f"the {laser.name} is tilted by {tilt_deg:.0f} degrees; it must be level")
    yaw_deg = math.degrees(math.atan2(rotation[1, 0], rotation[0, 0]))
    pose = {"x_m": position[0], "y_m": position[1], "yaw_deg": yaw_deg, "upside_down": up < 0}
    return laser.model_copy(update=pose)


def aimed(
    camera: DepthCamera, axes: Floats, position: Sequence[float], quaternion: Sequence[float]
) -> DepthCamera:
    """As `mounted`, for a cloud with these `axes`. The height stays: a base's frame may be at its
    axle, and not on the floor."""
    (xx, _, _), (yx, _, _), (zx, zy, zz) = _rotation(camera, position, quaternion) @ axes.T
    roll, pitch, yaw = np.degrees(
        [math.atan2(zy, zz), math.atan2(-zx, math.hypot(xx, yx)), math.atan2(yx, xx)]
    ).tolist()
    pose = {"x_m": position[0], "y_m": position[1], "yaw_deg": yaw, "pitch_deg": pitch}
    return camera.model_copy(update=pose | {"roll_deg": roll})


def same_mount(one: RangeSensor, other: RangeSensor) -> bool:
    near = one.mount.near(other.mount, 0.005, math.radians(0.2))
    if isinstance(one, Laser) and isinstance(other, Laser):
        return near and one.upside_down == other.upside_down
    if isinstance(one, DepthCamera) and isinstance(other, DepthCamera):
        return near and np.allclose(one.rotation, other.rotation, atol=0.004)
    return False


def describe_mount(sensor: RangeSensor) -> str:
    place = f"x {sensor.x_m:z.3f} m, y {sensor.y_m:z.3f} m, yaw {sensor.yaw_deg:z.1f} degrees"
    if isinstance(sensor, Laser):
        return place + ", upside down" * sensor.upside_down
    return f"{place}, pitch {sensor.pitch_deg:z.1f}, roll {sensor.roll_deg:z.1f}"


def _rotation(
    sensor: RangeSensor, position: Sequence[float], quaternion: Sequence[float]
) -> Floats:
    x, y, z, w = quaternion
    norm = x * x + y * y + z * z + w * w
    if not (0 < norm < math.inf and all(map(math.isfinite, position))):
        raise ValueError(f"the transform of the {sensor.name} is not a pose")
    if max(abs(position[0]), abs(position[1])) > _FARTHEST_M:
        raise ValueError(f"the {sensor.name} is more than {_FARTHEST_M:g} m from the base")
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.eye(3) + 2 * (w * cross + cross @ cross) / norm
