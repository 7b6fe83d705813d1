"""The chair in Gazebo, which does the physics, the sensing and the contacts."""

import math

import numpy as np

from navigation.sensors import Odometry
from p300_core.cloud import Cloud
from p300_core.geometry import Floats, Pose, Velocity
from p300_core.robot import Laser, RangeSensor, Robot
from p300_core.scan import Scan
from p300_sim.base import beam_angles_rad, driver_scan, require_room
from p300_sim.chair import ChairSettings, crowd_of
from p300_sim.contacts import Contact, ContactWatch, collisions
from p300_sim.depth_camera import pixel_rays, to_points
from p300_sim.description import Body
from p300_sim.drive import REST, Motors, Odometer
from p300_sim.gazebo.figures import Figures
from p300_sim.gazebo.install import require_gazebo
from p300_sim.gazebo.scene import physics_step_s, scene_files, sensors_in
from p300_sim.gazebo.server import Report, Server
from p300_sim.gazebo.views import Fan
from p300_sim.world import World

_COMMAND_S = 0.025
_RELEASE_S = 0.5
"""A chair that presses on a wall chatters against it, and that is one collision."""


class GazeboChair:
    """A Base whose clock starts at 0. Its odometry counts turns of the wheels, so slip shows."""

    def __init__(self, robot: Robot, world: World, start: Pose, settings: ChairSettings) -> None:
        require_room(robot, world, start)
        self.gazebo = gazebo = require_gazebo()
        self._settings, self._body, self._step_s = settings, Body(robot), physics_step_s(gazebo)
        self.sensors = sensors_in(gazebo, robot, settings)
        self.crowd = crowd_of(world, settings) if gazebo.harmonic else None
        self.recording_ahead_s = settings.pedestrians_from_s
        lasers = (each for each in self.sensors if isinstance(each, Laser) and gazebo.harmonic)
        self._fans = {laser.topic: Fan(laser, self._body.laser_height) for laser in lasers}
        self._rays = {s.topic: pixel_rays(s) for s in self.sensors if not isinstance(s, Laser)}
        self._random = np.random.default_rng([settings.seed, 1])
        self._odometer = Odometer(settings.odometry_drift, self._random)
        self._motors = Motors(robot.limits)
        self._driven = self.velocity = REST
        self._steps = 0
        self._touched_s = -math.inf
        self.path_length_m = 0.0
        self.bumps: list[Pose] = []
        self.contacts: list[Contact] = []
        self._watch = None
        if self.crowd:
            self._watch = ContactWatch(self.crowd, robot.footprint, lambda: self.recording_ahead_s)
            self.contacts = self._watch.contacts
        self._figures = Figures(self.crowd, world.scenery.actors)
        files = scene_files(gazebo, robot, world, start, self._figures.all, settings.window)
        self.server = Server(gazebo, files)
        try:
            self._ask(1)  # The figures take their places.
            for sensor in self.sensors:  # The first picture compiles shaders.
                self._ask(0, sensor)
            if settings.window and gazebo.harmonic:
                self.server.open_window()
        except BaseException:
            self.close()
            raise
        self.pose = self.server.report.pose
        self.odometry = Odometry(0.0, self.pose, REST)

    @property
    def collisions(self) -> int:
        return collisions(self.bumps, self.contacts)

    def command(self, velocity: Velocity, now_s: float) -> None:
        self._motors.command(velocity, now_s)

    def advance(self, now_s: float) -> None:
        """While Gazebo is paused it stops short, and `odometry` tells where."""
        most = round(_COMMAND_S / self._step_s)
        while (steps := round(now_s / self._step_s) - self._steps) > 0:
            if not self._step(min(steps, most)):
                return

    def read_odometry(self) -> Odometry | None:
        return self.odometry

    def read(self, sensor: RangeSensor) -> Scan | Cloud:
        now_s, readings_m = self.odometry.stamp_s, self._ask(0, sensor).readings_m
        if fan := self._fans.get(sensor.topic):
            readings_m = fan.ranges_m(readings_m)
        readings_m += self._random.normal(0, self._settings.laser_noise_m, len(readings_m))
        if not isinstance(sensor, Laser):
            return Cloud(now_s, to_points(sensor, self._rays[sensor.topic], readings_m))
        if self._watch:
            origin = self.pose.compose(sensor.mount)
            angles_rad = origin.yaw + beam_angles_rad(sensor)
            self._watch.shorten(readings_m.copy(), sensor.max_range_m, origin, angles_rad, now_s)
        return driver_scan(sensor, now_s, readings_m)

    def close(self) -> None:
        self.server.close()

    def _ask(self, steps: int, sensor: RangeSensor | None = None) -> Report:
        figures = self._figures.places(
            (self._steps + steps) * self._step_s + self.recording_ahead_s
        )
        number = self.sensors.index(sensor) + 1 if sensor else 0
        return self.server.step(steps, self._wheels_rad_s(), figures, number)

    def _wheels_rad_s(self) -> Floats:
        aside_m_s = self._driven.turn_rad_s * self._body.track / 2
        return (self._driven.speed_m_s + np.array([-1, 1]) * aside_m_s) / self._body.wheel_radius

    def _step(self, steps: int) -> bool:
        """Whether any time passed."""
        driven, until_s = self._driven, (self._steps + steps) * self._step_s
        self._driven = self._motors.accelerated(driven, until_s, steps * self._step_s)
        before, report = self.server.report, self._ask(steps)
        if not report.steps:
            self._driven = driven
            return False
        self._steps += report.steps
        now_s, step_s = self._steps * self._step_s, report.steps * self._step_s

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
        if self._watch:
            self._watch.look(now_s, self.pose, self.velocity)
        return True
