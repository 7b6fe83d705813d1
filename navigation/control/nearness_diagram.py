"""Nearness Diagram navigation (Minguez and Montano, 2004).

The obstacles are sorted into sectors round the chair. Gaps between sectors bound valleys of free
space. The chosen valley and the nearness of the obstacles decide which of five situations holds,
and each situation has its motion law. Everything is in base_link.
"""

import math
from dataclasses import dataclass
from enum import Enum

import numpy as np

from navigation.control.comfort import response_s
from p300_core.geometry import Floats, Velocity, wrap
from p300_core.robot import Robot

SECTORS = 144
_SECTOR_RAD = math.tau / SECTORS
_BISECTORS = -math.pi + (np.arange(SECTORS) + 0.5) * _SECTOR_RAD
_WIDE_SECTORS = SECTORS // 4
_POINT_RADIUS_M = 0.04  # Points stand for map cells, which hide several sectors when near.
_SLOWEST = 0.3  # Share of top speed next to an obstacle. At 0 the chair would never get past.


class Situation(Enum):
    LS1 = "low safety, obstacles on one side"
    LS2 = "low safety, obstacles on both sides"
    HSGR = "high safety, goal in the valley"
    HSWR = "high safety, wide valley"
    HSNR = "high safety, narrow valley"


@dataclass(frozen=True)
class Valley:
    """Free space that opens beside an obstacle's edge: the paper's rising discontinuity."""

    edge_rad: float
    edge_distance_m: float
    side: int
    """+1 if it opens counter-clockwise from the edge, -1 if clockwise."""
    sectors: int


@dataclass(frozen=True)
class Motion:
    situation: Situation
    direction_rad: float
    velocity: Velocity


def sector_depths(points: Floats) -> Floats:
    """The distance to the nearest point in each sector; infinite where there is none."""
    distance = np.hypot(points[:, 0], points[:, 1])
    off_centre = _BISECTORS[:, None] - np.arctan2(points[:, 1], points[:, 0])
    off_centre = np.abs((off_centre + math.pi) % math.tau - math.pi)
    covers = off_centre <= _SECTOR_RAD / 2 + np.arctan2(_POINT_RADIUS_M, distance)
    return np.where(covers, distance, np.inf).min(axis=1, initial=np.inf)


def navigable_valleys(depths: Floats, width_m: float) -> list[Valley]:
    """The valleys whose mouth a chair of `width_m` fits through, once for each rising edge."""
    capped = np.minimum(depths, 1e6)
    rise = np.roll(capped, -1) - capped
    gaps = np.flatnonzero(np.abs(rise) > width_m)  # Gap i lies between sectors i and i + 1.
    valleys = []
    for number, gap in enumerate(gaps):
        side = 1 if rise[gap] > 0 else -1
        edge = gap if side > 0 else (gap + 1) % SECTORS
        steps = np.arange(1, SECTORS // 2)
        facing = capped[(edge + side * steps) % SECTORS]
        mouth_squared = (
            facing**2 + depths[edge] ** 2 - 2 * facing * depths[edge] * np.cos(steps * _SECTOR_RAD)
        )
        if mouth_squared.min() >= width_m**2:
            sectors = side * (gaps[(number + side) % len(gaps)] - gap) % SECTORS or SECTORS
            valleys.append(Valley(_BISECTORS[edge], depths[edge], side, int(sectors)))
    return valleys


class NearnessDiagram:
    """Args: `security_m` is the depth of the zone round the footprint that makes safety low."""

    def __init__(self, robot: Robot, security_m: float) -> None:
        self._footprint = robot.footprint
        self._limits = robot.limits
        # Any keener, and the lag of a gentle chair would make it weave.
        self._full_turn_rad = max(robot.limits.turn_rate_rad_s * response_s(robot) / 0.8, 0.5)
        self._security_m = security_m

    def motion(self, points: Floats, goal: Floats) -> Motion | None:
        """What to do, given obstacle points of shape (n, 2); None if no valley is navigable."""
        chosen = self._free_direction(points, goal)
        if chosen is None:
            return None
        situation, direction = chosen

        points = points[np.hypot(*points.T) < self._footprint.swing_m + self._security_m]
        clearance_m = self._footprint.distance_m(points)
        bearings = np.arctan2(points[:, 1], points[:, 0])
        offsets = (bearings - direction + math.pi) % math.tau - math.pi
        # Whatever lies behind the direction of travel is being left anyway.
        threats = (clearance_m < self._security_m) & (np.abs(offsets) < math.pi / 2)
        deflections = []
        for on_side in (threats & (offsets >= 0), threats & (offsets < 0)):
            if on_side.any():
                nearest = np.argmin(np.where(on_side, clearance_m, np.inf))
                deflections.append(self._deflection(clearance_m[nearest], offsets[nearest]))
        if deflections:
            # LS1 steers away from the one obstacle; LS2 centres the chair between the two.
            situation = Situation.LS1 if len(deflections) == 1 else Situation.LS2
            direction += sum(deflections) / len(deflections)

        direction = wrap(direction)
        room = clearance_m[threats].min(initial=self._security_m) / self._security_m
        return Motion(situation, direction, self._velocity(direction, room))

    def _free_direction(self, points: Floats, goal: Floats) -> tuple[Situation, float] | None:
        """The high-safety laws, on which the low-safety ones build."""
        width_m = self._footprint.width_m
        goal_m, goal_rad = math.hypot(*goal), math.atan2(goal[1], goal[0])
        along = points @ [math.cos(goal_rad), math.sin(goal_rad)]
        across = points @ [-math.sin(goal_rad), math.cos(goal_rad)]
        if not np.any((along > 0) & (along < goal_m) & (np.abs(across) < width_m / 2)):
            return Situation.HSGR, goal_rad

        # What lies well beyond the goal cannot be in the way.
        near = points[np.hypot(points[:, 0], points[:, 1]) < goal_m + width_m]
        valleys = navigable_valleys(sector_depths(near), width_m)
        if not valleys:
            return None
        valley = min(valleys, key=lambda valley: abs(wrap(valley.edge_rad - goal_rad)))
        if valley.sectors < _WIDE_SECTORS:
            return Situation.HSNR, valley.edge_rad + valley.side * valley.sectors * _SECTOR_RAD / 2
        berth = math.asin(min((width_m / 2 + self._security_m) / valley.edge_distance_m, 1))
        return Situation.HSWR, valley.edge_rad + valley.side * berth

    def _deflection(self, clearance_m: float, offset_rad: float) -> float:
        """Away from an obstacle: the more, the deeper it is in the zone and the more dead ahead."""
        depth = min(1 - clearance_m / self._security_m, 1)
        return -math.copysign(depth * (math.pi / 2 - abs(offset_rad)) / 2, offset_rad)

    def _velocity(self, direction_rad: float, room: float) -> Velocity:
        # A long chair has to turn before it drives, so speed is gone at 30 degrees, not 90.
        ahead = max(1 - (direction_rad / (math.pi / 6)) ** 2, 0)
        return Velocity(
            self._limits.speed_m_s * max(room, _SLOWEST) * ahead,
            self._limits.turn_rate_rad_s * min(max(direction_rad / self._full_turn_rad, -1), 1),
        )
