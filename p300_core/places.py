"""Named places, and their file."""

import math
import unicodedata
from contextlib import suppress
from pathlib import Path

import yaml
from pydantic import Field, field_validator

from p300_core.errors import InputError
from p300_core.files import read_text
from p300_core.geometry import Pose
from p300_core.saving import write_keeping_earlier
from p300_core.settings import Settings, Versioned, validate
from p300_core.yaml_files import read_yaml

LONGEST_NAME, _MOST_PLACES = 40, 200


class Place(Settings):
    """Where base_link is to stand, in the map's frame."""

    name: str
    x_m: float = Field(gt=-1e7, lt=1e7)
    y_m: float = Field(gt=-1e7, lt=1e7)
    yaw_deg: float = Field(ge=-360, le=360)

    @staticmethod
    def at(name: str, pose: Pose) -> "Place":
        values = {"name": name, "x_m": round(pose.x, 3), "y_m": round(pose.y, 3)}
        return validate(Place, values | {"yaw_deg": round(math.degrees(pose.yaw), 1)}, "")

    @property
    def pose(self) -> Pose:
        return Pose(self.x_m, self.y_m, math.radians(self.yaw_deg))

    @field_validator("name", mode="before")
    @classmethod
    def _tidy(cls, name: object) -> str:
        if not isinstance(name, str):  # YAML would turn 007 into 7, and No into False.
            raise ValueError(f"it was read as {name!r:.30}, and not as text; put it in quotes")
        name = unicodedata.normalize("NFC", " ".join(name.split()))
        if any(unicodedata.category(letter) in ("Cc", "Cs") for letter in name):
            raise ValueError("it holds a control character")
        if not 0 < len(name) <= LONGEST_NAME:
            raise ValueError(f"it needs 1 to {LONGEST_NAME} letters")
        return name


class _File(Versioned):
    places: list[object] | None = Field(max_length=_MOST_PLACES)


def read_places(path: Path) -> tuple[Place, ...]:
    """There are none while the file does not exist."""
    return _parsed(read_yaml(path), path) if path.exists() else ()


def save_place(path: Path, place: Place) -> None:
    """Adds it, or moves the one of that name. The earlier file stays, under a numbered name."""
    by_name = {each.name.casefold(): each for each in (*read_places(path), place)}
    places = tuple(by_name.values())
    text = "version: 1\nplaces:\n" + "".join(map(_line, places))
    _parsed(yaml.safe_load(text), path)
    if path.exists():  # One more line at the end keeps the user's comments.
        earlier = read_text(path).replace("\r\n", "\n").rstrip()
        for indent in ("  ", ""):
            longer = f"{earlier}\n{_line(place, indent)}"
            with suppress(InputError, yaml.YAMLError):
                text = longer if _parsed(yaml.safe_load(longer), path) == places else text
    write_keeping_earlier(path, text, private=False)


def _line(place: Place, indent: str = "  ") -> str:
    entry = yaml.safe_dump(
        place.model_dump(), default_flow_style=True, allow_unicode=True, width=999, sort_keys=False
    )
    return f"{indent}- {entry}"


def _parsed(content: object, path: Path) -> tuple[Place, ...]:
    places: dict[str, Place] = {}
    for number, entry in enumerate(validate(_File, content, str(path)).places or (), 1):
        name = entry.get("name") if isinstance(entry, dict) else None
        source = f"{path}: place " + (f"{name!r:.60}" if isinstance(name, str) else str(number))
        place = validate(Place, entry, source)
        if places.setdefault(place.name.casefold(), place) is not place:
            raise InputError(f"{source}: the name is given twice")
    return tuple(places.values())
