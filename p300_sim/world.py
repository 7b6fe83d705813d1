"""The simulator's truth: the obstacles in the plane."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray

from p300_core.errors import InputError
from p300_core.geometry import Floats, Pose
from p300_sim.floor_plan import FloorPlan
from p300_sim.outlines import Outlines
from p300_sim.scenery import Scenery

_FINISH_DEPTH_M, _FINISH_WIDTH_M = 4.0, 3.0
GOAL_M = 0.75
"""An errand is done so near its goal."""


@dataclass(frozen=True)
class Obstacle:
    """A polygon, or a point with a radius, so that a cylinder keeps its true shape."""

    name: str
    core: shapely.Polygon | shapely.Point
    radius_m: float = 0.0
    bottom_m: float = 0.0
    top_m: float = math.inf


@dataclass(frozen=True, eq=False)
class World:
    obstacles: tuple[Obstacle, ...]
    frames: dict[str, Pose] = field(default_factory=dict)
    """Named poses. A circuit has `start` and `finish`, and an errand `start` and `goal`."""
    plan: FloorPlan | None = None
    """A map, whose solid cells are not listed among the obstacles."""
    scenery: Scenery = field(default_factory=Scenery)
    """The file's shapes, of which the obstacles were made, and its people."""

    def touching(self, shape: shapely.Geometry) -> Obstacle | None:
        cores, radii = self._shapes
        for hit in np.flatnonzero(shapely.distance(cores, shape) <= radii):
            return self.obstacles[hit]
        solid = self.plan.touching(shape) if self.plan else None
        return Obstacle(*solid) if solid else None

    def require_goal(self, goal: Pose) -> None:
        if obstacle := self.touching(shapely.Point(goal.xy)):
            raise InputError(f"goal ({goal.x:g}, {goal.y:g}): it lies inside '{obstacle.name}'")

    def outline_points(self, spacing_m: float) -> Floats:
        """Along every obstacle's edge, and no further apart than that."""
        edges = self.plan.edges() if self.plan else np.empty((0, 4))
        rims = shapely.boundary(shapely.buffer(*self._shapes, quad_segs=16))
        lines = np.concatenate([shapely.linestrings(edges.reshape(-1, 2, 2)), rims])
        return np.unique(shapely.get_coordinates(shapely.segmentize(lines, spacing_m)), axis=0)

    def clearance_m(self, points: Floats) -> Floats:
        """From points of shape (n, 2) to the nearest obstacle; not positive inside one."""
        inside = shapely.contains_xy(self._polygons, points)
        if self.plan:
            inside |= self.plan.solid(points)
        clearance_m = np.zeros(len(points))
        clearance_m[~inside] = self.outlines.distance_m(points[~inside])
        return clearance_m

    def cast(self, origin: Floats, angles_rad: Floats) -> Floats:
        """The length of each ray; infinite where it hits nothing."""
        return self.outlines.cast(origin[0], origin[1], angles_rad, math.inf)

    def outlines_below(self, height_m: float) -> Outlines:
        """Without what a laser at that height passes under."""
        low = tuple(obstacle for obstacle in self.obstacles if obstacle.bottom_m <= height_m)
        return (self if len(low) == len(self.obstacles) else World(low, plan=self.plan)).outlines

    def past_finish(self, points: Floats) -> NDArray[np.bool_]:
        """Whether points of shape (..., 2) lie behind the finish line, or at the goal."""
        if goal := self.frames.get("goal"):
            return np.linalg.norm(points - goal.xy, axis=-1) <= GOAL_M
        local = self.frames["finish"].to_local(points)
        ahead, aside = local[..., 0], np.abs(local[..., 1])
        return (ahead >= 0) & (ahead <= _FINISH_DEPTH_M) & (aside <= _FINISH_WIDTH_M / 2)

    @cached_property
    def bounds(self) -> Floats:
        """(x0, y0, x1, y1) round the obstacles and the map; NaN if there is neither."""
        shapes = [*shapely.buffer(*self._shapes, quad_segs=1), self.plan and self.plan.outline]
        return shapely.total_bounds(shapes)

    @cached_property
    def outlines(self) -> Outlines:
        segments, circles = [self.plan.edges() if self.plan else np.empty((0, 4))], []
        for obstacle in self.obstacles:
            if obstacle.radius_m:
                circles.append((*obstacle.core.coords[0], obstacle.radius_m))
                continue
            for ring in shapely.get_rings(obstacle.core):
                corners = shapely.get_coordinates(ring)
                segments.append(np.hstack([corners[:-1], corners[1:]]))
        return Outlines(np.vstack(segments), np.array(circles, float).reshape(-1, 3))

    @cached_property
    def _shapes(self) -> tuple[NDArray[np.object_], Floats]:
        cores = np.array([obstacle.core for obstacle in self.obstacles], object)
        return cores, np.array([obstacle.radius_m for obstacle in self.obstacles])

    @cached_property
    def _polygons(self) -> shapely.Geometry:
        cores, radii = self._shapes
        return shapely.union_all(cores[radii == 0])
