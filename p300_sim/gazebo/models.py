"""The pieces of a world as static SDF models."""

import struct
import zlib
from xml.etree.ElementTree import Element, SubElement

import numpy as np
from PIL import ImageColor
from scipy.spatial.transform import Rotation

from p300_core.geometry import Floats
from p300_sim.floor_plan import FloorPlan
from p300_sim.readers.sdf.resources import with_files_found
from p300_sim.scenery import FLOOR_M, Piece, Shape, walls

_NATIVE = ("box", "cylinder", "sphere")
_WALL_M = 2.0
_PLASTER = "0.88 0.86 0.8"
_PAINTS = ("0.72 0.56 0.4", "0.45 0.6 0.68", "0.55 0.66 0.5", "0.78 0.55 0.48", "0.62 0.56 0.7")
_STL = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


class Models:
    def __init__(self, drawn: bool) -> None:
        """Gazebo 11 has no window here, and its laser sees collision shapes."""
        self._drawn, self._names = drawn, set[str]()
        self.meshes: dict[str, bytes] = {}
        """The files that the models name."""

    def of_piece(self, piece: Piece) -> Element | None:
        if piece.machine is not None and self._drawn:
            return self._as_written(piece, piece.machine)
        if not (piece.solids or piece.looks):
            return None
        model, link = self._static(piece.name)
        for solid in piece.solids:
            triangles = solid.placed
            if not (raised := triangles[..., 2].max(axis=1) > FLOOR_M).any():
                continue  # The scene has a floor of its own, which is quicker and has no seams.
            if solid.kind in _NATIVE:
                _add_native(link, "collision", solid)
            else:
                self._add_mesh(link, "collision", triangles[raised])
        for look in piece.looks if self._drawn else ():
            self._draw(link, look, piece.name)
        return model

    def of_plan(self, plan: FloorPlan) -> Element:
        model, link = self._static("p300_map")
        sides = walls(plan.edges(), 0.0, _WALL_M)
        self._add_mesh(link, "collision", sides)
        if self._drawn:
            _paint(self._add_mesh(link, "visual", np.vstack([sides, sides[:, ::-1]])), _PLASTER)
            strips = np.pad(plan.strips(), ((0, 0), (0, 0), (0, 1)), constant_values=_WALL_M)
            tops = strips[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3, 3)
            if len(tops):
                _paint(self._add_mesh(link, "visual", tops), "0.3 0.32 0.36")
        return model

    def _static(self, name: str) -> tuple[Element, Element]:
        model = Element("model", name=self._unique(name))
        SubElement(model, "static").text = "true"
        return model, SubElement(model, "link", name="link")

    def _unique(self, name: str) -> str:
        name = name.replace("::", "_").strip("_") or "model"
        while name in self._names or name in ("world", "p300_chair", "p300_floor", "p300_sun"):
            name += f"_{len(self._names)}"
        self._names.add(name)
        return name

    def _as_written(self, piece: Piece, machine: Element) -> Element:
        model = with_files_found(machine)
        model.attrib = {"name": self._unique(piece.name)}
        model[:] = [pose_of(piece.place), *(child for child in model if child.tag != "pose")]
        return model

    def _draw(self, link: Element, look: Shape, name: str) -> None:
        source = look.source if look.source is not None else Element("visual")
        if textured := bool(look.file and source.tag == "visual"):
            visual = _add(link, "visual", "mesh", look.place, uri=look.file, scale=look.size)
            visual.findall("geometry/mesh")[0].extend(source.findall("geometry/mesh/submesh"))
        elif look.kind in _NATIVE:
            visual = _add_native(link, "visual", look)
        else:
            visual = self._add_mesh(link, "visual", look.placed)
        visual.extend(source.findall("transparency"))
        if (material := _material(source)) is not None:
            visual.append(material)
        elif not textured or str(look.file).lower().endswith(".stl"):
            _paint(visual, _colour(source, name))

    def _add_mesh(self, link: Element, tag: str, triangles: Floats) -> Element:
        normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
        lengths = np.linalg.norm(normals, axis=1)
        faces = np.zeros(np.count_nonzero(lengths), _STL)
        faces["normal"] = normals[lengths > 0] / lengths[lengths > 0, None]
        faces["corners"] = triangles[lengths > 0]
        name = f"{len(self.meshes)}.stl"
        self.meshes[name] = struct.pack("<80xI", len(faces)) + faces.tobytes()
        return _add(link, tag, "mesh", np.eye(4), uri=f"./{name}")


def pose_of(place: Floats) -> Element:
    pose = Element("pose")
    x, y, z, w = Rotation.from_matrix(place[:3, :3]).as_quat()
    # These sums and differences of roll and yaw hold at a pitch of 90° too.
    plus, minus = np.arctan2(z + x, w - y), np.arctan2(z - x, w + y)
    pitch = 2 * np.arctan2(np.hypot(z - x, w + y), np.hypot(z + x, w - y)) - np.pi / 2
    pose.text = _text(np.array([*place[:3, 3], plus - minus, pitch, plus + minus]))
    return pose


def _add_native(link: Element, tag: str, shape: Shape) -> Element:
    sizes = {
        "box": {"size": shape.size},
        "cylinder": {"radius": shape.size[0] / 2, "length": shape.size[2]},
        "sphere": {"radius": shape.size[0] / 2},
    }
    return _add(link, tag, shape.kind, shape.place, **sizes[shape.kind])


def _add(link: Element, tag: str, kind: str, place: Floats, **values: object) -> Element:
    element = SubElement(link, tag, name=f"{tag}_{len(link)}")
    element.append(pose_of(place))
    geometry = SubElement(SubElement(element, "geometry"), kind)
    for name, value in values.items():
        SubElement(geometry, name).text = _text(value)
    return element


def _text(value: object) -> str:
    return " ".join(f"{n:.9g}" for n in value) if isinstance(value, np.ndarray) else str(value)


def _material(visual: Element) -> Element | None:
    """Its own, if Harmonic can show that. Without one, a shape would be black."""
    for material in (*visual.findall("material[diffuse]"), *visual.findall("material[pbr]")):
        try:
            return with_files_found(material)
        except ValueError:
            return None
    return None


def _colour(visual: Element, name: str) -> str:
    """That of a Gazebo 11 script such as Gazebo/Red, or else one for the model's name."""
    script = visual.findtext("material/script/name", "").rpartition("/")[2].strip().lower()
    if script in ImageColor.colormap:
        return _text(np.array(ImageColor.getrgb(script)) / 255)
    return _PLASTER if "wall" in name.lower() else _PAINTS[zlib.crc32(name.encode()) % len(_PAINTS)]


def _paint(visual: Element, colour: str) -> None:
    material = SubElement(visual, "material")
    for tag in ("ambient", "diffuse"):
        SubElement(material, tag).text = f"{colour} 1"
