"""Reads the boxes, cylinders and prisms of an SDF world.

What cannot be represented is refused: an obstacle that went missing would flatter every result.
"""

import io
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from p300_core import limits
from p300_core.errors import InputError
from p300_core.files import read_text
from p300_core.geometry import Pose
from p300_sim.world import Obstacle, World

_FLOOR_M, _HEADROOM_M = 0.02, 1.5
"""A shape wholly below the one or above the other is not in the chair's way."""
_HARMLESS_INCLUDES = re.compile(r"/(sun|ground[_ ]plane)/?$", re.IGNORECASE)
_TILT_RAD = 0.01


@dataclass(frozen=True)
class _Place:
    """Where an element is in the world."""

    pose: Pose = field(default_factory=Pose)
    height_m: float = 0.0
    scale: tuple[float, ...] = (1.0, 1.0, 1.0)


def read_xml(path: Path) -> Element:
    text, depth = read_text(path, limits.WORLD_BYTES).lstrip(), 0
    try:
        for event, element in ElementTree.iterparse(io.StringIO(text), ("start", "end")):
            depth += 1 if event == "start" else -1
            if depth > limits.NESTING:
                raise InputError(f"{path}: it is nested more than {limits.NESTING} levels deep")
            root = element
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise InputError(f"{path}: not an SDF file: {error}") from None
    return root


def read_sdf(path: Path) -> World:
    try:
        world = read_xml(path).find("world")
        if world is None:
            raise ValueError("there is no <world> under <sdf>")
        frames = {
            frame.get("name", ""): _place(frame, _Place()).pose for frame in world.findall("frame")
        }
        for change in ("insertions", "deletions"):
            if world.find(f"state/{change}/*") is not None:
                raise ValueError(f"<{change}> under <state> is not supported")
        return World(tuple(_obstacles(world, _Place(), world.find("state"), "")), frames)
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None


def _obstacles(
    parent: Element, place: _Place, state: Element | None, model: str
) -> Iterator[Obstacle]:
    """`state` is what the world's <state> block holds on `parent`."""
    states = {} if state is None else {(saved.tag, saved.get("name")): saved for saved in state}
    for child in parent:
        if child.tag == "include":
            uri = child.findtext("uri", "").strip()
            if not _HARMLESS_INCLUDES.search(uri):
                raise ValueError(f"<include> of '{uri}' is not supported; paste the model in")
        elif child.tag in ("population", "actor"):
            raise ValueError(f"<{child.tag}> is not supported")
        elif child.tag in ("model", "link"):
            saved = states.get((child.tag, child.get("name")))
            name = model or child.get("name", "unnamed")
            yield from _obstacles(child, _restored(child, place, saved), saved, name)
        elif child.tag == "collision":
            try:
                yield from _shapes(child, _place(child, place), model)
            except ValueError as error:
                raise ValueError(f"model '{model}': {error}") from None


def _restored(of: Element, parent: _Place, saved: Element | None) -> _Place:
    """Gazebo lets a saved state overrule the model. Its poses are in the world's frame."""
    if saved is None:
        return _place(of, parent)
    if saved.find("scale") is not None:
        parent = replace(parent, scale=tuple(_sizes(saved, "scale", 3)))
    if saved.findtext("pose", "").strip():
        return _place(saved, _Place(scale=parent.scale))
    return _place(of, parent)


def _place(of: Element, parent: _Place) -> _Place:
    pose = of.find("pose")
    if pose is None or not (pose.text or "").strip():
        return parent
    where = f"<{of.tag} name='{of.get('name', '')}'>"
    if pose.get("relative_to") or pose.get("frame") or of.get("attached_to", "world") != "world":
        raise ValueError(f"{where}: a pose relative to another frame is not supported")
    x, y, z, *angles = _numbers(pose.text, 6, f"the <pose> of {where}")
    roll, pitch, yaw = np.radians(angles) if pose.get("degrees") in ("true", "1") else angles
    if max(abs(roll), abs(pitch)) > _TILT_RAD:
        raise ValueError(f"{where} is tilted; only upright shapes are supported")
    return _Place(parent.pose.compose(Pose(x, y, yaw)), parent.height_m + z, parent.scale)


def _shapes(collision: Element, place: _Place, name: str) -> Iterator[Obstacle]:
    pose, height_m, scale = place.pose, place.height_m, place.scale
    shapes = collision.findall("geometry/*")
    if not shapes:
        raise ValueError("a <collision> has no <geometry>")
    for shape in shapes:
        radius_m = 0.0
        if shape.tag == "plane":
            normal = _numbers(shape.findtext("normal", "0 0 1"), 3, "<normal>")
            if normal[0] or normal[1]:
                raise ValueError("a <plane> other than the floor is not supported")
            continue
        if shape.tag == "box":
            length, width, tall = np.multiply(_sizes(shape, "size", 3), scale)
            corners = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]]) * [length / 2, width / 2]
            core, bottom = shapely.Polygon(pose.to_outer(corners)), height_m - tall / 2
        elif shape.tag == "cylinder":
            (radius_m,), (tall,) = _sizes(shape, "radius", 1), _sizes(shape, "length", 1)
            radius_m, tall = radius_m * max(scale[:2]), tall * scale[2]
            core, bottom = shapely.Point(pose.xy), height_m - tall / 2
        elif shape.tag == "polyline":
            if scale != (1, 1, 1):
                raise ValueError("a <polyline> with a <scale> under <state> is not supported")
            (tall,) = _sizes(shape, "height", 1)
            points = [_numbers(point.text, 2, "<point>") for point in shape.findall("point")]
            if len(points) < 3 or not shapely.Polygon(points).is_valid:
                raise ValueError("a <polyline> needs 3 or more points, and may not cross itself")
            core, bottom = shapely.Polygon(pose.to_outer(np.array(points))), height_m
        else:
            raise ValueError(f"<{shape.tag}> is not supported; use box, cylinder or polyline")
        if bottom < _HEADROOM_M and bottom + tall > _FLOOR_M:
            yield Obstacle(name, core, radius_m, float(bottom), float(bottom + tall))


def _sizes(shape: Element, tag: str, count: int) -> list[float]:
    sizes = _numbers(shape.findtext(tag), count, f"<{tag}>")
    if min(sizes) <= 0:
        raise ValueError(f"<{tag}> must be positive")
    return sizes


def _numbers(text: str | None, count: int, what: str) -> list[float]:
    try:
        numbers = [float(word) for word in (text or "").split()]
    except ValueError:
        numbers = []
    if len(numbers) != count or not all(math.isfinite(n) and abs(n) < 1e6 for n in numbers):
        found = " ".join((text or "").split())
        raise ValueError(f"{what} must hold {count} number{'s' * (count > 1)}, not '{found:.60}'")
    return numbers
