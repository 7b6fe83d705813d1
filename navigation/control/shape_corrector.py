"""Fits a velocity to the chair's rectangle and its braking distance."""

from collections.abc import Iterable

from navigation.control.braking import can_stop
from navigation.control.comfort import response_s
from p300_core.geometry import Floats, Velocity
from p300_core.robot import Robot

MARGIN_M = 0.04
"""More than the safety node's, which should seldom have to step in."""
PACES = (1.0, 0.8, 0.6, 0.45, 0.3, 0.18)


def first_safe(robot: Robot, choices: Iterable[Velocity], points: Floats) -> Velocity | None:
    """The first from which the chair can stop gently."""
    reaction_s = response_s(robot)
    return next((v for v in choices if can_stop(robot, v, points, reaction_s, MARGIN_M)), None)


def slowed_to_safe(robot: Robot, wanted: Velocity, points: Floats) -> Velocity | None:
    """`wanted`, as much slower along the same arc as is needed."""
    return first_safe(robot, map(wanted.scaled, PACES), points)
