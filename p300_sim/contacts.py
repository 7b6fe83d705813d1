"""Who ran into whom, when the chair and a pedestrian touch."""

import enum
import math
from dataclasses import dataclass

from p300_core.geometry import Pose, Velocity
from p300_core.robot import Footprint
from p300_sim.crowd import PERSON_RADIUS_M, Crowd

RELEASE_M = 0.02
"""A contact lasts until the gap is this wide again, so that pushing on or grazing counts once."""
_CLOSING_M_S = 0.01


class ContactKind(enum.Enum):
    MOVED_INTO = enum.auto()
    """The chair's nearest point was moving towards the person."""
    WALKED_INTO_STOPPED = enum.auto()
    WALKED_INTO_MOVING = enum.auto()
    """The chair was moving, but not towards the person."""
    APPEARED = enum.auto()
    """The track, or the run, began with the person on the chair."""


@dataclass(frozen=True)
class Contact:
    """As things stood when it began."""

    time_s: float
    """On the chair's clock."""
    person: int
    kind: ContactKind
    pose: Pose
    velocity: Velocity
    person_xy: tuple[float, float]


class ContactWatch:
    def __init__(self, crowd: Crowd, footprint: Footprint, offset_s: float) -> None:
        """`offset_s` takes the chair's clock to the recording's."""
        self._crowd = crowd
        self._footprint = footprint
        self._offset_s = offset_s
        self._reach_m = footprint.swing_m + PERSON_RADIUS_M + RELEASE_M
        self._touching: set[int] = set()
        self._looked_s = -math.inf

    def begun(self, now_s: float, pose: Pose, velocity: Velocity) -> list[Contact]:
        """The contacts that are new since the last call, which must be a moment ago."""
        time_s, contacts, touching = now_s + self._offset_s, [], set()
        for number, x, y in self._crowd.near(time_s, pose, self._reach_m).tolist():
            person = int(number)
            gap_m, closing_m_s = self._approach(pose, velocity, x, y)
            if gap_m > (RELEASE_M if person in self._touching else 0):
                continue
            touching.add(person)
            if person in self._touching:
                continue
            if self._appeared(person, pose):
                kind = ContactKind.APPEARED
            elif closing_m_s > _CLOSING_M_S:
                kind = ContactKind.MOVED_INTO
            elif velocity.at_rest:
                kind = ContactKind.WALKED_INTO_STOPPED
            else:
                kind = ContactKind.WALKED_INTO_MOVING
            contacts.append(Contact(now_s, person, kind, pose, velocity, (x, y)))
        self._touching, self._looked_s = touching, time_s
        return contacts

    def _appeared(self, person: int, pose: Pose) -> bool:
        if self._looked_s == -math.inf:
            return True
        first_s, x, y = self._crowd.tracks[person][0]
        return first_s > self._looked_s and self._approach(pose, Velocity(), x, y)[0] <= 0

    def _approach(self, pose: Pose, velocity: Velocity, x: float, y: float) -> tuple[float, float]:
        """The gap to a person at (x, y), and how fast the chair's nearest point moves their way."""
        footprint, cos, sin = self._footprint, math.cos(pose.yaw), math.sin(pose.yaw)
        x, y = (x - pose.x) * cos + (y - pose.y) * sin, (y - pose.y) * cos - (x - pose.x) * sin
        near_x = min(max(x, -footprint.rear_m), footprint.front_m)
        near_y = min(max(y, -footprint.width_m / 2), footprint.width_m / 2)
        forward = velocity.speed_m_s - velocity.turn_rad_s * near_y
        leftward = velocity.turn_rad_s * near_x
        distance_m = math.hypot(x - near_x, y - near_y)
        closing_m_s = (forward * (x - near_x) + leftward * (y - near_y)) / max(distance_m, 1e-9)
        return distance_m - PERSON_RADIUS_M, closing_m_s
