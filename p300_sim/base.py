"""What a simulated base offers, whichever simulator moves it."""

import math
from typing import Protocol

import numpy as np
import shapely

from navigation.sensors import Odometry
from p300_core.cloud import Cloud
from p300_core.errors import InputError
from p300_core.geometry import Floats, Pose, Velocity
from p300_core.robot import Laser, RangeSensor, Robot
from p300_core.scan import Scan
from p300_sim.contacts import Contact
from p300_sim.crowd import Crowd
from p300_sim.world import World


class Base(Protocol):
    sensors: tuple[RangeSensor, ...]
    """Those of the robot's that this simulator has."""
    odometry: Odometry
    pose: Pose
    velocity: Velocity
    """The true one, like `pose`."""
    path_length_m: float
    bumps: list[Pose]
    """Where it stood each time that it ran into an obstacle."""
    contacts: list[Contact]
    """With pedestrians."""
    crowd: Crowd | None
    recording_ahead_s: float
    """Takes the chair's clock to the crowd's."""

    @property
    def collisions(self) -> int:
        """The contacts that were the chair's doing."""

    def command(self, velocity: Velocity, now_s: float) -> None: ...

    def advance(self, now_s: float) -> None: ...

    def read_odometry(self) -> Odometry | None: ...

    def read(self, sensor: RangeSensor) -> Scan | Cloud | None:
        """As its driver would give it now; None if it gives nothing."""

    def close(self) -> None: ...


def require_room(robot: Robot, world: World, start: Pose) -> None:
    if obstacle := world.touching(shapely.Polygon(start.to_outer(robot.footprint.corners))):
        raise InputError(
            f"start ({start.x:g}, {start.y:g}): the chair would touch '{obstacle.name}'"
        )


def beam_angles_rad(laser: Laser) -> Floats:
    half_field_rad = math.radians(laser.field_deg / 2)
    return np.linspace(-half_field_rad, half_field_rad, laser.beams)


def driver_scan(laser: Laser, stamp_s: float, ranges_m: Floats) -> Scan:
    """As the laser's driver would give it, from the ranges of an upright laser's beams."""
    ranges_m[ranges_m < laser.min_range_m] = -np.inf
    first_rad, second_rad = beam_angles_rad(laser)[:2].tolist()
    limits = (laser.min_range_m, laser.max_range_m)
    scan = Scan.from_readings(stamp_s, first_rad, second_rad - first_rad, ranges_m, limits)
    return scan.mirrored() if laser.upside_down else scan
