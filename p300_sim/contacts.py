"""Who ran into whom, when the chair and a pedestrian touch."""

import enum
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from p300_core.geometry import Floats, Pose, Velocity
from p300_core.robot import Footprint
from p300_sim.crowd import PERSON_RADIUS_M, Crowd

RELEASE_M = 0.02
"""A contact lasts until the gap is this wide again, so that pushing on or grazing counts once."""
_CLOSING_M_S = 0.01
_BRAKING_S = 1.0
"""The chair is not to blame so soon after someone has appeared on it."""


class ContactKind(enum.Enum):
    MOVED_INTO = enum.auto()
    """The chair's nearest point moved towards the person, at any time while they touched."""
    WALKED_INTO_STOPPED = enum.auto()
    WALKED_INTO_MOVING = enum.auto()
    """The chair moved at some time, but never towards the person."""
    APPEARED = enum.auto()
    """The track, or the run, began with the person on the chair."""


@dataclass(frozen=True)
class Contact:
    """Its place and time are those of its beginning. Its kind is of its whole length so far."""

    time_s: float
    """On the chair's clock."""
    person: int
    kind: ContactKind
    pose: Pose
    velocity: Velocity
    person_xy: tuple[float, float]
    in_view_s: float = 0.0
    """How long before the chair last moved towards the person a laser had first hit them."""


def collisions(bumps: list[Pose], contacts: list[Contact]) -> int:
    """The contacts that were the chair's doing."""
    return len(bumps) + sum(contact.kind is ContactKind.MOVED_INTO for contact in contacts)


class ContactWatch:
    def __init__(self, crowd: Crowd, footprint: Footprint, offset_s: Callable[[], float]) -> None:
        """`offset_s` takes the chair's clock to the recording's."""
        self._crowd = crowd
        self._footprint = footprint
        self._offset_s = offset_s
        self._reach_m = footprint.swing_m + PERSON_RADIUS_M + RELEASE_M
        self.contacts: list[Contact] = []
        self._touching: dict[int, int] = {}
        """For each person who touches the chair, the index of that contact."""
        self._sighted_s: dict[float, float] = {}
        self._looked_s = -math.inf

    def shorten(
        self, ranges_m: Floats, reach_m: float, laser: Pose, angles_rad: Floats, now_s: float
    ) -> None:
        """Ends a laser's rays at the people whom they meet, and notes that those were in view."""
        hit = self._crowd.shorten(ranges_m, now_s + self._offset_s(), laser, angles_rad)
        for person in filter(math.isfinite, np.unique(hit[ranges_m < reach_m]).tolist()):
            self._sighted_s.setdefault(person, now_s)

    def look(self, now_s: float, pose: Pose, velocity: Velocity) -> None:
        """Brings `contacts` up to date. The last call must be a moment ago."""
        time_s, touching = now_s + self._offset_s(), {}
        for number, x, y in self._crowd.near(time_s, pose, self._reach_m).tolist():
            person = int(number)
            gap_m, closing_m_s = self._approach(pose, velocity, x, y)
            if gap_m > (RELEASE_M if person in self._touching else 0):
                continue
            touching[person] = index = self._touching.get(person, len(self.contacts))
            if person not in self._touching:
                appeared = self._appeared(person, pose)
                kind = ContactKind.APPEARED if appeared else ContactKind.WALKED_INTO_STOPPED
                self.contacts.append(Contact(now_s, person, kind, pose, velocity, (x, y)))
            self.contacts[index] = self._judged(self.contacts[index], now_s, velocity, closing_m_s)
        self._touching, self._looked_s = touching, time_s

    def _judged(
        self, contact: Contact, now_s: float, velocity: Velocity, closing_m_s: float
    ) -> Contact:
        excused = contact.kind is ContactKind.APPEARED and now_s - contact.time_s < _BRAKING_S
        if closing_m_s > _CLOSING_M_S and not excused:
            in_view_s = now_s - self._sighted_s.get(contact.person, now_s)
            return replace(contact, kind=ContactKind.MOVED_INTO, in_view_s=in_view_s)
        if contact.kind is ContactKind.WALKED_INTO_STOPPED and not velocity.at_rest:
            return replace(contact, kind=ContactKind.WALKED_INTO_MOVING)
        return contact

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
        if not distance_m:  # They are in the middle of it, and any way is towards them.
            return -PERSON_RADIUS_M, math.hypot(forward, leftward)
        closing_m_s = (forward * (x - near_x) + leftward * (y - near_y)) / distance_m
        return distance_m - PERSON_RADIUS_M, closing_m_s
