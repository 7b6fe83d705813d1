"""The chair in Gazebo 11, which does the physics, the laser's rays and the contacts."""

import math

import numpy as np

from navigation.sensors import Odometry
from p300_core.geometry import Floats, Pose, Velocity
from p300_core.robot import RangeSensor, Robot
from p300_core.scan import Scan
from p300_sim.base import driver_scan
from p300_sim.chair import ChairSettings
from p300_sim.contacts import Contact
from p300_sim.crowd import Crowd
from p300_sim.description import Body
from p300_sim.drive import REST, Motors, Odometer
from p300_sim.gazebo.scene import PHYSICS_STEP_S, scene
from p300_sim.gazebo.server import Server

_STEPS_A_COMMAND = 10
_RELEASE_S = 0.5
"""A chair that presses on a wall chatters against it, and that is one collision."""


class GazeboChair:
    """A Base whose clock starts at 0. Its odometry counts turns of the wheels, so slip shows."""

    def __init__(self, robot: Robot, settings: ChairSettings, start: Pose | None = None) -> None:
        self._robot = robot
        self._settings = settings
        self.sensors: tuple[RangeSensor, ...] = (robot.laser,)
        self._body = Body(robot)
        self._random = np.random.default_rng([settings.seed, 1])
        self._odometer = Odometer(settings.odometry_drift, self._random)
        self._motors = Motors(robot.limits)
        self._driven = REST
        self._steps = 0
        self._touched_s = -math.inf
        self._server = Server(scene(robot, settings, start, harmonic=False))
        self.pose = self._server.report.pose
        self.velocity = REST
        self.odometry = Odometry(0.0, self.pose, REST)
        self.path_length_m = 0.0
        self.bumps: list[Pose] = []
        self.contacts: list[Contact] = []
        self.crowd: Crowd | None = None
        self.recording_ahead_s = 0.0

    @property
    def collisions(self) -> int:
        return len(self.bumps)

    def command(self, velocity: Velocity, now_s: float) -> None:
        self._motors.command(velocity, now_s)

    def advance(self, now_s: float) -> None:
        while (steps := round(now_s / PHYSICS_STEP_S) - self._steps) > 0:
            self._step(min(steps, _STEPS_A_COMMAND))

    def read_odometry(self) -> Odometry | None:
        return self.odometry

    def read(self, sensor: RangeSensor) -> Scan:
        return self.scan()

    def scan(self) -> Scan:
        ranges_m = self._server.step(0, self._wheels_rad_s(), scan=True).ranges_m
        ranges_m += self._random.normal(0, self._settings.laser_noise_m, len(ranges_m))
        return driver_scan(self._robot.laser, self.odometry.stamp_s, ranges_m)

    def close(self) -> None:
        self._server.close()

    def _wheels_rad_s(self) -> Floats:
        aside_m_s = self._driven.turn_rad_s * self._body.track / 2
        return (self._driven.speed_m_s + np.array([-1, 1]) * aside_m_s) / self._body.wheel_radius

    def _step(self, steps: int) -> None:
        self._steps += steps
        now_s, step_s = self._steps * PHYSICS_STEP_S, steps * PHYSICS_STEP_S
        self._driven = self._motors.accelerated(self._driven, now_s, step_s)
        before, report = self._server.report, self._server.step(steps, self._wheels_rad_s())

        turned_rad = report.wheels_rad - before.wheels_rad
        left, right = (turned_rad * self._body.wheel_radius / step_s).tolist()
        measured = self._odometer.measure(
            Velocity((left + right) / 2, (right - left) / self._body.track)
        )
        self.odometry = Odometry(now_s, self.odometry.pose.advanced(measured, step_s), measured)

        moved = self.pose.relative(report.pose)
        self.pose, self.velocity = report.pose, Velocity(moved.x / step_s, moved.yaw / step_s)
        self.path_length_m += math.hypot(moved.x, moved.y)
        if report.touched:
            if now_s - self._touched_s > _RELEASE_S:
                self.bumps.append(self.pose)
            self._touched_s = now_s
