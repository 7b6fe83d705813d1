"""Finds what a world refers to where Gazebo would, on this machine only."""

import copy
import os
import re
from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from p300_core.files import find_beside

_SEARCH_PATHS = (
    *("GZ_SIM_RESOURCE_PATH", "IGN_GAZEBO_RESOURCE_PATH", "SDF_PATH"),
    *("GAZEBO_MODEL_PATH", "GAZEBO_RESOURCE_PATH"),
)
_FUEL = re.compile(
    r"https?://([^/]+)/[\d.]+/([^/]+)/models/([^/]+)(?:/(\d+|tip))?(?:/files/(.*))?/?",
    re.IGNORECASE,
)
_NAMES_A_FILE = re.compile(r"uri|filename|\w+_map")
_WRITTEN_IN = "p300_written_in"


def note_origin(root: Element, path: Path) -> None:
    """A relative name counts from the file that holds it, wherever that is included."""
    for element in root.iter():
        if _NAMES_A_FILE.fullmatch(element.tag):
            element.set(_WRITTEN_IN, str(path.absolute().parent))


def find(reference: Element | None) -> Path:
    """The file or folder that a <uri> or the like names."""
    if reference is None or not (uri := (reference.text or "").strip()):
        raise ValueError("a <uri> or <filename> is missing or empty")
    places = _places(uri, Path(reference.get(_WRITTEN_IN, "")))
    for place in places:
        if os.path.exists(place):  # noqa: PTH110  Path.exists raises on a name that is too long.
            return place
    for place in places:
        if other_case := find_beside(place, place.name):
            return other_case
    mend = "add its parent folder to GZ_SIM_RESOURCE_PATH"
    if _FUEL.fullmatch(uri):
        mend = f"nothing is downloaded unasked: run gz fuel download -u '{uri.split('/files/')[0]}'"
    raise ValueError(f"'{uri}' was not found (sought: {', '.join(map(str, places))}); {mend}")


def with_files_found(element: Element) -> Element:
    """A copy that names each file by its whole path. Raises ValueError if one is missing."""
    element = copy.deepcopy(element)
    for parent in list(element.iter()):
        for child in list(parent):
            if child.tag == "script" and parent.tag == "material":  # Harmonic has no such scripts.
                parent.remove(child)
    for reference in element.iter():
        if _WRITTEN_IN in reference.attrib:
            if (reference.text or "").strip() not in ("", "__default__"):
                reference.text = str(find(reference))
            del reference.attrib[_WRITTEN_IN]
    return element


def _places(uri: str, beside: Path) -> list[Path]:
    listed = (os.environ.get(name, "").split(os.pathsep) for name in _SEARCH_PATHS)
    folders = [Path(folder).expanduser().absolute() for each in listed for folder in each if folder]
    if fuel := _FUEL.fullmatch(unquote(uri)):
        host, owner, name, version, file = fuel.groups("")
        cache = Path(os.environ.get("GZ_FUEL_CACHE_PATH") or Path.home() / ".gz/fuel")
        model = cache / host / owner.lower() / "models" / name.lower()
        versions = sorted(model.glob("[0-9]*"), key=lambda each: (len(each.name), each.name))
        kept = model / version if version.isdigit() else versions[-1] if versions else model / "1"
        return [kept / file, *(folder / name / file for folder in folders)]
    scheme, _, rest = uri.rpartition("://")
    if scheme in ("model", "package"):
        folders += [beside, Path.home() / ".gazebo/models"]
    else:
        folders.insert(0, beside)
    # A file may name its neighbours by way of a folder that it lies in itself.
    folders += [up.parent for up in (beside, *beside.parents) if up.name == rest.split("/")[0]]
    return list(dict.fromkeys(folder / rest for folder in folders))
