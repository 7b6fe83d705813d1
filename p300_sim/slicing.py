"""Shapes in three dimensions as the upright prisms of the built-in simulator."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import shapely

from p300_core.geometry import Floats
from p300_sim.scenery import FLOOR_M, HEADROOM_M, Shape, seen_from_above
from p300_sim.world import Obstacle

_UPRIGHT = math.cos(0.01)
_LAYERS_M = (FLOOR_M, *np.arange(1, round(10 * HEADROOM_M) + 1) / 10)
_SKIN_M, _DETAIL_M = 0.001, 0.003
_ROOM_M = 2.0
"""A hollow as wide as this may be a room, whichever way the faces round it look."""
_LEAST_FLOOR_M2, _HIGHEST_FLOOR_M = 10.0, 0.3


def floor_height_m(solids: Sequence[Shape], planes_m: Sequence[float]) -> float:
    """That of the highest plane or wide, low slab on which the rest of the world stands."""
    triangles = np.vstack([np.empty((0, 3, 3)), *(solid.placed for solid in solids)])
    heights_m = triangles[:, :, 2]
    up_m2 = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])[:, 2] / 2
    flat = (np.ptp(heights_m, axis=1) < 0.005) & (up_m2 > 0) & (heights_m[:, 0] < _HIGHEST_FLOOR_M)
    found = [height_m for height_m in planes_m if height_m < _HIGHEST_FLOOR_M]
    for level in np.unique(np.round(heights_m[flat, 0], 2)):
        slab = flat & (np.abs(heights_m[:, 0] - level) <= 0.0051)
        above = triangles[heights_m.max(axis=1) > level + FLOOR_M, :, :2].reshape(-1, 2)
        if len(above) and up_m2[slab].sum() >= _LEAST_FLOOR_M2:
            beneath, standing = _bounds(triangles[slab, :, :2].reshape(-1, 2)), _bounds(above)
            if beneath.intersection(standing).area > standing.area / 2:
                found.append(heights_m[slab].max())
    return float(max(found, default=0.0))


def _bounds(points: Floats) -> shapely.Polygon:
    return shapely.box(*points.min(axis=0), *points.max(axis=0))


def obstacles_of(solid: Shape, name: str) -> Iterator[Obstacle]:
    """Upright boxes, cylinders and prisms are exact. Anything else is cut into layers."""
    place, triangles = solid.place, solid.placed
    bottom_m, top_m = float(triangles[..., 2].min()), float(triangles[..., 2].max())
    if bottom_m >= HEADROOM_M or top_m <= FLOOR_M:
        return
    pose = seen_from_above(place)
    if place[2, 2] >= _UPRIGHT and solid.outline:
        yield Obstacle(name, shapely.transform(solid.outline, pose.to_outer), 0, bottom_m, top_m)
    elif abs(place[2, 2]) >= _UPRIGHT and solid.kind == "cylinder":
        yield Obstacle(name, shapely.Point(pose.xy), float(solid.size[0] / 2), bottom_m, top_m)
    else:
        for outline, low_m, high_m in _layers(triangles):
            high_m = top_m if high_m >= HEADROOM_M - _SKIN_M else high_m
            for part in shapely.get_parts(outline):
                yield Obstacle(name, part, 0, low_m, high_m)


def _layers(triangles: Floats) -> list[tuple[shapely.Geometry, float, float]]:
    """Each one's shadow from above, its bottom and its top. Neighbours that are alike are one."""
    layers: list[tuple[shapely.Geometry, float, float]] = []
    for low_m, high_m in pairwise(_LAYERS_M):
        corners = _between(triangles, low_m + 1e-6, high_m + 1e-6)
        if not len(corners):
            continue
        low_m, high_m = float(corners[..., 2].min()), float(corners[..., 2].max())
        outline = _filled(_shadow(corners[..., :2]), triangles, (low_m + high_m) / 2)
        if layers and low_m - layers[-1][2] < _SKIN_M and _alike(outline, layers[-1][0]):
            outline, low_m, _ = layers.pop()
        layers.append((outline, low_m, high_m))
    return layers


def _between(triangles: Floats, low_m: float, high_m: float) -> Floats:
    """The parts of triangles that lie between two heights, as (n, 6, 3) corners with repeats."""
    heights_m = triangles[..., 2]
    starts = triangles[(heights_m.max(axis=1) >= low_m) & (heights_m.min(axis=1) <= high_m)]
    steps = np.roll(starts, -1, axis=1) - starts
    rises_m = np.where(steps[..., 2] == 0, 1e-12, steps[..., 2])
    shares = [np.clip((limit - starts[..., 2]) / rises_m, 0, 1) for limit in (low_m, high_m)]
    corners = np.hstack([starts + share[..., None] * steps for share in shares])
    # An edge that lies wholly outside gives no corner, so one of the others stands in for it.
    inside = (corners[..., 2] >= low_m - 1e-9) & (corners[..., 2] <= high_m + 1e-9)
    first = corners[np.arange(len(corners)), inside.argmax(axis=1)]
    return np.where(inside[..., None], corners, first[:, None])


def _shadow(corners: Floats) -> shapely.Geometry:
    """The skin gives an upright face, whose shadow is a line, some area."""
    skin = _SKIN_M / 2 * np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    points = (corners[:, :, None] + skin).reshape(len(corners), -1, 2)
    return shapely.union_all(shapely.convex_hull(shapely.linestrings(points)))


def _filled(shadow: shapely.Geometry, triangles: Floats, height_m: float) -> shapely.Geometry:
    """A surface casts a ring. Its hollow is solid if the surface encloses it."""
    parts = []
    for part in shapely.get_parts(shadow):
        hollows = [
            hollow.exterior
            for hollow in shapely.polygons(shapely.get_rings(part)[1:])
            if hollow.area > 0.01
            and not (
                hollow.buffer(-_ROOM_M / 2).is_empty
                and _encloses(triangles, np.array([*hollow.point_on_surface().coords[0], height_m]))
            )
        ]
        parts.append(shapely.Polygon(part.exterior, hollows))
    return shapely.union_all(parts).simplify(_DETAIL_M)


def _encloses(triangles: Floats, point: Floats) -> bool:
    """By the solid angle that they subtend, which forgives a mesh its gaps."""
    rays = triangles - point
    a, b, c = np.moveaxis(rays / np.maximum(np.linalg.norm(rays, axis=2)[..., None], 1e-9), 1, 0)
    volumes, cosines = (a * np.cross(b, c)).sum(axis=1), (a * b + b * c + c * a).sum(axis=1)
    return bool(np.arctan2(volumes, 1 + cosines).sum() > math.pi)


def _alike(one: shapely.Geometry, other: shapely.Geometry) -> bool:
    near_m = 2 * _DETAIL_M
    return bool(one.buffer(near_m, 2).covers(other) and other.buffer(near_m, 2).covers(one))
