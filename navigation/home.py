"""All that the navigator knows of a place before it has seen it."""

from pathlib import Path

import numpy as np
from pydantic import Field

from navigation.localisation.chart import Chart
from navigation.localisation.whereabouts import Whereabouts
from navigation.mapping.sketch import Sketch
from navigation.planning.atlas import Atlas
from navigation.settings import NavigatorSettings
from navigation.zones import Zones
from p300_core.errors import InputError
from p300_core.grid import FREE, OCCUPIED, Grid
from p300_core.map_server import check_destination, read_map
from p300_core.placed_grid import PlacedGrid
from p300_core.places import Place
from p300_core.robot import Robot
from p300_core.settings import Versioned


class LastPose(Versioned):
    x_m: float = Field(gt=-1e7, lt=1e7)
    y_m: float = Field(gt=-1e7, lt=1e7)
    yaw_deg: float


class Home:
    """With no file set it is empty, and changes nothing.

    Args:
        saved: A map that is read already.
    """

    def __init__(
        self, robot: Robot, settings: NavigatorSettings, saved: PlacedGrid | None = None
    ) -> None:
        self._footprint = robot.footprint
        saved, self.zones = read_home(settings, robot, saved)
        chart = Chart(saved) if saved else None
        self.saved = chart.grid if chart else None
        self.atlas = Atlas(_barred(chart.grid, self.zones), robot.footprint) if chart else None
        self.whereabouts = Whereabouts(chart, robot.control_rate_hz, _needs_pose(settings))
        self.sketch = Sketch(settings.resolution_m, self.saved) if settings.save_map else None

    def objection(self, place: Place) -> str:
        """Why the chair could not stand there, by the map and the masks; or empty."""
        if self.zones.fault(place.pose):
            return "in a keep-out"
        if not self.saved:
            return ""
        if (cell := self.saved.at(place.pose.xy)) != FREE:
            return "inside a wall or furniture" if cell == OCCUPIED else "off the mapped floor"
        (rear, right), (front, left) = np.sort(self._footprint.corners, axis=0)[[0, -1]]
        inset = 1.5 * self.saved.resolution_m
        body = np.mgrid[rear + inset : front - inset : 30j, right + inset : left - inset : 20j].T
        touches = np.any(self.saved.at(place.pose.to_outer(body)) == OCCUPIED)
        return "too near a wall or furniture for the chair" if touches else ""


def read_home(
    settings: NavigatorSettings, robot: Robot, saved: PlacedGrid | None = None
) -> tuple[PlacedGrid | None, Zones]:
    """Raises an InputError for a bad file, or for files that do not go together."""
    saved = saved or (read_map(file, faint_walls=True) if (file := settings.map_file) else None)
    zones, mapping = Zones(settings, robot.footprint), settings.save_map
    unplaced = _needs_pose(settings) or (settings.places and not mapping)
    if unplaced and saved is None and settings.publish_tf:
        raise InputError(
            "places, keep-outs and slow zones need the map that they lie on: give --map, or set"
            " the navigator's publish_tf to false beside AMCL or SLAM"
        )
    for name, mask in ((settings.keep_out, zones.keep_out), (settings.slow_zones, zones.slow)):
        if saved and mask:
            low, high = np.clip(mask.bounds, *saved.bounds)
            if np.any(low == high):
                raise InputError(f"{name}: it lies wholly off the map; check its origin")
    if mapping:
        check_destination(Path(mapping))
    return saved, zones


def _needs_pose(settings: NavigatorSettings) -> bool:
    return bool(settings.keep_out or settings.slow_zones)


def _barred(saved: PlacedGrid, zones: Zones) -> PlacedGrid:
    """With the keep-outs as obstacles."""
    if not zones.keep_out:
        return saved
    upright = Grid(saved.cells, saved.resolution_m, (0.0, 0.0))
    cells = saved.cells.copy()
    cells[zones.keep_out.seen_from(saved.origin).drawn_over(upright) == OCCUPIED] = OCCUPIED
    return PlacedGrid(cells, saved.resolution_m, saved.origin)
