"""Fits a velocity to the chair's rectangle and its braking distance."""

from collections.abc import Iterable

from navigation.control.braking import can_stop
from navigation.control.comfort import response_s
from navigation.control.margins import CRAWLING_MARGIN_M, MARGIN_M, margin_m
from p300_core.geometry import Floats, Velocity
from p300_core.robot import Robot

PACES = (1.0, 0.8, 0.6, 0.45, 0.3, 0.18, 0.1)


def keeps_clear(robot: Robot, velocity: Velocity, points: Floats, reaction_s: float) -> bool:
    berth_m = margin_m(robot, velocity, CRAWLING_MARGIN_M, MARGIN_M)
    return can_stop(robot, velocity, points, reaction_s, berth_m)


def first_safe(robot: Robot, choices: Iterable[Velocity], points: Floats) -> Velocity | None:
    """The first from which the chair can stop gently."""
    reaction_s = response_s(robot)
    return next((v for v in choices if keeps_clear(robot, v, points, reaction_s)), None)


def slowed_to_safe(robot: Robot, wanted: Velocity, points: Floats) -> Velocity | None:
    """`wanted`, as much slower along the same arc as is needed."""
    return first_safe(robot, map(wanted.scaled, PACES), points)
