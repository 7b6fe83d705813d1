"""Whatever comes on their topics, in whatever order, the navigator and the safety node live on."""

import contextlib
import math
from dataclasses import replace

import numpy as np
import pytest

from navigation.control.safety import SafetyMonitor, SafetySettings
from navigation.failures import NavigationError
from navigation.mission import Goal
from navigation.navigator import Navigator
from navigation.settings import NavigatorSettings
from p300_core.cloud import Cloud
from p300_core.geometry import Pose, Velocity
from p300_core.robot import Laser, load_robot
from p300_sim.chair import ChairSettings
from p300_sim.unreliable import UnreliableChair
from support import room

ROBOT, ROOM = load_robot("wheelchair-depth"), room(-2, -2, 5, 2, (2.7, -0.3, 3.2, 0.3))
ODD = (0.0, -1.0, 1e-30, 1e-3, 7.0, 1e9, 3e38, math.inf, -math.inf, math.nan)
HEADER = ("angle_min", "angle_max", "angle_increment", "range_min", "range_max", "time_increment")


def odd(random):
    return float(random.choice(ODD))


def odd_stamp(message, random):
    return replace(message, stamp_s=random.choice([0, 2e9, message.stamp_s + random.normal()]))


def odd_sweep(sweep, random):
    ranges = sweep.ranges
    match random.integers(5):
        case 0:
            return replace(sweep, **{random.choice(HEADER): odd(random)})
        case 1:
            count = random.choice([0, 1, 2, 3, 40, 2 * len(ranges)])
            return replace(sweep, ranges=np.resize(ranges, count), angle_max=0.0)
        case 2:
            return sweep.with_ranges(
                random.random(len(ranges)) < 1.3 * random.random(), odd(random)
            )
        case 3:
            return replace(sweep, angle_increment=odd(random), angle_max=0.0)
    return odd_stamp(sweep, random)


def odd_cloud(cloud, random):
    points = cloud.points[: random.choice([0, 1, 50, len(cloud.points)])].copy()
    points[random.random(points.shape) < random.random()] = odd(random)
    return Cloud(cloud.stamp_s, points)


def odd_odometry(odometry, random):
    if random.random() < 0.3:
        return odd_stamp(odometry, random)
    part = random.choice(["pose", "velocity"])
    value = getattr(odometry, part)
    spoilt = replace(value, **{random.choice(list(vars(value))): odd(random)})
    return replace(odometry, **{part: spoilt})


def play(seed, ticks=120):
    """Each topic begins when it likes, and now and then says something senseless."""
    random = np.random.default_rng(seed)
    chair = UnreliableChair(ROBOT, ROOM, Pose(), ChairSettings(seed=seed), 0.0)
    navigator = Navigator(ROBOT, NavigatorSettings())
    safety = SafetyMonitor(ROBOT, SafetySettings())
    firsts = dict(zip(("odom", *chair.sensors), random.integers(-20, 20, 5), strict=True))
    oddness = random.choice([0.02, 0.1, 0.5])

    def maybe(spoil, message):
        return spoil(message, random) if random.random() < oddness else message

    for tick in range(ticks):
        chair.advance(true_s := 0.05 * (tick + 1))
        if random.random() < oddness / 20:
            chair.clock_ahead_s = random.choice([0, 0.5, 5, 2e9])
        now_s, readings = true_s + chair.clock_ahead_s, {}
        odometry = maybe(odd_odometry, chair.read_odometry())
        for sensor in (s for s in chair.sensors if tick % 4 == 0 and tick >= firsts[s]):
            if isinstance(sensor, Laser):
                readings[sensor.topic] = maybe(odd_sweep, chair.sweep(sensor)).scan()
            else:
                readings[sensor.topic] = maybe(odd_cloud, chair.read(sensor))
        for sensors in (navigator.sensors, safety.sensors):
            sensors.follow_clock(now_s)
            if tick >= firsts["odom"]:
                sensors.add_odometry(odometry, now_s)
            for topic, reading in readings.items():
                sensors.add(topic, reading, now_s)
        if tick % 4 == 1:
            with contextlib.suppress(NavigationError):
                if not navigator.mission and random.random() < 0.5:
                    navigator.start(Goal(Pose(*random.normal(0, 2, 3))), now_s)
            with contextlib.suppress(NavigationError):
                safety.request(navigator.cycle(now_s), now_s)
            navigator.notice(now_s)
            navigator.survey(now_s)
        if random.random() < oddness / 10:
            safety.attend(Velocity(odd(random), odd(random)), now_s)
        velocity = safety.verdict(now_s).velocity
        assert abs(velocity.speed_m_s) <= ROBOT.limits.speed_m_s + 1e-9
        assert abs(velocity.turn_rad_s) <= ROBOT.limits.turn_rate_rad_s + 1e-9
        chair.command(velocity, true_s)
    assert chair.collisions == 0


@pytest.mark.parametrize("seed", [*range(8), 14, 132, 133, 206])
def test_no_message_crashes_them_or_gets_past_the_limits(seed):
    play(seed)
