import math
from dataclasses import replace

import numpy as np
import pytest

from navigation.control.safety import SafetyMonitor, SafetySettings
from navigation.sensors import Odometry
from p300_core.geometry import Pose, Velocity
from support import ROBOT, boxes, chair_in

FORWARD, STILL = Velocity(0.3, 0), Velocity()


@pytest.fixture
def monitor():
    monitor = SafetyMonitor(ROBOT, SafetySettings())
    feed(monitor, 0)
    monitor.request(FORWARD, 0)
    assert monitor.verdict(0).velocity == FORWARD
    return monitor


def feed(monitor, now_s, scan=True, odometry=True):
    if scan:
        monitor.sensors.scan = replace(chair_in(boxes()).scan(), stamp_s=now_s)
    if odometry:
        monitor.sensors.add_odometry(Odometry(now_s, Pose(), STILL))


def test_nothing_passes_before_the_sensors_have_spoken():
    monitor = SafetyMonitor(ROBOT, SafetySettings())
    monitor.request(FORWARD, 0)
    assert monitor.verdict(0).velocity == STILL


@pytest.mark.parametrize(("silent", "named"), [("scan", "laser"), ("odometry", "odometry")])
def test_a_silent_sensor_stops_the_chair_and_is_named(monitor, silent, named):
    feed(monitor, 0.6, **{silent: False})
    monitor.request(FORWARD, 0.6)
    verdict = monitor.verdict(0.6)
    assert verdict.velocity == STILL
    assert named in verdict.reason


def test_a_velocity_that_is_not_renewed_is_dropped(monitor):
    feed(monitor, 0.5)
    assert monitor.verdict(0.5).velocity == STILL


@pytest.mark.parametrize(
    ("asked", "passed"),
    [(FORWARD, (0.1, 0)), (Velocity(0.2, 0.2), (0.1, 0.1)), (Velocity(0.05, 0), (0.05, 0))],
)
def test_a_speed_limit_holds_at_once_and_keeps_the_arc(monitor, asked, passed):
    monitor.speed_limit_m_s = 0.1
    monitor.request(asked, 0)
    velocity = monitor.verdict(0).velocity
    assert (velocity.speed_m_s, velocity.turn_rad_s) == pytest.approx(passed)


def test_a_blind_laser_stops_the_chair(monitor):
    monitor.sensors.scan = replace(monitor.sensors.scan, ranges_m=np.full(361, np.nan))
    assert monitor.verdict(0).velocity == STILL


def test_an_odometry_jump_stops_the_chair(monitor):
    monitor.sensors.add_odometry(Odometry(0.05, Pose(2, 0), STILL))
    assert monitor.verdict(0.05).reason == "the odometry jumped"


def test_a_chair_that_is_already_rushing_at_a_wall_may_only_brake(monitor):
    monitor.sensors.scan = chair_in(boxes((0.98, -5, 2, 5))).scan()
    monitor.request(Velocity(0.05, 0), 0)
    assert monitor.verdict(0).velocity == Velocity(0.05, 0)
    monitor.sensors.add_odometry(Odometry(0, Pose(), FORWARD))
    assert monitor.verdict(0).velocity == STILL


def test_releasing_an_emergency_stop_resumes_nothing(monitor):
    monitor.estopped = True
    assert monitor.verdict(0.05).velocity == STILL
    monitor.estopped = False
    assert monitor.verdict(0.1).velocity == STILL


@pytest.mark.parametrize(
    ("asked", "passed"),
    [
        (Velocity(0.6, 0.7), Velocity(0.3, 0.35)),
        (Velocity(-0.1, 0), STILL),
        (Velocity(math.nan, 0), STILL),
        (Velocity(0, math.inf), STILL),
    ],
)
def test_limits_keep_the_arc_and_nonsense_is_refused(monitor, asked, passed):
    monitor.request(asked, 0)
    assert monitor.verdict(0).velocity == passed


@pytest.mark.parametrize("turn_rad_s", [0, 0.1, -0.15])
def test_a_driver_who_aims_at_a_wall_is_stopped_just_short(turn_rad_s):
    chair = chair_in(boxes((1.8, -5, 2, 5)))
    monitor = SafetyMonitor(ROBOT, SafetySettings())
    for tick in range(300):
        now_s = tick * 0.05
        chair.advance(now_s)
        monitor.sensors.add_odometry(chair.odometry)
        if tick % 4 == 0:
            monitor.sensors.scan = chair.scan()
        monitor.request(Velocity(0.3, turn_rad_s), now_s)
        chair.command(monitor.verdict(now_s).velocity, now_s)
    assert chair.collisions == 0
    assert chair.pose.to_outer(ROBOT.footprint.corners)[:, 0].max() > 1.65
