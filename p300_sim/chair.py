"""A simulated differential-drive chair with range sensors and wheel odometry."""

import math
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field, field_validator

from navigation.sensors import Odometry
from p300_core.cloud import Cloud
from p300_core.errors import InputError
from p300_core.geometry import Floats, Pose, Velocity
from p300_core.robot import DepthCamera, Laser, RangeSensor, Robot, RobotSettings
from p300_core.scan import Scan
from p300_sim.base import beam_angles_rad, driver_scan, require_room
from p300_sim.contacts import RELEASE_M, Contact, ContactWatch, collisions
from p300_sim.crowd import Crowd
from p300_sim.depth_camera import Renderer
from p300_sim.description import Body
from p300_sim.drive import REST, Motors, Odometer
from p300_sim.readers.tracks import load_crowd
from p300_sim.world import World

_STEP_S, _LEAP_S = 0.025, 3600.0
_LOOK_M = 0.3
"""How far round itself the chair looks for obstacles, to skip the test while it has room."""
_GRAZE_M = 0.001
"""No point of the chair goes further than this beyond known room without a test for contact."""


Coordinate = Annotated[float, Field(ge=-3000, le=3000)]


class StartSettings(RobotSettings):
    start: tuple[Coordinate, ...] = Field(
        (), description="x, y and yaw; empty for the world's start."
    )

    @field_validator("start")
    @classmethod
    def _is_a_pose(cls, start: tuple[float, ...]) -> tuple[float, ...]:
        if len(start) not in (0, 3):
            raise ValueError("it needs x, y and yaw")
        return start

    def start_in(self, world: World) -> Pose:
        return Pose(*self.start) if self.start else world.frames.get("start", Pose())


class ChairSettings(StartSettings):
    world: str = Field(
        "s-circuit", description="A built-in world, an SDF file, or a map_server YAML file."
    )
    seed: int = Field(0, ge=0, lt=2**32, description="Seeds the sensor noise.")
    laser_noise_m: float = Field(0.01, ge=0, le=0.1, description="Standard deviation of a range.")
    odometry_drift: float = Field(
        0.01,
        ge=0,
        le=0.2,
        description="Typical relative error; heading also drifts by half this, in rad/m.",
    )
    pedestrians: str = Field("", description="A file of recorded tracks to replay.")
    pedestrians_from_s: float = Field(
        0.0, ge=0, description="The time in that recording at which the run starts."
    )
    window: bool = Field(False, description="Whether Gazebo Harmonic opens its window.")


def crowd_of(world: World, settings: ChairSettings) -> Crowd | None:
    crowd = load_crowd(settings.pedestrians) if settings.pedestrians else None
    if crowd and settings.pedestrians_from_s > crowd.end_s:
        raise InputError(
            f"{settings.pedestrians}: the recording ends at {crowd.end_s:g} s,"
            f" so a run cannot start at {settings.pedestrians_from_s:g} s"
        )
    return Crowd.of(world.scenery.actors, crowd) if world.scenery.actors else crowd


class Chair:
    """The built-in simulator's Base.

    Obstacles stop it dead. Pedestrians pass through it, as their recording leaves them no choice.
    """

    def __init__(
        self, robot: Robot, world: World, start: Pose, settings: ChairSettings, now_s: float
    ) -> None:
        require_room(robot, world, start)
        self._robot = robot
        self._settings = settings
        self._random = np.random.default_rng([settings.seed, 1])
        self._odometer = Odometer(settings.odometry_drift, self._random)
        self._motors = Motors(robot.limits)
        self.sensors = robot.range_sensors
        self._angles_rad = {
            s.topic: beam_angles_rad(s) for s in self.sensors if isinstance(s, Laser)
        }
        self._other_noise = np.random.default_rng([settings.seed, 2])
        self._swing_m = robot.footprint.swing_m
        self._in_contact = False
        self.pose = start
        self.furnish(world)
        self.velocity = REST
        self.odometry = Odometry(now_s, start, REST)
        self.path_length_m = 0.0
        self.bumps: list[Pose] = []
        self.contacts: list[Contact] = []
        self.crowd = crowd_of(world, settings)
        self.recording_ahead_s = settings.pedestrians_from_s - now_s
        self._watch = None
        if self.crowd:
            self._watch = ContactWatch(self.crowd, robot.footprint, lambda: self.recording_ahead_s)
            self.contacts = self._watch.contacts
            self._watch.look(now_s, start, REST)

    @property
    def collisions(self) -> int:
        return collisions(self.bumps, self.contacts)

    def furnish(self, world: World) -> None:
        """Puts it in another world, such as the same with a box put down."""
        robot = self._robot
        self._outlines = world.outlines
        self._in_view = world.outlines_below(Body(robot).laser_height)
        self._cameras = {
            s.topic: Renderer(s, world) for s in robot.sensors if isinstance(s, DepthCamera)
        }
        self._room_m = self._outlines.gap_m(robot.footprint, self.pose, _LOOK_M)

    def command(self, velocity: Velocity, now_s: float) -> None:
        self._motors.command(velocity, now_s)

    def advance(self, now_s: float) -> None:
        then_s = self.odometry.stamp_s
        if now_s < then_s - _STEP_S:  # The clock has stepped back, and the chair has not.
            self.odometry = replace(self.odometry, stamp_s=now_s)
        steps = math.ceil((now_s - then_s) / _STEP_S - 1e-6)
        for step in range(1, steps + 1):
            if self._idle(now_s):  # A clock that starts late may leap by years.
                self.odometry = Odometry(now_s, self.odometry.pose, REST)
                return
            self._step(then_s + (now_s - then_s) * step / steps)

    def read_odometry(self) -> Odometry | None:
        return self.odometry

    def read(self, sensor: RangeSensor) -> Scan | Cloud | None:
        return self.scan(sensor) if isinstance(sensor, Laser) else self._cloud(sensor)

    def close(self) -> None:
        """It holds nothing."""

    def scan(self, laser: Laser | None = None) -> Scan:
        """By default, of the main laser."""
        laser = laser or self._robot.laser
        ranges_m = self.cast(laser, self.pose, self._angles_rad[laser.topic])
        return driver_scan(laser, self.odometry.stamp_s, ranges_m)

    def cast(self, laser: Laser, chair: Pose, angles_rad: Floats) -> Floats:
        """The ranges of some of a laser's beams, with their noise."""
        origin, now_s = chair.compose(laser.mount), self.odometry.stamp_s
        angles = origin.yaw + angles_rad
        ranges = self._in_view.cast(origin.x, origin.y, angles, laser.max_range_m)
        if self._watch:
            self._watch.shorten(ranges, laser.max_range_m, origin, angles, now_s)
        random = self._random if laser.topic == self._robot.laser.topic else self._other_noise
        return ranges + random.normal(0, self._settings.laser_noise_m, len(ranges))

    def _cloud(self, camera: DepthCamera) -> Cloud:
        now_s = self.odometry.stamp_s
        people = self.crowd.at(now_s + self.recording_ahead_s) if self.crowd else np.empty((0, 3))
        pixels = camera.width_px * camera.height_px
        noise_m = self._other_noise.normal(0, self._settings.laser_noise_m, pixels)
        return Cloud(now_s, self._cameras[camera.topic].picture(self.pose, people, noise_m))

    def _idle(self, until_s: float) -> bool:
        """Whether nothing more that matters can happen until the next command."""
        now_s = self.odometry.stamp_s
        if self._motors.commanded(now_s) or self.velocity != REST:
            return False
        walking = self.crowd and now_s + self.recording_ahead_s <= self.crowd.end_s
        return not walking or until_s - now_s > _LEAP_S

    def _step(self, now_s: float) -> None:
        step_s = now_s - self.odometry.stamp_s
        self.velocity = self._motors.accelerated(self.velocity, now_s, step_s)
        measured = self._odometer.measure(self.velocity)
        moved_s, reckoned = step_s, self.odometry.pose
        if self.velocity != REST:
            moved_s = self._move(step_s)
            reckoned = reckoned.advanced(measured, moved_s)
        if moved_s < step_s:
            self.velocity = measured = REST
        self.odometry = Odometry(now_s, reckoned, measured)
        if self._watch:
            self._watch.look(now_s, self.pose, self.velocity)

    def _move(self, step_s: float) -> float:
        """Drives until the step ends or it touches something, and returns for how long.

        Each stride stays within the room last measured, so nothing can be jumped at any speed.
        """
        velocity, start, moved_s = self.velocity, self.pose, 0.0
        fastest_m_s = abs(velocity.speed_m_s) + abs(velocity.turn_rad_s) * self._swing_m
        while moved_s < step_s:
            until_s, stride_m = step_s, max(self._room_m - _GRAZE_M, _GRAZE_M)
            if fastest_m_s * (step_s - moved_s) > stride_m:
                until_s = moved_s + stride_m / fastest_m_s
            pose = start.advanced(velocity, until_s)
            room_m = self._room_m - fastest_m_s * (until_s - moved_s)
            if room_m < 2 * _GRAZE_M or self._in_contact:
                room_m = self._outlines.gap_m(self._robot.footprint, pose, _LOOK_M)
            if room_m <= 0:
                if not self._in_contact:
                    self.bumps.append(self.pose)
                self._in_contact = True
                break
            self._in_contact = self._in_contact and room_m <= RELEASE_M
            self.pose, self._room_m, moved_s = pose, room_m, until_s
        self.path_length_m += abs(velocity.speed_m_s) * moved_s
        return moved_s
