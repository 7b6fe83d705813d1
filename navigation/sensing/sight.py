"""Whether the floor that a motion would cover has been read. A way that was not is not free."""

import math
from collections.abc import Sequence
from functools import cache

import numba
import numpy as np
import shapely
from numpy.typing import NDArray

from navigation.control.braking import stopping_s
from navigation.sensing.feed import Feed
from p300_core.geometry import Floats, Pose, Velocity
from p300_core.robot import Footprint, Robot

UNWATCHED, LOST, SEEN = range(3)
"""No sensor looks there; one does, but cannot read it; one has read it."""

_REACTION_S, _LEAST_WAY_M = 0.3, 0.3
"""However slowly it goes, or it could creep up on what it does not see."""
_SLIVER_M, _SPACING_M, _POSES = 0.03, 0.035, 4
_THIN_M, _NEAREST_M = 0.04, 0.15
"""A gap in the readings that is thinner than a chair's leg hides nothing, unless it is so near."""


def way(robot: Robot, velocity: Velocity) -> Floats:
    """Points in base_link, outside the footprint, that the chair would cover before it stopped."""
    rim_m_s = robot.footprint.rim_m_s(velocity)
    if not rim_m_s:
        return np.empty((0, 2))
    duration_s = max(stopping_s(robot.limits, velocity, _REACTION_S), _LEAST_WAY_M / rim_m_s)
    rim, footprint = _rim(robot.footprint), robot.footprint
    poses = (Pose().advanced(velocity, duration_s * (n + 1) / _POSES) for n in range(_POSES))
    points = np.vstack([pose.to_outer(rim) for pose in poses])
    return points[footprint.distance_m(points) > _SLIVER_M]


def sights(
    feeds: Sequence[Feed], footprint: Footprint, points: Floats, now_s: float
) -> NDArray[np.int8]:
    """What each sensor makes of each point in base_link, of shape (sensors, points)."""
    result = np.empty((len(feeds), len(points)), np.int8)
    for row, feed in zip(result, feeds, strict=True):
        mount, field = feed.mount, feed.field
        fan = (mount.yaw + field.first_rad, float(field.step_rad), float(field.reach_m))
        live = not feed.pause(now_s)
        _sight(row, points, footprint.box, (mount.x, mount.y), fan, field.gap_rad, live)
    return result


@cache
def _rim(footprint: Footprint) -> Floats:
    ring = shapely.LinearRing(footprint.corners)
    return shapely.get_coordinates(shapely.segmentize(ring, _SPACING_M))


@numba.njit(cache=True)
def _sight(
    result: NDArray[np.int8],
    points: Floats,
    box: tuple[float, float, float],
    at: tuple[float, float],
    fan: tuple[float, float, float],
    gap_rad: Floats,
    live: bool,
) -> None:
    first_rad, step_rad, reach_m = fan
    edge_rad = min(step_rad / 2, 0.02)
    for index in range(len(points)):
        x, y = points[index, 0] - at[0], points[index, 1] - at[1]
        bearing_rad = (math.atan2(y, x) - first_rad + edge_rad) % math.tau - edge_rad
        result[index] = UNWATCHED
        if bearing_rad > step_rad * (len(gap_rad) - 1) + edge_rad:
            continue
        gap, distance_m = (
            gap_rad[min(round(bearing_rad / step_rad), len(gap_rad) - 1)],
            math.hypot(x, y),
        )
        # Beams that a filter always blanks are the chair's own. Ahead, that is no excuse.
        ahead = points[index, 0] > box[0] and abs(points[index, 1]) <= box[2]
        if live and distance_m <= reach_m and abs(gap) * max(distance_m, _NEAREST_M) < _THIN_M:
            result[index] = SEEN
        elif gap >= 0 or (gap < 0 and ahead):
            result[index] = LOST
