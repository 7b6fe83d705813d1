"""Replaces each <include> by what it names."""

import copy
import re
from pathlib import Path
from xml.etree.ElementTree import Element

from p300_core import limits
from p300_sim.readers.sdf.elements import is_true, read_xml, word
from p300_sim.readers.sdf.resources import find, note_origin

MERGED = "p300_merged"
"""Marks a model whose frames are named as if they were its parent's."""
_SUPPLIED = re.compile(r"/(sun|ground[_ ]plane)/?$", re.IGNORECASE)
"""Every simulated world has light and a floor, so these need not be found."""


class Includer:
    def __init__(self) -> None:
        self._files: dict[Path, Element] = {}
        self._count = 0

    def expand(self, scope: Element, within: tuple[Path, ...] = (), depth: int = 0) -> None:
        """`within` are the files that led to this <world> or <model>."""
        if depth > limits.NESTING:
            raise ValueError(f"its models are nested more than {limits.NESTING} levels deep")
        scope[:] = [
            child
            for child in scope
            if child.tag != "include" or not _SUPPLIED.search(word(child, "uri"))
        ]
        for index, child in enumerate(scope):
            files = within
            if child.tag == "include":
                file = _model_file(find(child.find("uri")))
                if file in within:
                    raise ValueError(f"{file} includes itself")
                scope[index], files = self._included(child, file), (*within, file)
            if scope[index].tag == "model":
                self.expand(scope[index], files, depth + 1)

    def _included(self, include: Element, file: Path) -> Element:
        self._count += 1
        if self._count > limits.WORLD_INCLUDES:
            raise ValueError(f"it includes more than {limits.WORLD_INCLUDES:,} models")
        if file not in self._files:
            root = read_xml(file)
            note_origin(root, file)
            found = [child for child in root if child.tag in ("model", "actor", "light")]
            if not found:
                raise ValueError(f"{file} holds no SDF <model>; convert a URDF with gz sdf -p")
            self._files[file] = found[0]
        model = copy.deepcopy(self._files[file])
        for child in include:
            if child.tag in ("name", "placement_frame") and (child.text or "").strip():
                model.set(child.tag, word(include, child.tag))
            elif child.tag in ("pose", "static"):
                model[:] = [child, *(own for own in model if own.tag != child.tag)]
            elif child.tag == "plugin":
                model.append(child)
            elif child.tag == "experimental:params":
                raise ValueError(f"<{child.tag}> is not supported (in the <include> of {file})")
        if is_true(include.get("merge")):
            model.set(MERGED, "true")
        return model


def _model_file(path: Path) -> Path:
    """Of a folder, the file that its model.config gives for the newest version of SDF."""
    if not path.is_dir():
        return path.absolute()
    if not (path / "model.config").exists():
        return (path / "model.sdf").absolute()
    files = read_xml(path / "model.config").findall("sdf")
    if not files:
        raise ValueError(f"{path / 'model.config'} names no <sdf> file")
    newest = max(
        files, key=lambda sdf: [int(n) for n in re.findall(r"\d+", sdf.get("version", ""))]
    )
    return (path / (newest.text or "").strip()).absolute()
