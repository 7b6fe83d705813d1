"""The vehicle's shape, limits and laser."""

import math

import numpy as np
from pydantic import Field, model_validator

from p300_core.files import built_in_or_path
from p300_core.geometry import Floats, Pose
from p300_core.settings import Settings, validate
from p300_core.yaml_files import read_yaml


class Footprint(Settings):
    """A rectangle round base_link, the middle of the driven axle."""

    front_m: float = Field(gt=0, le=2)
    rear_m: float = Field(gt=0, le=2)
    width_m: float = Field(gt=0, le=2)

    @property
    def corners(self) -> Floats:
        front, rear, side = self.front_m, -self.rear_m, self.width_m / 2
        return np.array([[front, side], [rear, side], [rear, -side], [front, -side]])

    @property
    def box(self) -> tuple[float, float, float]:
        """Front, rear and half the width, for compiled code."""
        return self.front_m, self.rear_m, self.width_m / 2

    @property
    def swing_m(self) -> float:
        """The radius that a turn on the spot sweeps."""
        return math.hypot(max(self.front_m, self.rear_m), self.width_m / 2)

    def distance_m(self, points: Floats) -> Floats:
        """From the rectangle to points of shape (..., 2) in base_link; negative inside."""
        x, y = points[..., 0], points[..., 1]
        along = np.maximum(x - self.front_m, -self.rear_m - x)
        across = np.abs(y) - self.width_m / 2
        outside = np.hypot(np.maximum(along, 0), np.maximum(across, 0))
        return outside + np.minimum(np.maximum(along, across), 0)


class Limits(Settings):
    speed_m_s: float = Field(gt=0, le=5)
    turn_rate_rad_s: float = Field(gt=0, le=10)
    acceleration_m_s2: float = Field(ge=0.05)
    turn_acceleration_rad_s2: float = Field(ge=0.05)
    jerk_m_s3: float = Field(1.0, ge=0.1)
    turn_jerk_rad_s3: float = Field(3.0, ge=0.1)


class Laser(Settings):
    """The mount is used by every node; the rest describes the simulated laser."""

    x_m: float = Field(ge=-2, le=2)
    y_m: float = Field(ge=-2, le=2)
    yaw_deg: float = Field(ge=-360, le=360)
    upside_down: bool = False
    field_deg: float = Field(gt=0, le=360)
    beams: int = Field(ge=2, le=10_000)
    rate_hz: float = Field(ge=1, le=100)
    min_range_m: float = Field(gt=0)
    max_range_m: float = Field(gt=0)

    @model_validator(mode="after")
    def _check_ranges(self) -> "Laser":
        if self.min_range_m >= self.max_range_m:
            raise ValueError("min_range_m must be less than max_range_m")
        return self

    @property
    def mount(self) -> Pose:
        return Pose(self.x_m, self.y_m, math.radians(self.yaw_deg))


class Robot(Settings):
    footprint: Footprint
    limits: Limits
    laser: Laser
    control_rate_hz: float = Field(ge=3, le=100)


class RobotSettings(Settings):
    """The part of their settings that all nodes concerned with the vehicle share."""

    robot: str = Field("wheelchair", description="A built-in robot, or a robot's YAML file.")


def load_robot(name: str) -> Robot:
    path = built_in_or_path(name, "config/robots", ".yaml")
    return validate(Robot, read_yaml(path), str(path))
