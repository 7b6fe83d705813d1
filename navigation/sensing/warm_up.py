"""Compiles what the safety node needs, so that no verdict waits for Numba."""

import math

import numpy as np

from navigation.control.braking import can_stop
from navigation.sensors import Odometry, Sensors
from p300_core.cloud import Cloud
from p300_core.geometry import Pose, Velocity
from p300_core.robot import SCAN, load_robot
from p300_core.scan import Scan


def warm_up_senses() -> None:
    """Turns in a round room, with a reading of each kind."""
    robot = load_robot("wheelchair-depth")
    sensors, turning = Sensors(robot), Velocity(0.0, 0.5)
    for step in range(3):
        now_s = 0.2 * step
        sensors.add_odometry(Odometry(now_s, Pose(yaw=0.1 * step), turning))
        scan = Scan(
            now_s, -math.pi / 2, math.pi / 360, np.full(361, 4 + now_s / 9), 20.0, 0.0, 0.01
        )
        sensors.add(SCAN, scan, now_s)
        points = np.random.default_rng(step).uniform([-1, -1, 2], [1, 1, 3], (5000, 3))
        sensors.add(robot.sensors[-1].topic, Cloud(now_s, points.astype(np.float32)), now_s)
    sensors.unread(turning, now_s)
    can_stop(robot, turning, sensors.points(now_s), 0.0, 0.0)
