"""A world in three dimensions, as its file describes it. The floor is at height 0."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Literal
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from p300_core.geometry import Floats, Pose

FLOOR_M, HEADROOM_M = 0.02, 1.5
"""What lies wholly below the one or above the other is not in the chair's way."""


@dataclass(frozen=True, eq=False)
class Shape:
    kind: Literal["box", "cylinder", "sphere", "prism", "mesh"]
    place: Floats
    """4 x 4, from the shape's frame to the world's."""
    size: Floats
    """Along each of its own axes. Of a mesh, it is the scale."""
    triangles: Floats
    """(n, 3, 3), in its own frame and at its size. A visual's mesh file is left unread."""
    outline: shapely.Polygon | None = None
    """Of a box or a prism."""
    file: Path | None = None
    source: Element | None = None
    """Its <visual> or <collision>."""

    @property
    def placed(self) -> Floats:
        """The triangles in the world's frame."""
        return self.triangles @ self.place[:3, :3].T + self.place[:3, 3]


@dataclass(frozen=True, eq=False)
class Piece:
    """One of the world's models, with all that is nested in it."""

    name: str
    solids: list[Shape]
    looks: list[Shape]
    place: Floats
    machine: Element | None = None
    """The whole <model>, if a plugin of Gazebo's moves it."""


@dataclass(frozen=True, eq=False)
class Actor:
    name: str
    track: Floats
    """Rows of (time, x, y), from time 0."""
    loops: bool
    place: Floats
    """Where it begins."""
    skin: Element | None = None
    """An <actor> with only its skin and one animation, if their files were found."""


@dataclass(frozen=True, eq=False)
class Scenery:
    pieces: tuple[Piece, ...] = ()
    actors: tuple[Actor, ...] = ()
    plugins: tuple[Element, ...] = ()
    """The world's own, for Harmonic."""
    flaws: tuple[str, ...] = ()
    """What cannot be shown as the file asks. No obstacle is missing for it."""


def seen_from_above(place: Floats) -> Pose:
    return Pose(float(place[0, 3]), float(place[1, 3]), math.atan2(place[1, 0], place[0, 0]))


def walls(edges: Floats, bottom_m: float, top_m: float) -> Floats:
    """Triangles that face to the right of rows of (x0, y0, x1, y1)."""
    ends = edges.reshape(-1, 2, 2)[:, [0, 1, 1, 0, 1, 0]]
    heights = np.array([bottom_m, top_m])[[0, 0, 1, 0, 1, 1], None]
    return np.dstack([ends, np.broadcast_to(heights, (len(ends), 6, 1))]).reshape(-1, 3, 3)


def lids(outlines: shapely.Geometry | Floats, height_m: float) -> Floats:
    """Triangles that face up."""
    parts = shapely.get_parts(shapely.constrained_delaunay_triangles(outlines))
    corners = shapely.get_coordinates(shapely.orient_polygons(parts)).reshape(-1, 4, 2)[:, :3]
    return np.pad(corners, ((0, 0), (0, 0), (0, 1)), constant_values=height_m)


def prism(outline: shapely.Polygon, bottom_m: float, top_m: float) -> Floats:
    """Triangles that face outwards."""
    rings = map(shapely.get_coordinates, shapely.get_rings(shapely.orient_polygons(outline)))
    edges = np.vstack([np.hstack([ring[:-1], ring[1:]]) for ring in rings])
    sides = walls(edges, bottom_m, top_m)
    return np.vstack([sides, lids(outline, top_m), lids(outline, bottom_m)[:, ::-1]])
