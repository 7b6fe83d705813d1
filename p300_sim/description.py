"""A robot file, fleshed out in three dimensions: as URDF for RViz, and as SDF for Gazebo."""

from dataclasses import dataclass
from typing import Any

import jinja2

from p300_core.files import share_folder
from p300_core.robot import Robot

_KG_PER_M2, RIDER_KG = 120.0, 75.0
_SEAT_NEEDS_M = (0.8, 0.5)
"""The least length and width of a vehicle that carries somebody."""
_SLIT_M = 0.05
_FRAME, _CUSHION, _CLOTHES, _SKIN = "0.35 0.37 0.4", "0.1 0.1 0.12", "0.2 0.45 0.75", "0.85 0.7 0.6"

Triple = tuple[float, float, float]


@dataclass(frozen=True)
class Block:
    name: str
    centre: Triple
    size: Triple
    colour: str = _FRAME


class Body:
    """Lengths are in metres from base_link, which lies on the floor under the driven axle.

    Nothing crosses the laser's plane, so the laser never sees its own vehicle.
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
    def hull(self) -> list[Block]:
        """The footprint, raised: whatever touches it is a collision in both simulators."""
        spans = {"lower": (0.015, self.laser_height - _SLIT_M / 2)}
        if self.carries_rider:
            spans["upper"] = (self.laser_height + _SLIT_M / 2, 1.5)
        whole = (-self.rear, self.front)
        return [_block(name, whole, self.width, heights) for name, heights in spans.items()]

    @property
    def looks(self) -> list[Block]:
        top, inner = self.laser_height - _SLIT_M / 2, self.track - 2 * self.wheel_width
        deck = (2 * self.castor_radius + 0.02, top)
        blocks = [_block("chassis", (-self.rear, self.front), inner, deck)]
        if self.carries_rider:
            seat, back = top + _SLIT_M, 0.05 - self.rear
            hip, lap = back + 0.08, seat + 0.1
            blocks += [
                _block("seat", (back, back + 0.55), inner, (seat, lap), _CUSHION),
                _block("backrest", (back, hip), inner, (lap, lap + 0.6), _CUSHION),
                _block("legs", (hip, back + 0.72), 0.34, (lap, lap + 0.14), _CLOTHES),
                _block("torso", (hip, hip + 0.22), 0.4, (lap + 0.14, lap + 0.6), _CLOTHES),
                _block("head", (hip + 0.02, hip + 0.2), 0.16, (lap + 0.62, lap + 0.84), _SKIN),
            ]
        return blocks


def _block(
    name: str, x: tuple[float, float], width: float, z: tuple[float, float], colour: str = _FRAME
) -> Block:
    return Block(name, (sum(x) / 2, 0.0, sum(z) / 2), (x[1] - x[0], width, z[1] - z[0]), colour)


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
    return environment.get_template(template).render(body=Body(robot), robot=robot, **values)


def urdf(robot: Robot) -> str:
    return render("chair.urdf.jinja", robot)
