"""The <geometry> of a <collision> or a <visual>."""

from collections.abc import Iterator
from functools import cache, reduce
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from scipy.spatial.transform import Rotation

from p300_core.geometry import Floats
from p300_sim.readers.sdf.elements import is_true, numbers, sizes, word
from p300_sim.readers.sdf.resources import find
from p300_sim.scenery import Shape, prism

_SQUARE, _DISC = shapely.box(-0.5, -0.5, 0.5, 0.5), shapely.Point(0, 0).buffer(0.5, 8)
_PLANE_M = 0.01
"""A plane that is no floor is a board as thin as this."""
_KNOWN = "box, cylinder, sphere, ellipsoid, capsule, cone, polyline, plane or mesh"


def is_floor(element: Element, place: Floats) -> bool:
    plane = element.find("geometry/plane")
    return plane is not None and bool(abs((place[:3, :3] @ _normal(plane))[2]) > 0.9999)


def shapes_of(element: Element, place: Floats, scale: Floats) -> Iterator[Shape]:
    """`scale` is one that was saved under <state>."""
    if not (geometries := element.findall("geometry/*")):
        raise ValueError(f"a <{element.tag}> has no <geometry>")
    if polylines := element.findall("geometry/polyline"):
        height_m = sizes(polylines[0], "height", 1)[0] * scale[2]
        # One that lies inside another is a hole in it.
        area = reduce(shapely.symmetric_difference, (_outline(p, scale) for p in polylines))
        for outline in shapely.get_parts(area)[: None if area.area else 0]:
            yield Shape("prism", place, scale, prism(outline, 0, height_m), outline, None, element)
    for geometry in geometries:
        if geometry.tag == "mesh":
            yield _mesh(geometry, element, place, scale)
        elif geometry.tag not in ("polyline", "empty"):
            yield _primitive(geometry, element, place, scale)


def _primitive(geometry: Element, element: Element, place: Floats, scale: Floats) -> Shape:
    if geometry.tag in ("box", "plane"):
        if geometry.tag == "box":
            size = scale * sizes(geometry, "size", 3)
        else:
            size, place = scale * [*sizes(geometry, "size", 2), _PLANE_M], _facing(geometry, place)
        outline = shapely.transform(_SQUARE, lambda corners: corners * size[:2])
        return Shape("box", place, size, _unit("box") * size, outline, None, element)
    if geometry.tag == "ellipsoid":
        size = 2 * scale * sizes(geometry, "radii", 3)
        return Shape("mesh", place, scale, _unit("sphere") * size, source=element)
    if geometry.tag not in ("sphere", "cylinder", "capsule", "cone"):
        raise ValueError(f"<{geometry.tag}> is not supported; use {_KNOWN}")
    width = 2 * sizes(geometry, "radius", 1)[0] * max(scale[:2])
    if geometry.tag == "sphere":
        return Shape("sphere", place, np.full(3, width), _unit("sphere") * width, source=element)
    size = np.array([width, width, sizes(geometry, "length", 1)[0] * scale[2]])
    if geometry.tag == "cylinder":
        return Shape("cylinder", place, size, _unit("cylinder") * size, source=element)
    if geometry.tag == "cone":
        triangles = _unit("cylinder") * size
        triangles[triangles[..., 2] > 0, :2] = 0
    else:
        triangles = _unit("sphere") * width
        triangles[..., 2] += np.where(triangles[..., 2] > 0, size[2], -size[2]) / 2
    return Shape("mesh", place, scale, triangles, source=element)


@cache
def _unit(kind: str) -> Floats:
    if kind != "sphere":
        return prism(_SQUARE if kind == "box" else _DISC, -0.5, 0.5)
    import trimesh  # It is slow to load, and most worlds do without.

    return np.array(trimesh.creation.icosphere(2, 0.5).triangles)


def _mesh(mesh: Element, element: Element, place: Floats, scale: Floats) -> Shape:
    file, scale = (
        find(mesh.find("uri")),
        scale * numbers(word(mesh, "scale", "1 1 1"), 3, "<scale>"),
    )
    triangles = np.empty((0, 3, 3))
    if element.tag == "collision":
        from p300_sim.readers.meshes import read_mesh  # It is slow to load.

        triangles = read_mesh(file, word(mesh, "submesh/name"))
        if is_true(mesh.findtext("submesh/center")):
            triangles = triangles - (triangles.min(axis=(0, 1)) + triangles.max(axis=(0, 1))) / 2
        triangles = (triangles * scale)[:, :: -1 if scale.prod() < 0 else 1]
    return Shape("mesh", place, scale, triangles, None, file, element)


def _outline(polyline: Element, scale: Floats) -> shapely.Polygon:
    points = [scale[:2] * numbers(point.text, 2, "<point>") for point in polyline.findall("point")]
    if len(points) < 3 or not shapely.Polygon(points).is_valid:
        raise ValueError("a <polyline> needs 3 or more points, and may not cross itself")
    return shapely.Polygon(points)


def _normal(plane: Element) -> Floats:
    normal = np.array(numbers(word(plane, "normal", "0 0 1"), 3, "<normal>"))
    if not np.linalg.norm(normal):
        raise ValueError("a <normal> may not be zero")
    return normal / np.linalg.norm(normal)


def _facing(plane: Element, place: Floats) -> Floats:
    turn = np.eye(4)
    turn[:3, :3] = Rotation.align_vectors(_normal(plane), [0, 0, 1])[0].as_matrix()
    return place @ turn
