import math

import numpy as np
import pytest

from navigation.control.nearness_diagram import (
    NearnessDiagram,
    Situation,
    navigable_valleys,
    sector_depths,
)
from support import ROBOT

AHEAD = np.array([3.0, 0.0])
motion = NearnessDiagram(ROBOT, 0.3).motion


def wall(x0, y0, x1, y1):
    return np.linspace([x0, y0], [x1, y1], 80)


def ring(radius_m, open_from_deg, open_to_deg):
    angles = np.radians(np.linspace(open_to_deg, open_from_deg + 360, 400))
    return radius_m * np.column_stack([np.cos(angles), np.sin(angles)])


def test_in_the_open_it_drives_straight_at_top_speed():
    chosen = motion(np.empty((0, 2)), AHEAD)
    assert chosen.situation is Situation.HSGR
    assert (chosen.velocity.speed_m_s, chosen.velocity.turn_rad_s) == (0.3, 0)


def test_it_turns_on_the_spot_for_a_goal_behind():
    velocity = motion(np.empty((0, 2)), np.array([-2, -0.5])).velocity
    assert (velocity.speed_m_s, velocity.turn_rad_s) == (0, -0.7)


def test_in_a_wide_valley_it_gives_the_nearer_edge_a_berth():
    chosen = motion(wall(2, -2, 2, 0.3), AHEAD)
    assert chosen.situation is Situation.HSWR
    passing_m = 2 * math.sin(chosen.direction_rad) - 0.3 * math.cos(chosen.direction_rad)
    assert passing_m == pytest.approx(0.35 + 0.3, abs=0.07)


def test_in_a_narrow_valley_it_aims_at_the_middle():
    chosen = motion(ring(2, 20, 60), AHEAD)
    assert chosen.situation is Situation.HSNR
    assert math.degrees(chosen.direction_rad) == pytest.approx(40, abs=3)


def test_an_opening_narrower_than_the_chair_is_no_valley():
    assert not navigable_valleys(sector_depths(ring(2, 20, 38)), 0.7)
    assert motion(ring(2, 20, 38), AHEAD) is None


@pytest.mark.parametrize("side", [1, -1])
def test_a_near_obstacle_slows_it_and_turns_it_away(side):
    chosen = motion(np.array([[0.9, side * 0.45]]), AHEAD)
    assert chosen.situation is Situation.LS1
    assert chosen.velocity.turn_rad_s * side < 0
    assert 0 < chosen.velocity.speed_m_s < 0.15


def test_between_two_obstacles_it_seeks_the_middle():
    centred = motion(np.array([[0.9, 0.5], [0.9, -0.5]]), AHEAD)
    off_to_the_left = motion(np.array([[0.9, 0.42], [0.9, -0.58]]), AHEAD)
    assert centred.situation is off_to_the_left.situation is Situation.LS2
    assert centred.direction_rad == pytest.approx(0)
    assert off_to_the_left.direction_rad < 0
