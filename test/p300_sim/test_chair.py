import numpy as np
import pytest
import shapely

from navigation.control.safety import SafetySettings
from navigation.mission import Goal
from navigation.settings import NavigatorSettings
from p300_core.errors import InputError
from p300_core.geometry import Pose, Velocity
from p300_core.robot import load_robot
from p300_sim.chair import Chair, ChairSettings
from p300_sim.vehicle import Vehicle
from p300_sim.world import Obstacle, World
from support import ROBOT, boxes, chair_in


def drive(chair, velocity, duration_s):
    for _ in range(round(duration_s / 0.1)):
        chair.command(velocity, chair.odometry.stamp_s)
        chair.advance(chair.odometry.stamp_s + 0.1)


def test_acceleration_and_speed_are_limited():
    chair = chair_in(boxes(), odometry_drift=0)
    drive(chair, Velocity(5, 0), 0.2)
    assert chair.odometry.velocity.speed_m_s == pytest.approx(0.1)
    drive(chair, Velocity(5, 0), 2)
    assert chair.odometry.velocity.speed_m_s == pytest.approx(0.3)


def test_it_brakes_when_commands_stop():
    chair = chair_in(boxes())
    drive(chair, Velocity(0.3, 0), 2)
    before = chair.pose
    chair.advance(10)
    assert chair.odometry.velocity == Velocity()
    assert chair.pose.distance_to(before) < 0.2


def test_a_leap_of_the_clock_costs_nothing():
    chair = chair_in(boxes())
    drive(chair, Velocity(0.3, 0), 1)
    chair.advance(2e9)
    assert (chair.odometry.stamp_s, chair.velocity) == (2e9, Velocity())


def test_pushing_against_a_wall_is_one_collision_at_the_front_edge():
    chair = chair_in(boxes((2, -1, 3, 1)))
    drive(chair, Velocity(0.3, 0), 10)
    assert chair.collisions == 1
    assert chair.pose.x == pytest.approx(2 - 0.85, abs=0.01)


@pytest.mark.parametrize(("wall_m", "collisions"), [(0.91, 1), (0.93, 0)])
def test_a_turning_chair_touches_with_its_corner(wall_m, collisions):
    chair = chair_in(boxes((-3, wall_m, 3, 2)))
    drive(chair, Velocity(0, 0.7), 4)
    assert chair.collisions == collisions


def test_odometry_drifts_from_the_truth():
    chair = chair_in(boxes())
    drive(chair, Velocity(0.3, 0), 35)
    assert 0.02 < chair.odometry.pose.distance_to(chair.pose) < 1


def test_the_laser_is_noisy_but_unbiased():
    chair = chair_in(boxes((3, -50, 4, 50)))
    ranges_m = [chair.scan().ranges_m[180] for _ in range(300)]
    assert np.mean(ranges_m) == pytest.approx(3 - 0.85, abs=0.003)
    assert np.std(ranges_m) == pytest.approx(0.01, rel=0.2)


def test_a_start_inside_an_obstacle_is_refused():
    with pytest.raises(InputError, match="would touch 'box0'"):
        chair_in(boxes((0.5, -1, 1, 1)))


@pytest.mark.parametrize("turn_rad_s", [0.0, 1.5, -4.0])
def test_at_top_speed_it_touches_a_thin_post_exactly_when_the_swept_area_does(turn_rad_s):
    jackal, velocity = load_robot("jackal"), Velocity(2, turn_rad_s)
    instant = {"acceleration_m_s2": 1e6, "turn_acceleration_rad_s2": 1e6}
    jackal = jackal.model_copy(update={"limits": jackal.limits.model_copy(update=instant)})
    poses = [Pose().advanced(velocity, time_s) for time_s in np.linspace(0, 0.5, 800)]
    outlines = shapely.polygons([pose.to_outer(jackal.footprint.corners) for pose in poses])
    swept = shapely.union_all(outlines)
    for inside_m, collisions in ((0.003, 1), (-0.003, 0)):
        posts = swept.buffer(0.001 - inside_m).exterior.interpolate(
            np.arange(40) / 40, normalized=True
        )
        for post in posts[shapely.distance(posts, outlines[0]) > 0.01]:
            world = World((Obstacle("post", post, 0.001),))
            chair = Chair(jackal, world, Pose(), ChairSettings(), 0.0)
            drive(chair, velocity, 0.5)
            assert chair.collisions == collisions


def test_backing_off_and_running_in_again_is_a_second_collision():
    chair = chair_in(boxes((1, -1, 3, 1)))
    for speed_m_s in (0.3, -0.1, 0.3):
        drive(chair, Velocity(speed_m_s, 0), 2)
    assert [pose.x for pose in chair.bumps] == pytest.approx([0.15, 0.15], abs=0.002)


@pytest.mark.parametrize(("laser_hz", "control_hz"), [(5, 5), (40, 30), (7, 50)])
def test_a_vehicle_keeps_the_robots_rates(monkeypatch, laser_hz, control_hz):
    laser = ROBOT.laser.model_copy(update={"rate_hz": laser_hz})
    robot = ROBOT.model_copy(update={"laser": laser, "control_rate_hz": control_hz})
    chair = Chair(robot, boxes((5, -5, 6, 5)), Pose(), ChairSettings(), 0.0)
    vehicle = Vehicle(robot, chair, NavigatorSettings(), SafetySettings())
    scans, cycles, read = {sensor.topic: [] for sensor in robot.range_sensors}, [], chair.read
    monkeypatch.setattr(chair, "read", lambda s: scans[s.topic].append(vehicle.now_s) or read(s))
    monkeypatch.setattr(vehicle.navigator, "cycle", lambda s: cycles.append(s) or Velocity())
    assert not vehicle.drive(Goal(Pose(3, 0)), 1)
    assert np.diff(scans["scan"]) == pytest.approx([1 / laser_hz] * (laser_hz - 1))
    assert np.diff(scans["scan_left"]) == pytest.approx([0.2] * 4)
    assert np.diff(cycles) == pytest.approx([1 / control_hz] * (control_hz - 1))
