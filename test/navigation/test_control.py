"""Braking, comfort and giving way."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from navigation.control.braking import can_stop
from navigation.control.comfort import Comfort
from navigation.control.yielding import Course, Touch, seconds_to_meeting
from navigation.mapping.tracking import Mover
from p300_core.geometry import Pose, Velocity
from support import ROBOT

velocities = st.builds(Velocity, st.floats(0, 0.3), st.floats(-0.7, 0.7))


def test_the_braking_check_agrees_with_shapelys_sweep():
    random, verdicts = np.random.default_rng(0), []
    for _ in range(400):
        velocity = Velocity(random.uniform(0, 0.3), random.uniform(-0.7, 0.7))
        point = random.uniform([0.2, -0.8], [1.2, 0.8], (1, 2))
        duration_s = 0.5 + max(velocity.speed_m_s / 0.5, abs(velocity.turn_rad_s) / 1.2) / 2
        poses = [Pose().advanced(velocity, t) for t in np.linspace(0, duration_s, 30)]
        outlines = shapely.polygons([pose.to_outer(ROBOT.footprint.corners) for pose in poses])
        gaps_m = shapely.distance(outlines, shapely.Point(point[0]))
        if gaps_m[0] > 0.06 and not 0.02 < gaps_m.min() < 0.06:
            verdicts.append(can_stop(ROBOT, velocity, point, 0.5, 0.05))
            assert verdicts[-1] == (gaps_m.min() > 0.05)
    assert 20 < sum(verdicts) < len(verdicts) - 20


@given(st.lists(st.tuples(velocities, st.integers(1, 6)), min_size=1, max_size=8))
def test_any_wishes_are_followed_within_the_limits(wishes):
    comfort, sent = Comfort(ROBOT), [Velocity()] * 2
    for wanted, cycles in [*wishes, (wishes[-1][0], 14)]:
        sent += [comfort.keep(comfort.next(wanted, comfort.velocity)) for _ in range(cycles)]
    rows = np.array([(velocity.speed_m_s, velocity.turn_rad_s) for velocity in sent])
    assert np.all(np.abs(np.diff(rows, axis=0)) / 0.2 <= np.array([0.5, 1.2]) + 1e-9)
    assert np.all(np.abs(np.diff(rows, 2, axis=0)) / 0.2**2 <= np.array([1.0, 3.0]) + 1e-6)
    assert rows[-1] == pytest.approx([wanted.speed_m_s, wanted.turn_rad_s], abs=1e-6)


def test_after_the_base_was_stopped_it_starts_gently_again():
    comfort = Comfort(ROBOT)
    comfort.keep(Velocity(0.3, 0), smooth=False)
    assert comfort.next(Velocity(0.3, 0), Velocity()).speed_m_s == pytest.approx(0.04)


@pytest.mark.parametrize(
    ("position", "velocity", "meets"),
    [((1.6, 3), (0, -1.3), True), ((1.6, 1.5), (0, 1.3), False), ((2, 0), (1, 0), False)],
    ids=["coming to cross", "has crossed", "walking ahead"],
)
def test_it_yields_by_where_people_are_going(position, velocity, meets):
    mover = Mover(np.array(position, float), np.array(velocity, float), 0.25, 0.1)
    seconds = seconds_to_meeting(ROBOT.footprint, Pose(), Velocity(0.3, 0), [mover])
    assert math.isfinite(seconds) == meets


def test_what_comes_up_and_touches_it_holds_it_but_not_for_good():
    touch, someone = Touch(), [Mover(np.ones(2), np.ones(2), 0.25, 0.1)]
    against = 0.0
    assert not touch.holds(against, [], 0), "a mission that begins against a wall may leave it"
    assert not touch.holds(against + 0.04, [], 1)
    assert [touch.holds(against, [], now_s) for now_s in (2, 10, 12)] == [True, True, False]
    assert touch.holds(against, someone, 13)


def test_among_people_small_corrections_wait_and_a_turn_is_finished():
    course, someone = Course(), [Mover(np.ones(2), np.ones(2), 0.25, 0.1)]
    assert not course.hold(0.1, [], 0)
    held = [course.hold(direction, someone, 1) for direction in (0.1, 0.4, 0.1, 0.01, 0.1)]
    assert held == [True, False, False, True, True]
