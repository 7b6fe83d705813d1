"""Gives way to people, by where they are going to be."""

import math
from collections.abc import Sequence

import numpy as np

from navigation.mapping.tracking import Mover
from p300_core.geometry import Pose, Velocity
from p300_core.robot import Footprint

_TIMES_S = np.linspace(0, 3.0, 21)
_BERTH_M = 0.2
_ON_COURSE_RAD, _OFF_COURSE_RAD = 0.05, 0.3
_WARY_S = 10.0
_AGAINST_M = 0.01
_TURNING_S = 1.0  # A turn does not go on for the whole horizon.


def seconds_to_meeting(
    footprint: Footprint, chair: Pose, velocity: Velocity, movers: Sequence[Mover]
) -> float:
    """Until the chair, going on at `velocity`, would come too near someone; infinite if never."""
    if not movers:
        return math.inf
    yaws = velocity.turn_rad_s * np.minimum(_TIMES_S, _TURNING_S)
    cos, sin = np.cos(yaws), np.sin(yaws)
    steps_m = velocity.speed_m_s * np.diff(_TIMES_S, prepend=0)
    own = np.cumsum(steps_m[:, None] * np.column_stack([cos, sin]), axis=0)

    places = np.array([mover.position for mover in movers])[:, None]
    velocities = np.array([mover.velocity_m_s for mover in movers])[:, None]
    x, y = np.moveaxis(chair.to_local(places + velocities * _TIMES_S[:, None]) - own, -1, 0)
    apart_m = footprint.distance_m(np.stack([cos * x + sin * y, cos * y - sin * x], axis=-1))
    radii_m = np.array([mover.radius_m + mover.doubt_m_s * _TIMES_S for mover in movers])
    too_near = np.any(apart_m < radii_m + _BERTH_M, axis=0)
    return float(_TIMES_S[too_near].min(initial=math.inf))


class Touch:
    """The chair keeps clear of things, so what touches it may be a person, however slow.

    From so near, the lasers see too little of them to tell.
    """

    def __init__(self) -> None:
        self._clear_s = -math.inf

    def holds(self, clearance_m: float, movers: Sequence[Mover], now_s: float) -> bool:
        """Whether to keep still. What just stays there, with nobody about, may be left."""
        if clearance_m >= _AGAINST_M:
            self._clear_s = now_s
            return False
        return bool(movers) or now_s - self._clear_s < _WARY_S


class Course:
    """Among people the chair keeps straight, and makes its turns seldom and at once.

    A turn swings its side at whoever has come up there unseen, and is hard for others to read.
    """

    def __init__(self) -> None:
        self._people_s = -math.inf
        self._turning = False

    def hold(self, direction_rad: float, movers: Sequence[Mover], now_s: float) -> bool:
        """Whether to go straight on, although the way lies in `direction_rad`."""
        if movers:
            self._people_s = now_s
        self._turning = abs(direction_rad) > (_ON_COURSE_RAD if self._turning else _OFF_COURSE_RAD)
        return now_s - self._people_s < _WARY_S and not self._turning
