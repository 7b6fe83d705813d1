"""The adapter to Nav2, without ROS: offers from a costmap, and the cancelling of goals."""

import math

import numpy as np
import pytest

from costmaps import inflated
from navigation.failures import Failure
from navigation.nav2.costmap import Costmap
from navigation.nav2.goals import Goals
from navigation.nav2.outcomes import why_aborted
from navigation.nav2.scout import NO_COSTMAP, OLD_COSTMAP, OLD_POSE, Scout
from p300_core.geometry import Pose
from p300_core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from p300_core.nav2 import BACK_UP, NOT_STOPPED, TO_POSE
from p300_core.reach import REACHABLE
from support import ROBOT


def two_rooms():
    """From (0, 0) to (8, 4), with a door of 0.9 m in a wall at x = 4. Outside, nothing is known."""
    cells = np.full((120, 200), UNKNOWN, np.int8)
    cells[19:101, 19:181] = OCCUPIED
    cells[20:100, 20:180] = FREE
    cells[20:51, 100] = cells[69:100, 100] = OCCUPIED
    return Grid(cells, 0.05, (-1.0, -1.0))


def scouted(chair, can_back=True, **inflation):
    scout = Scout(ROBOT)
    scout.see_costmap(Costmap(inflated(two_rooms(), **inflation)))
    scout.see_pose(chair, 1.0, 0.0)
    scout.redraw()
    return scout, next(filter(None, (scout.survey(0.0, can_back) for _ in range(100))))


def test_taking_the_inflation_away_gives_the_map_back():
    assert np.array_equal(Costmap(inflated(two_rooms())).floor().cells, two_rooms().cells)


def test_raw_costs_are_put_on_the_scale_of_the_topic():
    raw = np.array([0, 1, 128, 252, 253, 254, 255], np.uint8)
    assert Costmap.of(raw, (1, 7), 0.05, Pose()).costs.cells.tolist() == [
        [0, 1, 50, 98, 99, 100, -1]
    ]


@pytest.mark.parametrize(
    ("shape", "resolution_m", "origin", "cause"),
    [
        ((2, 3), 0.05, Pose(), "4 cells"),
        ((2, 2), math.nan, Pose(), "nan m wide"),
        ((2, 2), 0.05, Pose(yaw=0.1), "rotated"),
        ((2, 2), 0.05, Pose(math.inf), "not finite"),
    ],
)
def test_a_bad_costmap_is_named(shape, resolution_m, origin, cause):
    with pytest.raises(ValueError, match=cause):
        Costmap.of(np.zeros(4, np.int8), shape, resolution_m, origin)


@pytest.mark.parametrize("resolution_m", [0.01, 0.025, 0.05, 0.1])
@pytest.mark.parametrize("middle", [(-6.5, 3.2), (-4.9, 4.4)])
def test_a_window_keeps_a_single_obstacle_in_its_place(resolution_m, middle):
    whole, post = Grid(np.zeros((300, 400), np.int8), resolution_m, (-7.0, 3.0)), [-6.03, 3.77]
    whole.cells[tuple(whole.index(np.array(post)))] = OCCUPIED
    near = Costmap(whole).around(np.array(middle), 6.0).costs
    assert near.obstacles.tolist() == [pytest.approx(post, abs=near.resolution_m / 2 + 1e-9)]
    assert near.sample(near.cells, np.array([-7.2, 3.5]), 0) == UNKNOWN
    assert np.all(Costmap(whole).around(np.array([500.0, 0]), 6.0).costs.cells == UNKNOWN)


@pytest.mark.parametrize(("inscribed_m", "passes"), [(0.26, True), (0.55, False)])
def test_a_door_is_offered_only_if_nav2s_own_footprint_fits(inscribed_m, passes):
    _, reach = scouted(Pose(2, 2), inscribed_m=inscribed_m)
    assert reach.flags(np.array([3.0, 1.0])) & REACHABLE
    assert bool(reach.flags(np.array([6.0, 2.0])) & REACHABLE) == passes
    ways = (*reach.doorways, *reach.far_places)
    assert any(reach.chair.compose(way).x > 4 for way in ways) == passes
    assert not reach.flags(np.array([2.0, 4.6])), "beyond the wall"


@pytest.mark.parametrize(
    ("x", "can_back", "way_m"), [(2, True, 0.7), (0.8, True, 0.5), (0.5, True, 0), (2, False, 0)]
)
def test_backing_out_stops_short_of_the_wall_and_needs_nav2s_behaviour(x, can_back, way_m):
    back = scouted(Pose(x, 2), can_back)[1].back or Pose()
    assert back.near(Pose(-way_m), 0.02, 0)


def test_a_goal_faces_away_from_the_chair_unless_a_wall_is_there():
    scout, _ = scouted(Pose(1, 1))
    assert scout.facing(Pose(2, 2)).yaw == pytest.approx(math.pi / 4)
    end = scout.facing(Pose(1, 3.4))
    assert (end.x, end.y) == (1, 3.4)
    assert ROBOT.footprint.distance_m(end.to_local(two_rooms().obstacles)).min() >= 0.1


def test_the_pose_ages_in_real_time_and_the_costmap_by_nav2s_clock():
    scout = Scout(ROBOT)
    scout.see_pose(Pose(), 100.0, 0.0)
    assert scout.fault(0.0) == NO_COSTMAP
    scout.see_costmap(Costmap(two_rooms()))
    scout.see_pose(Pose(), 105.0, 50.0)
    assert scout.fault(50.0) == "", "a simulator at a tenth of real time"
    scout.see_pose(Pose(), 107.0, 70.0)
    assert scout.fault(70.0) == OLD_COSTMAP
    scout.see_pose(Pose(), 107.0, 72.0)
    scout.see_pose(Pose(math.nan), 108.0, 72.0)
    assert [scout.fault(72.0) for _ in range(3)][-1] == OLD_POSE
    scout.see_pose(Pose(), 0.5, 73.0)
    assert scout.fault(73.0) == "", "the simulator began again"


def test_a_dropped_goal_is_cancelled_until_it_is_over_and_again_if_it_comes_back():
    goals, cancel = Goals(), [(TO_POSE, b"a")]
    goals.send(TO_POSE, b"a")
    assert (goals.due(0.0), goals.stopping) == ([], False)
    goals.wanted = None
    assert [goals.due(now_s) for now_s in (1.0, 1.1, 1.3)] == [cancel, [], cancel]
    assert (goals.stopping, goals.fault(2.0), goals.fault(3.0)) == (True, "", NOT_STOPPED)
    goals.forget(TO_POSE)
    assert (goals.due(4.0), goals.stopping, goals.fault(4.0)) == ([], False, "")
    goals.hear(TO_POSE, b"a", running=True)
    assert (goals.due(5.0), goals.foreign) == (cancel, False)
    goals.hear(TO_POSE, b"a", running=False)
    assert not goals.stopping


def test_another_programs_goal_is_left_alone_until_an_emergency_stop():
    goals = Goals()
    goals.hear(BACK_UP, b"recovery", running=True)
    assert not goals.foreign
    goals.hear(TO_POSE, b"rviz", running=True)
    assert (goals.foreign, goals.due(0.0)) == (True, [])
    both = [(BACK_UP, b"recovery"), (TO_POSE, b"rviz")]
    assert goals.due(1.0, everyones=True) == both
    assert goals.due(2.0) == both, "a release lets nothing go on"


@pytest.mark.parametrize(
    ("code", "message", "failure", "words"),
    [
        (206, "GridBased plugin failed to plan", Failure.GOAL_BLOCKED, "that place blocked"),
        (9001, "No such\ntree", Failure.NO_PROGRESS, "Nav2 gave up: No such tree"),
        (201, "", Failure.NO_PROGRESS, "Nav2 gave up: error 201"),
        (0, "", Failure.NO_PROGRESS, "Nav2 gave up"),
    ],
)
def test_a_failure_is_put_in_words(code, message, failure, words):
    error = why_aborted(code, message)
    assert error.failure is failure
    assert str(error).endswith(words)
