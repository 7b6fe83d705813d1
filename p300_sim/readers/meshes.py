"""Reads a mesh file as Gazebo does: in the file's own unit of length, and with z up."""

import io
import logging
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any

import collada
import numpy as np
import trimesh

from p300_core import limits
from p300_core.files import read_bytes
from p300_core.geometry import Floats

_KINDS = ("dae", "stl", "obj", "glb", "gltf", "ply")
logging.getLogger("trimesh").setLevel(logging.ERROR)


def read_mesh(path: Path, part: str = "") -> Floats:
    """The triangles, of shape (n, 3, 3), of the whole mesh or of its part with that name."""
    parts = _parts(path, path.stat().st_mtime_ns)
    chosen = [triangles for name, triangles in parts if part in ("", name)]
    if part and not chosen:
        names = ", ".join(dict.fromkeys(name for name, _ in parts))
        raise ValueError(f"{path} has no submesh '{part}' (found: {names:.200})")
    triangles = np.vstack([np.empty((0, 3, 3)), *chosen])
    if not len(triangles) or not (np.abs(triangles) < 1e9).all():
        raise ValueError(f"{path} holds no triangles, or some that are not finite")
    return triangles


@lru_cache(maxsize=64)  # A world has many chairs of one kind.
def _parts(path: Path, _changed_ns: int) -> list[tuple[str, Floats]]:
    kind = path.suffix[1:].lower()
    if kind not in _KINDS:
        raise ValueError(f"{path}: a mesh must be one of {', '.join(_KINDS)}")
    content = io.BytesIO(read_bytes(path, most=limits.WORLD_BYTES))
    try:
        return list(_collada(content) if kind == "dae" else _other(content, path))
    except Exception as error:  # The libraries raise whatever a damaged file leads them into.
        raise ValueError(f"{path} cannot be read as a mesh ({error!s:.120})") from None


def _other(content: io.BytesIO, path: Path) -> Iterator[tuple[str, Floats]]:
    scene = trimesh.load_scene(
        content,
        path.suffix[1:].lower(),
        trimesh.resolvers.FilePathResolver(str(path)),
        process=False,
        skip_materials=True,
        split_objects=True,
        group_material=False,
    )
    for node in scene.graph.nodes_geometry:
        place, name = scene.graph[node]
        if isinstance(mesh := scene.geometry[name], trimesh.Trimesh):
            yield str(node), mesh.triangles @ place[:3, :3].T + place[:3, 3]


def _collada(content: io.BytesIO) -> Iterator[tuple[str, Floats]]:
    """Gazebo names a part after its node, which trimesh would forget."""
    document = collada.Collada(content, ignore=[collada.DaeError])
    # Harmonic applies a COLLADA file's unit, and ignores its up axis.
    unit = np.diag([document.assetInfo.unitmeter or 1.0] * 3 + [1.0])
    nodes: list[tuple[Any, Floats]] = [(node, unit) for node in document.scene.nodes]
    for node, outer in nodes:
        place = outer @ node.matrix
        for child in node.children:
            if hasattr(child, "children"):
                nodes.append((child, place))
            for each in getattr(getattr(child, "geometry", None), "primitives", ()):
                faces = each.triangleset() if hasattr(each, "triangleset") else each
                if isinstance(faces, collada.triangleset.TriangleSet) and len(faces):
                    triangles = faces.vertex[faces.vertex_index] @ place[:3, :3].T + place[:3, 3]
                    yield node.xmlnode.get("name") or node.id, triangles
