"""Maps and masks as Nav2's map_server has them: a YAML file, and the image that it names."""

import io
import logging
import os
import warnings
from pathlib import Path, PureWindowsPath
from typing import Annotated, Literal

import numpy as np
import yaml
from numpy.typing import NDArray
from PIL import Image, UnidentifiedImageError
from pydantic import ConfigDict, Field, field_validator, model_validator

from p300_core import limits
from p300_core.errors import InputError
from p300_core.files import find_beside, read_bytes
from p300_core.geometry import Pose
from p300_core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from p300_core.placed_grid import PlacedGrid
from p300_core.saving import check_writable, unused_name, write_keeping_earlier
from p300_core.settings import Settings, validate
from p300_core.yaml_files import read_yaml

_log = logging.getLogger(__name__)
_UNEXPLORED_GREY = 205
"""What map_saver writes for an unknown cell."""
_SAME_GREY = 8
_IMAGES = (".pgm", ".ppm", ".png", ".bmp", ".jpg", ".jpeg")
_FORMATS = ("PPM", "PNG", "BMP", "JPEG", "GIF", "TIFF")


class _Metadata(Settings):
    model_config = ConfigDict(coerce_numbers_to_str=True)

    image: str = Field(min_length=1, pattern=r"^[^\x00]*$")
    resolution: float = Field(ge=0.001, le=100)
    origin: list[Annotated[float, Field(gt=-1e7, lt=1e7)]] = Field(min_length=3, max_length=3)
    negate: bool
    occupied_thresh: float = Field(ge=0, le=1)
    free_thresh: float = Field(ge=0, le=1)
    mode: Literal["trinary", "scale", "raw"] = "trinary"

    @field_validator("mode", mode="before")
    @classmethod
    def _in_any_case(cls, mode: object) -> object:
        return mode.lower() if isinstance(mode, str) else mode

    @model_validator(mode="after")
    def _check_thresholds(self) -> "_Metadata":
        if self.free_thresh > self.occupied_thresh:
            raise ValueError("free_thresh may not be more than occupied_thresh")
        return self


def read_map(path: Path, faint_walls: bool = False) -> PlacedGrid:
    """With `faint_walls`, an unknown cell is occupied if it is darker than unexplored space.

    A map in shades of probability, as Cartographer's, draws most of its walls so.
    """
    metadata, grey, cells = _read(path, shades=False)
    if faint_walls and metadata.mode != "raw" and (unknown := cells == UNKNOWN).any():
        darkness = grey[unknown].astype(np.int16) if metadata.negate else 255 - grey[unknown]
        darker = darkness > int(np.bincount(darkness).argmax()) + _SAME_GREY
        cells[unknown] = np.where(darker, OCCUPIED, UNKNOWN)
    if not np.any(cells == FREE):
        raise InputError(f"{path}: no cell is free; check negate, mode and free_thresh")
    if unexplored := np.count_nonzero((grey == _UNEXPLORED_GREY) & (cells == FREE)):
        _log.warning(
            "%s: free_thresh %g makes grey 205, which usually means unknown, free (%s cells);"
            " 0.196 would keep it unknown",
            path,
            metadata.free_thresh,
            f"{unexplored:,}",
        )
    return PlacedGrid(cells, metadata.resolution, Pose(*metadata.origin))


def read_mask(path: Path, shades: bool) -> PlacedGrid:
    """With `shades`, the modes `scale` and `raw` give every value from FREE to OCCUPIED."""
    metadata, _, cells = _read(path, shades)
    if not np.any(cells > FREE):
        raise InputError(f"{path}: it marks nothing; check negate, mode and the thresholds")
    return PlacedGrid(cells, metadata.resolution, Pose(*metadata.origin))


def check_destination(path: Path) -> None:
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"{path}: a map's name must end in .yaml")
    check_writable(path)


def write_map(path: Path, grid: Grid) -> None:
    """As map_saver does. The image takes a free name, so that an earlier map keeps its own."""
    grey = np.full(grid.cells.shape, _UNEXPLORED_GREY, np.uint8)
    grey[grid.cells == FREE], grey[grid.cells == OCCUPIED] = 254, 0
    content, image = io.BytesIO(), unused_name(path.with_suffix(".pgm"))
    Image.fromarray(grey[::-1]).save(content, "PPM")
    write_keeping_earlier(image, content.getvalue(), private=False)
    origin = [round(float(each), 6) for each in (*grid.origin, 0)]
    values = {"image": image.name, "mode": "trinary", "resolution": grid.resolution_m}
    values |= {"origin": origin, "negate": 0, "occupied_thresh": 0.65, "free_thresh": 0.196}
    text = yaml.safe_dump(values, default_flow_style=None, sort_keys=False, allow_unicode=True)
    write_keeping_earlier(path, text, private=False)


def refuse_image(path: Path) -> None:
    if path.suffix.lower() in _IMAGES:
        raise InputError(f"{path}: an image has no scale; give the map's YAML file instead")


def _read(path: Path, shades: bool) -> tuple[_Metadata, NDArray[np.uint8], NDArray[np.int8]]:
    """The greys and the cells, with the bottom row first."""
    metadata = _read_metadata(path)
    try:
        grey, opaque = _read_image(_image_file(path, metadata.image))
    except InputError as error:
        raise InputError(f"{path}: image {error}") from None
    cells = _meanings(metadata, shades)[grey]
    if metadata.mode != "raw":
        cells[~opaque] = UNKNOWN
    return metadata, grey[::-1], cells[::-1].copy()


def _image_file(path: Path, image: str) -> Path:
    """map_saver writes the path that it was given, which is stale once the map is moved."""
    named = path.parent / image
    if os.access(named, os.F_OK) or not (beside := find_beside(path, PureWindowsPath(image).name)):
        return named
    _log.warning("%s: there is no image %s, so %s is used", path, image, beside)
    return beside


def _read_metadata(path: Path) -> _Metadata:
    refuse_image(path)
    values = read_yaml(path)
    if not isinstance(values, dict) or not values.keys() & _Metadata.model_fields.keys():
        raise InputError(f"{path}: not a map_server map: expected image, resolution and origin")
    # Other programs add keys of their own, and map_server passes over them.
    known = {key: value for key, value in values.items() if key in _Metadata.model_fields}
    return validate(_Metadata, known, str(path))


def _read_image(path: Path) -> tuple[NDArray[np.uint8], NDArray[np.bool_]]:
    """Each pixel's luma in 8 bits, and whether it is wholly opaque."""
    content = io.BytesIO(read_bytes(path, most=limits.WORLD_BYTES))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(content, formats=_FORMATS)
        if image.width * image.height > limits.MAP_CELLS:
            raise Image.DecompressionBombError
        if image.mode.startswith("I"):  # Pillow would clip 16 bits to 8, and not scale them.
            deep = np.asarray(image)
            grey = np.rint(deep / 257).clip(0, 255).astype(np.uint8)
            return grey, deep != image.info.get("transparency", -1)
        colour = image.convert("RGBA")
        return np.asarray(colour.convert("L")), np.asarray(colour.getchannel("A")) == 255
    except UnidentifiedImageError:
        raise InputError(f"{path}: not a PGM, PNG or BMP image") from None
    except Image.DecompressionBombError:
        raise InputError(f"{path}: it has more than {limits.MAP_CELLS:,} pixels") from None
    except (OSError, ValueError, SyntaxError) as error:
        raise InputError(f"{path}: cannot be decoded: {error}") from None


def _meanings(metadata: _Metadata, shades: bool) -> NDArray[np.int8]:
    """The cell that each grey stands for.

    A wall is there or it is not, so without `shades` every mode goes through the thresholds.
    """
    grey = np.arange(256, dtype=np.float32)  # Single precision decides ties as map_server does.
    if metadata.mode == "raw":
        occupancy = np.where(grey <= OCCUPIED, grey / OCCUPIED, np.nan)
    else:
        occupancy = grey / 255 if metadata.negate else 1 - grey / 255
    meanings = np.full(256, UNKNOWN, np.int8)
    if shades and metadata.mode == "raw":
        meanings[: OCCUPIED + 1] = np.arange(OCCUPIED + 1)
        return meanings
    if shades and metadata.mode == "scale":
        thresholds = (metadata.free_thresh, metadata.occupied_thresh)
        meanings[:] = np.rint(np.interp(occupancy, thresholds, (FREE, OCCUPIED)))
    meanings[occupancy >= metadata.occupied_thresh] = OCCUPIED
    meanings[occupancy <= metadata.free_thresh] = FREE
    return meanings
