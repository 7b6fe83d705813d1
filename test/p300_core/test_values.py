import math

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from p300_core.errors import InputError
from p300_core.geometry import Pose, Velocity
from p300_core.robot import load_robot
from p300_core.scan import Scan
from support import ROBOT, ROOT

coordinates = st.floats(-50, 50)
poses = st.builds(Pose, coordinates, coordinates, st.floats(-math.pi, math.pi))


@given(poses, poses)
def test_relative_undoes_compose(frame, local):
    assert frame.relative(frame.compose(local)).near(local, 1e-9, 1e-9)


def test_a_quarter_circle_ends_one_radius_ahead_and_one_to_the_left():
    assert Pose().advanced(Velocity(1, 0.5), math.pi).near(Pose(2, 2, math.pi / 2), 1e-9, 1e-9)


@given(st.floats(-3, 3), st.floats(-3, 3))
def test_distance_to_the_footprint_agrees_with_shapely(x, y):
    outline, point = shapely.Polygon(ROBOT.footprint.corners), shapely.Point(x, y)
    expected = outline.exterior.distance(point) * (-1 if outline.contains(point) else 1)
    assert ROBOT.footprint.distance_m(np.array([x, y])) == pytest.approx(expected, abs=1e-9)


def test_the_chair_is_the_papers():
    assert np.ptp(ROBOT.footprint.corners, axis=0) == pytest.approx([1.1, 0.7])
    assert (ROBOT.limits.speed_m_s, ROBOT.limits.turn_rate_rad_s) == (0.3, 0.7)
    assert (ROBOT.laser.field_deg, ROBOT.laser.beams, ROBOT.laser.rate_hz) == (180, 361, 5)


def test_special_readings_follow_rep_117():
    scan = Scan.from_readings(0, 0, 0.1, [0, np.nan, np.inf, 81.83, -np.inf, 2], (0.1, 30))
    np.testing.assert_equal(scan.ranges_m, [np.nan, np.nan, np.inf, np.inf, 0.1, 2])


def test_a_clockwise_scan_gives_the_same_points():
    one = Scan.from_readings(0, -1, 1, [1, 2, 3], (0.1, 30))
    other = Scan.from_readings(0, 1, -1, [3, 2, 1], (0.1, 30))
    np.testing.assert_allclose(one.points(Pose()), other.points(Pose()))


def test_the_stored_robot_with_sensors_opens_whole():
    robot = load_robot(str(ROOT / "test/samples/robot-2.yaml"))
    assert [(s.type, s.topic, s.optional) for s in robot.sensors] == [
        ("laser", "scan_left", False),
        ("laser", "scan_right", False),
        ("depth_camera", "points", False),
    ]
    assert (robot.sensors[2].z_m, robot.sensors[2].pitch_deg) == (1.45, 25)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("version: 2", "version: 3\nlegs: 4", "version 3 needs a newer"),
        ("type: depth_camera", "type: sonar", "sensors.2: expected a sensor whose type is"),
        ("topic: scan_right", "topic: scan_left", "a topic of its own, not 'scan_left'"),
        ("    topic: scan_right\n", "", "a topic of its own, not 'scan'"),
        ("topic: points", "topic: my points", "'my points' is not the name of a ROS topic"),
        ("pitch_deg", "pitch", "did you mean 'pitch_deg'"),
    ],
)
def test_a_wrong_sensor_is_named(tmp_path, old, new, cause):
    text = (ROOT / "test/samples/robot-2.yaml").read_text()
    (tmp_path / "robot.yaml").write_text(text.replace(old, new))
    with pytest.raises(InputError, match=cause):
        load_robot(str(tmp_path / "robot.yaml"))


def test_the_built_in_chairs_differ_in_their_sensors_alone():
    for name in ("wheelchair-paper", "wheelchair-depth"):
        assert load_robot(name).model_copy(update={"version": 2, "sensors": ROBOT.sensors}) == ROBOT
    assert load_robot("wheelchair-paper") == load_robot(
        str(ROOT / "test/samples/robot-e0ce868.yaml")
    )


@pytest.mark.parametrize(
    "limits", [(0.1, 0), (0.1, np.nan), (np.nan, 30), (0.1, 0.5), (30, 20), (6, 30)]
)
def test_limits_that_the_readings_contradict_are_set_aside(limits):
    ranges_m = np.linspace(1, 5, 100)
    np.testing.assert_equal(Scan.from_readings(0, 0, 0.01, ranges_m, limits).ranges_m, ranges_m)
