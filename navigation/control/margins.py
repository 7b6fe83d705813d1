"""How near the chair may come to anything. The slower it goes, the nearer."""

import numpy as np

from p300_core.geometry import Floats, Velocity
from p300_core.robot import Robot

REVERSE_SHARE = 0.5
"""Of the top speed."""
SLOWEST_PACE = 0.2
"""Of the top speeds. No slow zone goes below it, and no speed limit slows a turn further."""
MARGIN_M, CRAWLING_MARGIN_M = 0.04, 0.02
"""The navigator's. They exceed the safety node's, which should seldom have to step in.
The map can blunt a sharp corner by 1.5 cm."""
_CRAWL_M_S, _WALK_M_S = 0.08, 0.2
"""Of the fastest corner."""


def within_limits(robot: Robot, wanted: Velocity, pace: float) -> Velocity:
    """`pace` is the share of the top speeds that is allowed."""
    limits = robot.limits
    top_m_s = limits.speed_m_s * (1 if wanted.speed_m_s > 0 else -REVERSE_SHARE)
    top_rad_s = limits.turn_rate_rad_s * max(pace, SLOWEST_PACE)
    excess = max(wanted.speed_m_s / (top_m_s * pace), abs(wanted.turn_rad_s) / top_rad_s)
    return wanted.scaled(1 / max(excess, 1))


def margin_m(robot: Robot, velocity: Velocity, least_m: float, most_m: float) -> float:
    rim_m_s = robot.footprint.rim_m_s(velocity)
    share = min(max((rim_m_s - _CRAWL_M_S) / (_WALK_M_S - _CRAWL_M_S), 0), 1)
    return least_m + share * max(most_m - least_m, 0)


def fastest_rim_m_s(robot: Robot, clearance_m: Floats) -> Floats:
    """How fast a plan lets the fastest corner go. Steering errs in proportion to that."""
    limits = robot.limits
    top_m_s = limits.speed_m_s + limits.turn_rate_rad_s * robot.footprint.swing_m
    speeds_m_s = (0.6 * _CRAWL_M_S, _CRAWL_M_S, max(_WALK_M_S, top_m_s / 5), top_m_s)
    return np.interp(clearance_m, (0.025, 0.04, 0.07, 0.15), speeds_m_s)
