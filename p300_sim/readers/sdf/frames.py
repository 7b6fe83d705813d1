"""SDF's pose frame semantics. A place is a 4 x 4 matrix."""

from xml.etree.ElementTree import Element

import numpy as np
from scipy.spatial.transform import Rotation

from p300_core import limits
from p300_core.geometry import Floats
from p300_sim.readers.sdf.elements import is_true, label, numbers, word
from p300_sim.readers.sdf.includes import MERGED


def written_place(of: Element) -> Floats:
    """Its <pose> as it stands, whatever frame that is in. An empty or missing one is zero."""
    place, pose = np.eye(4), of.find("pose")
    if pose is None or not (pose.text or "").strip():
        return place
    quaternion = pose.get("rotation_format") == "quat_xyzw"
    found = numbers(pose.text, 7 if quaternion else 6, f"the <pose> of {label(of)}")
    place[:3, 3], angles = found[:3], found[3:]
    if quaternion:
        place[:3, :3] = Rotation.from_quat(angles).as_matrix()
    elif any(angles):
        place[:3, :3] = Rotation.from_euler("xyz", angles, is_true(pose.get("degrees"))).as_matrix()
    return place


class Frames:
    """Where the things in one <world> or <model> are, in its own frame."""

    def __init__(self, scope: Element) -> None:
        self._scope = scope
        kinds = ("joint", "model", "link", "frame")  # Before SDF 1.7 two may share a name.
        self._named = {each.get("name"): each for tag in kinds for each in scope.findall(tag)}
        self._places: dict[Element, Floats] = {}
        self._inner: dict[Element, Frames] = {}
        self._asking: list[Element] = []

    def within(self, model: Element) -> "Frames":
        if model not in self._inner:
            self._inner[model] = Frames(model)
        return self._inner[model]

    def of(self, element: Element, link: Floats | None = None) -> Floats:
        """`link` is the place of the one that holds a <collision> or a <visual>."""
        if element not in self._places:
            if element in self._asking or len(self._asking) > limits.NESTING:
                raise ValueError(f"{label(element)}: its pose is relative to itself, in a circle")
            self._asking.append(element)
            place = self._base(element, link) @ written_place(element)
            if inner := element.get("placement_frame"):
                place = place @ np.linalg.inv(self.within(element)._required(inner, element))
            self._places[self._asking.pop()] = place
        return self._places[element]

    def _base(self, element: Element, link: Floats | None) -> Floats:
        pose = element.find("pose")
        name = "" if pose is None else pose.get("relative_to") or pose.get("frame")
        name = name or element.get("attached_to")
        name = name or (word(element, "child") if element.tag == "joint" else "")
        if name:
            return self._required(name, element)
        return np.eye(4) if link is None else link

    def _required(self, name: str, asker: Element) -> Floats:
        if (place := self._find(name)) is None:
            raise ValueError(f"{label(asker)}: there is no frame '{name}' in {label(self._scope)}")
        return place

    def _find(self, name: str) -> Floats | None:
        if name == ("world" if self._scope.tag == "world" else "__model__"):
            return np.eye(4)
        if name in self._named:
            return self.of(self._named[name])
        outer, _, rest = name.partition("::")
        for model in self._scope.findall("model"):
            inner = rest if rest and model.get("name") == outer else name * (MERGED in model.attrib)
            if inner and (place := self.within(model)._find(inner)) is not None:
                return self.of(model) @ place
        return None
