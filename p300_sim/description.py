"""A robot file, fleshed out in three dimensions: as URDF for RViz, and as SDF for Gazebo."""

from typing import Any

import jinja2

from p300_core.files import share_folder
from p300_core.robot import Laser, Robot
from p300_sim.looks import Part, block, seated_rider, sensor, wheel

_KG_PER_M2, RIDER_KG = 120.0, 75.0
_SEAT_NEEDS_M = (0.8, 0.5)
"""The least length and width of a vehicle that carries somebody."""
_SLIT_M = 0.05


class Body:
    """Lengths are in metres from base_link, which lies on the floor under the driven axle.

    The hull has a slit for Gazebo 11's laser, which would see it.
    """

    def __init__(self, robot: Robot) -> None:
        self.robot = robot
        self.front, self.rear, side = robot.footprint.box
        self.length, self.width = self.front + self.rear, 2 * side
        self.wheel_radius = min(0.15, 0.6 * self.rear)
        self.wheel_width = min(0.04, side / 4)
        self.track = self.width - self.wheel_width - 0.002
        self.castor_radius = min(self.wheel_radius, self.front, side) / 2.5
        self.castor_x = min(0.7 * self.front, self.front - 1.6 * self.castor_radius)
        self.castor_y = side - 1.7 * self.castor_radius
        self.laser_height = 2 * self.wheel_radius + _SLIT_M
        self.mass_kg = _KG_PER_M2 * self.length * self.width
        self.carries_rider = self.length >= _SEAT_NEEDS_M[0] and self.width >= _SEAT_NEEDS_M[1]
        self.rider_kg = RIDER_KG if self.carries_rider else 0.0

    @property
    def hull(self) -> list[Part]:
        """The footprint, raised: whatever touches it is a collision in both simulators."""
        spans = [(0.015, self.laser_height - _SLIT_M / 2)]
        spans += [(self.laser_height + _SLIT_M / 2, 1.5)] * self.carries_rider
        return [block((-self.rear, self.front), self.width, heights) for heights in spans]

    @property
    def looks(self) -> list[Part]:
        """All but the wheels."""
        top, inner = self.laser_height - _SLIT_M, self.track - 2 * self.wheel_width
        nose = self.castor_x + self.castor_radius if self.carries_rider else self.front
        parts = [
            block((-self.rear, nose), inner, (deck := 2 * self.castor_radius + 0.02, deck + 0.04))
        ]
        parts += [block((-0.8 * self.rear, 0.6 * nose), 0.8 * inner, (deck, top))]
        for each in self.robot.range_sensors:
            height = self.laser_height if isinstance(each, Laser) else each.z_m
            parts += sensor((each.x_m, each.y_m, height))
        return parts + seated_rider(self.rear, self.length, self.width) * self.carries_rider


def _plain(value: object) -> object:
    if isinstance(value, tuple):
        return " ".join(str(_plain(number)) for number in value)
    return f"{value:.7g}" if isinstance(value, float) else value


def render(template: str, robot: Robot, **values: Any) -> str:
    """`template` names a file in worlds/chair."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(share_folder() / "worlds/chair"),
        undefined=jinja2.StrictUndefined,
        finalize=_plain,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    values |= {"body": Body(robot), "robot": robot, "wheel_looks": wheel}
    return environment.get_template(template).render(values)


def urdf(robot: Robot) -> str:
    return render("chair.urdf.jinja", robot)
