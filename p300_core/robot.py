"""The vehicle's shape, limits and range sensors."""

import math
import re
from typing import Annotated, Literal

import numpy as np
from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from p300_core.files import built_in_or_path
from p300_core.geometry import Floats, Pose, Velocity
from p300_core.settings import Settings, Versioned, validate
from p300_core.yaml_files import read_yaml

FASTEST_M_S = 5.0
SCAN = "scan"
"""The topic of the main laser, by which the chair keeps its pose."""
_TOPIC = re.compile(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", re.ASCII)


class Footprint(Settings):
    """A rectangle round base_link, the middle of the driven axle."""

    front_m: float = Field(gt=0, le=2, description="From the driven axle to the front.")
    rear_m: float = Field(gt=0, le=2, description="From the driven axle to the rear.")
    width_m: float = Field(gt=0, le=2, description="Overall width.")
    height_m: float = Field(
        1.5, ge=0.2, le=3, description="With the rider. Depth points above it are ignored."
    )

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

    def rim_m_s(self, velocity: Velocity) -> float:
        """No corner moves faster than this."""
        return abs(velocity.speed_m_s) + abs(velocity.turn_rad_s) * self.swing_m

    def distance_m(self, points: Floats) -> Floats:
        """From the rectangle to points of shape (..., 2) in base_link; negative inside."""
        x, y = points[..., 0], points[..., 1]
        along = np.maximum(x - self.front_m, -self.rear_m - x)
        across = np.abs(y) - self.width_m / 2
        outside = np.hypot(np.maximum(along, 0), np.maximum(across, 0))
        return outside + np.minimum(np.maximum(along, across), 0)


class Limits(Settings):
    speed_m_s: float = Field(gt=0, le=FASTEST_M_S, description="Top speed.")
    turn_rate_rad_s: float = Field(gt=0, le=10, description="Top turn rate.")
    acceleration_m_s2: float = Field(ge=0.05, description="Top acceleration and braking.")
    turn_acceleration_rad_s2: float = Field(ge=0.05, description="The same for turns.")
    jerk_m_s3: float = Field(
        1.0, ge=0.1, description="How fast acceleration may change, for comfort."
    )
    turn_jerk_rad_s3: float = Field(3.0, ge=0.1, description="The same for turns.")


class Sensor(Settings):
    """What lasers and depth cameras have in common."""

    topic: str = Field(description="Where it publishes.")
    optional: bool = Field(False, description="Drive without it until it first publishes.")
    x_m: float = Field(ge=-2, le=2, description="The mount, ahead of `base_link`.")
    y_m: float = Field(ge=-2, le=2, description="The mount, to the left.")
    yaw_deg: float = Field(ge=-360, le=360, description="The mount, counter-clockwise.")
    field_deg: float = Field(gt=0, le=360, description="Horizontal field of view.")
    rate_hz: float = Field(ge=1, le=100, description="How often it publishes.")
    min_range_m: float = Field(gt=0, description="Shortest range.")
    max_range_m: float = Field(gt=0, description="Longest range.")

    @field_validator("topic")
    @classmethod
    def _check_topic(cls, topic: str) -> str:
        if not _TOPIC.fullmatch(topic):
            raise ValueError(f"'{topic}' is not the name of a ROS topic")
        return topic

    @model_validator(mode="after")
    def _check_ranges(self) -> "Sensor":
        if self.min_range_m >= self.max_range_m:
            raise ValueError("min_range_m must be less than max_range_m")
        return self

    @property
    def mount(self) -> Pose:
        return Pose(self.x_m, self.y_m, math.radians(self.yaw_deg))

    @property
    def frame(self) -> str:
        """On the simulated chair."""
        return "laser" if self.topic == SCAN else self.topic.strip("/").replace("/", "_")


class Laser(Sensor):
    """Its messages say what it sees, so `beams` and the ranges describe only the simulated one."""

    type: Literal["laser"] = Field("laser", description="The kind of sensor.")
    topic: str = Field(SCAN, description="Where it publishes.")
    upside_down: bool = Field(False, description="Whether it is mounted upside down.")
    invalid_is_no_return: bool = Field(
        False, description="For a driver that gives 0 or NaN where nothing is in range."
    )
    beams: int = Field(ge=2, le=10_000, description="Beams of the simulated laser.")

    @property
    def name(self) -> str:
        return "laser" if self.topic == SCAN else f"laser on {self.topic}"


class DepthCamera(Sensor):
    """It looks along the x axis of its mount. A positive pitch is downwards, as in REP 103."""

    type: Literal["depth_camera"] = Field("depth_camera", description="The kind of sensor.")
    z_m: float = Field(gt=0, le=3, description="Height above the floor.")
    pitch_deg: float = Field(ge=-90, le=90, description="Downward tilt.")
    roll_deg: float = Field(0.0, ge=-360, le=360, description="Roll about its line of sight.")
    field_deg: float = Field(ge=10, le=150, description="Horizontal field of view.")
    vertical_field_deg: float = Field(ge=10, le=150, description="Vertical field of view.")
    width_px: int = Field(320, ge=8, le=2000, description="Image width.")
    height_px: int = Field(240, ge=8, le=2000, description="Image height.")

    @property
    def name(self) -> str:
        return f"depth camera on {self.topic}"

    @property
    def position(self) -> Floats:
        return np.array([self.x_m, self.y_m, self.z_m])

    @property
    def rotation(self) -> Floats:
        """Turns the camera's axes into those of base_link."""
        angles = np.radians([self.roll_deg, self.pitch_deg, self.yaw_deg])
        (cr, cp, cy), (sr, sp, sy) = np.cos(angles), np.sin(angles)
        roll = np.array([[1, 0, 0], [0, cr, -sr], [0, sr, cr]])
        pitch = np.array([[cp, 0, sp], [0, 1, 0], [-sp, 0, cp]])
        return np.array([[cy, -sy, 0], [sy, cy, 0], [0, 0, 1]]) @ pitch @ roll

    @property
    def half_view(self) -> tuple[float, float]:
        """Half the width and half the height of its picture, one metre away."""
        wide, high = np.tan(np.radians([self.field_deg, self.vertical_field_deg]) / 2).tolist()
        return wide, high


RangeSensor = Laser | DepthCamera
_OfItsType = Annotated[
    Annotated[Laser, Tag("laser")] | Annotated[DepthCamera, Tag("depth_camera")],
    Discriminator(
        lambda given: str(
            given.get("type") if isinstance(given, dict) else getattr(given, "type", "")
        ),
        custom_error_type="sensor_type",
        custom_error_message="expected a sensor whose type is laser or depth_camera",
    ),
]


class Robot(Versioned):
    newest = 2
    footprint: Footprint
    limits: Limits
    laser: Laser = Field(description="The main laser, on `scan`.")
    sensors: tuple[_OfItsType, ...] = Field(
        (), max_length=8, description="Up to eight more lasers or depth cameras."
    )
    control_rate_hz: float = Field(
        ge=3, le=100, description="How often the navigator steers; at least 3."
    )

    @model_validator(mode="after")
    def _check_topics(self) -> "Robot":
        if self.laser.topic != SCAN or self.laser.optional:
            raise ValueError(f"laser: it is always needed, on {SCAN}; remap that topic if need be")
        frames = [sensor.frame for sensor in self.range_sensors]
        for sensor in self.sensors:
            if frames.count(sensor.frame) > 1:
                raise ValueError(f"sensors: each needs a topic of its own, not '{sensor.topic}'")
        return self

    @property
    def range_sensors(self) -> tuple[RangeSensor, ...]:
        return (self.laser, *self.sensors)

    def remounted(self, sensor: RangeSensor) -> "Robot":
        """With `sensor` in place of the one on its topic."""
        laser, *more = (sensor if s.topic == sensor.topic else s for s in self.range_sensors)
        return self.model_copy(update={"laser": laser, "sensors": tuple(more)})


class RobotSettings(Settings):
    """The part of their settings that all nodes concerned with the vehicle share."""

    robot: str = Field("wheelchair", description="A built-in robot, or a robot's YAML file.")


def load_robot(name: str) -> Robot:
    path = built_in_or_path(name, "config/robots", ".yaml")
    return validate(Robot, read_yaml(path), str(path))
