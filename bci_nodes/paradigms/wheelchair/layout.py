"""The wheelchair's options: a polar grid of destinations above a row of icons."""

import math
from typing import Annotated

import cv2
import numpy as np
from pydantic import Field, field_validator

from bci_nodes.display.sounds import DISTRACTORS
from bci_nodes.stimuli.offer import (
    ERASE,
    GO_TO,
    NOTHING,
    STOP,
    TURN,
    VALIDATE,
    WAKE,
    Layout,
    Option,
)
from p300_core.geometry import Pose
from p300_core.grid import FREE, Grid
from p300_core.robot import Footprint
from p300_core.settings import Settings

_MARGIN_M = 0.1
_DRIFT = 0.005
"""How far aside the chair may end up despite scan matching, for each metre to a destination."""


class PolarGrid(Settings):
    ranges_m: tuple[Annotated[float, Field(ge=0.5, le=40)], ...] = Field(
        (2.0, 4.0, 8.0), min_length=1, max_length=5, description="Distances of the rows."
    )
    bearings_deg: tuple[Annotated[float, Field(ge=-90, le=90)], ...] = Field(
        (-60.0, -30.0, 0.0, 30.0, 60.0),
        min_length=1,
        max_length=9,
        description="Directions of the columns; positive is to the left.",
    )
    turn_deg: float = Field(90.0, ge=5, lt=180, description="The angle of the two turn icons.")

    @field_validator("ranges_m", "bearings_deg")
    @classmethod
    def _distinct(cls, values: tuple[float, ...]) -> tuple[float, ...]:
        if len({f"{value + 0:g}" for value in values}) < len(values):
            raise ValueError("a value is given twice")
        return values


def layout(grid: PolarGrid, second_icon: str = ERASE) -> Layout:
    """With nothing to erase, the second icon is free for another verb."""
    rows = [*place_rows(grid), icon_row(grid, second_icon)]
    return arrange(rows, max(map(len, rows)))


def place_rows(grid: PolarGrid) -> list[list[Option]]:
    return [
        [_destination(range_m, bearing) for bearing in sorted(grid.bearings_deg, reverse=True)]
        for range_m in sorted(grid.ranges_m, reverse=True)
    ]


def icon_row(grid: PolarGrid, second_icon: str) -> list[Option]:
    turn_rad = math.radians(grid.turn_deg)
    return [
        Option("turn_left", TURN, turn_rad),
        Option(second_icon, second_icon),
        Option(VALIDATE, VALIDATE),
        Option(STOP, STOP),
        Option("turn_right", TURN, -turn_rad),
    ]


def on_grid(option: Option) -> bool:
    return option.verb == GO_TO and option.name.removeprefix("go_")[:1].isdigit()


def paused_layout(grid: PolarGrid) -> Layout:
    """Only icons, at their usual pace. Three do nothing: a lone flash would draw the eye."""
    first, second, third = (Option(f"{NOTHING}_{number}", NOTHING) for number in (1, 2, 3))
    icons = [first, second, Option(VALIDATE, VALIDATE), third, Option(WAKE, WAKE)]
    rows: list[list[Option]] = [[] for _ in grid.ranges_m]
    return arrange([*rows, icons], max(len(grid.bearings_deg), len(icons)))


def moving_layout(grid: PolarGrid, mission: Option, usual: Layout | None = None) -> Layout:
    """Stop flashes among six icons that do nothing, one at a time.

    It keeps its side of the screen, away from validate, on which the rider's eyes still rest.
    """
    icons = [Option(f"{NOTHING}_{number}", NOTHING) for number in range(1, 7)]
    icons.insert(5, Option(STOP, STOP))
    places = [option for option in (usual or layout(grid)).options if option.verb == GO_TO]
    options = (*places, *icons, *[mission] * (mission not in places))
    return Layout(options, tuple((icon.name,) for icon in icons))


def listening_layout(grid: PolarGrid, usual: Layout | None = None) -> Layout:
    """The usual screen, on which validate and erase are two of five sounds."""
    names = (VALIDATE, ERASE, *(option.name for option in DISTRACTORS))
    return Layout(
        (*(usual or layout(grid)).options, *DISTRACTORS), tuple((name,) for name in names)
    )


def arrange(rows: list[list[Option]], width: int) -> Layout:
    """The groups are the rows from the top, then the columns from the left."""
    columns: list[list[Option]] = [[] for _ in range(width)]
    for row in rows:
        for column, option in enumerate(row, (width - len(row)) // 2):
            columns[column].append(option)
    return Layout(
        tuple(option for row in rows for option in row),
        tuple(tuple(option.name for option in group) for group in rows + columns),
    )


def _destination(range_m: float, bearing_deg: float) -> Option:
    side = (
        f"{'left' if bearing_deg > 0 else 'right'}{abs(bearing_deg):g}" if bearing_deg else "ahead"
    )
    return Option(f"go_{range_m:g}m_{side}", GO_TO, range_m, math.radians(bearing_deg))


def possible(
    options: tuple[Option, ...], grid: Grid, chair: Pose, footprint: Footprint
) -> frozenset[str]:
    """The destinations and turns that the map allows, to a chair that never reverses."""
    half_width_m = footprint.width_m / 2
    here_m = float(grid.sample(grid.clearance_m, chair.xy, 0))
    passable = grid.clearance_m >= min(half_width_m + _MARGIN_M / 2, here_m)
    _, regions = cv2.connectedComponents(passable.astype(np.uint8), connectivity=4)
    region = grid.sample(regions, chair.xy, -1)

    def reachable(option: Option) -> bool:
        end = option.end_pose(chair)
        steps = math.ceil(option.magnitude / grid.resolution_m) * 2
        sight = grid.sample(grid.clearance_m, np.linspace(chair.xy, end.xy, steps), 0)
        # It must not arrive with its nose against a wall.
        nose_m = footprint.swing_m - half_width_m + _MARGIN_M
        room_m = half_width_m + _MARGIN_M + _DRIFT * option.magnitude
        body = end.to_outer(np.linspace([0, 0], [nose_m, 0], 8))
        return bool(
            grid.sample(grid.cells, end.xy, -1) == FREE
            and sight.min() > grid.resolution_m
            and grid.sample(regions, end.xy, -2) == region
            and grid.sample(grid.clearance_m, body, np.inf).min() >= room_m
        )

    def room_to_turn(option: Option) -> bool:
        points = chair.to_local(grid.obstacles)
        points = points[np.linalg.norm(points, axis=1) < footprint.swing_m + _MARGIN_M]
        allowed_m = np.minimum(footprint.distance_m(points), _MARGIN_M) - 1e-9
        return all(
            np.all(footprint.distance_m(Pose(yaw=yaw).to_local(points)) >= allowed_m)
            for yaw in np.linspace(0, option.magnitude, 24)
        )

    checks = {GO_TO: reachable, TURN: room_to_turn}
    return frozenset(o.name for o in options if o.verb in checks and checks[o.verb](o))
