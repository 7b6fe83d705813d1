"""A laser's mount, from a transform in three dimensions."""

import math
from collections.abc import Sequence

from p300_core.robot import Laser

_MOST_TILT_DEG = 5.0
_FARTHEST_M = 2.0


def mounted(laser: Laser, position: Sequence[float], quaternion: Sequence[float]) -> Laser:
    """`laser` at a pose on the base, given as (x, y, z) and (x, y, z, w).

    Raises ValueError for a pose from which a scan cannot be read as a plan of the floor.
    """
    x, y, z, w = quaternion
    norm = x * x + y * y + z * z + w * w
    if not (0 < norm < math.inf and all(map(math.isfinite, position))):
        raise ValueError("the laser's transform is not a pose")
    up = 1 - 2 * (x * x + y * y) / norm
    if (tilt_deg := math.degrees(math.acos(min(abs(up), 1)))) > _MOST_TILT_DEG:
        raise ValueError(f"the laser is tilted by {tilt_deg:.0f} degrees; it must be level")
    if max(abs(position[0]), abs(position[1])) > _FARTHEST_M:
        raise ValueError(f"the laser is more than {_FARTHEST_M:g} m from the base")
    yaw_deg = math.degrees(math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z))
    pose = {"x_m": position[0], "y_m": position[1], "yaw_deg": yaw_deg, "upside_down": up < 0}
    return laser.model_copy(update=pose)


def same_mount(one: Laser, other: Laser) -> bool:
    near = one.mount.near(other.mount, 0.005, math.radians(0.2))
    return near and one.upside_down == other.upside_down


def describe_mount(laser: Laser) -> str:
    flipped = ", upside down" if laser.upside_down else ""
    return f"x {laser.x_m:.3f} m, y {laser.y_m:.3f} m, yaw {laser.yaw_deg:.1f} degrees{flipped}"
