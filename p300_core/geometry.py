"""Poses and velocities in the plane, with the axes and units of REP 103."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def wrap(angle_rad: float) -> float:
    """The same angle, between -pi and pi."""
    return math.remainder(angle_rad, math.tau)


@dataclass(frozen=True)
class Velocity:
    """Of a differential drive."""

    speed_m_s: float = 0.0
    turn_rad_s: float = 0.0

    def scaled(self, factor: float) -> Velocity:
        return Velocity(self.speed_m_s * factor, self.turn_rad_s * factor)

    @property
    def at_rest(self) -> bool:
        return abs(self.speed_m_s) < 0.01 and abs(self.turn_rad_s) < 0.02


@dataclass(frozen=True)
class Pose:
    """A position in metres and a heading in radians; also the frame that they define."""

    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0

    @property
    def xy(self) -> Floats:
        return np.array([self.x, self.y])

    def compose(self, local: Pose) -> Pose:
        """`local`, given in this pose's frame, in the outer frame."""
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        return Pose(
            self.x + cos * local.x - sin * local.y,
            self.y + sin * local.x + cos * local.y,
            wrap(self.yaw + local.yaw),
        )

    def relative(self, outer: Pose) -> Pose:
        """`outer` as seen from this pose."""
        cos, sin = math.cos(self.yaw), math.sin(self.yaw)
        x, y = outer.x - self.x, outer.y - self.y
        return Pose(cos * x + sin * y, cos * y - sin * x, wrap(outer.yaw - self.yaw))

    def to_outer(self, points: Floats) -> Floats:
        """Moves points of shape (..., 2) out of this pose's frame."""
        return _as_points(_as_complex(points) * cmath.rect(1, self.yaw) + complex(self.x, self.y))

    def to_local(self, points: Floats) -> Floats:
        """Moves points of shape (..., 2) into this pose's frame."""
        return _as_points(
            (_as_complex(points) - complex(self.x, self.y)) * cmath.rect(1, -self.yaw)
        )

    def distance_to(self, other: Pose) -> float:
        return math.hypot(other.x - self.x, other.y - self.y)

    def near(self, other: Pose, distance_m: float, angle_rad: float) -> bool:
        turned_rad = abs(wrap(other.yaw - self.yaw))
        return self.distance_to(other) <= distance_m and turned_rad <= angle_rad

    def advanced(self, velocity: Velocity, duration_s: float) -> Pose:
        """The end of the arc that `velocity` drives."""
        turn = velocity.turn_rad_s * duration_s
        chord = velocity.speed_m_s * duration_s * (math.sin(turn / 2) / (turn / 2) if turn else 1)
        return self.compose(Pose(chord * math.cos(turn / 2), chord * math.sin(turn / 2), turn))


def _as_complex(points: Floats) -> NDArray[np.complex128]:
    """Several times quicker to turn and shift than rows of two."""
    return np.ascontiguousarray(points, np.float64).view(np.complex128)


def _as_points(numbers: NDArray[np.complexfloating]) -> Floats:
    return numbers.view(np.float64)
