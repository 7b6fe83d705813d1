import math

import cv2
import numpy as np
import pytest
import shapely
import yaml

from p300_core.errors import InputError
from p300_core.grid import FREE, OCCUPIED, UNKNOWN
from p300_sim.readers import load_circuit, load_world
from support import data

GREY = np.array([[0, 205, 254], [254, 254, 60]], np.uint8)
CELLS = [[FREE, FREE, OCCUPIED], [OCCUPIED, UNKNOWN, FREE]]
KEYS = {
    "resolution": 0.5,
    "origin": [0, 0, 0],
    "negate": 0,
    "occupied_thresh": 0.65,
    "free_thresh": 0.196,
}


@pytest.fixture
def load(tmp_path):
    def load(pixels=GREY, file="map.png", **changes):
        """Writes the image with OpenCV, which the reader does not use. None drops a key."""
        if isinstance(pixels, bytes):
            (tmp_path / file).write_bytes(pixels)
        else:
            assert cv2.imwrite(str(tmp_path / file), pixels)
        keys = {k: v for k, v in (KEYS | {"image": file} | changes).items() if v is not None}
        (tmp_path / "map.yaml").write_text(yaml.safe_dump(keys))
        return load_world(str(tmp_path / "map.yaml"))

    return load


@pytest.mark.parametrize(
    ("pixels", "file", "keys"),
    [
        (GREY, "map.pgm", {}),
        (GREY, "map.bmp", {"saved_by": "another program"}),
        (GREY, "map.png", {"mode": "Scale", "resolution": "5e-1"}),
        (np.dstack([GREY] * 3), "map.png", {}),
        (GREY.astype(np.uint16) * 257, "map.png", {}),
        (GREY.astype(np.uint16) * 257, "map.pgm", {}),
        (np.dstack([GREY] * 3).astype(np.uint16) * 257, "map.png", {}),
        (b"P2\n# comment\n3 2\n100\n0 70 100\n100 100 20\n", "map.pgm", {}),
        (255 - GREY, "map.png", {"negate": 1}),
        (255 - GREY, "map.png", {"negate": True}),
        (np.uint8([[100, 255, 0], [0, 5, 90]]), "map.png", {"mode": "raw", "negate": 1}),
    ],
)
def test_the_same_map_however_it_is_stored(load, caplog, pixels, file, keys):
    assert load(pixels, file, **keys).plan.cells.tolist() == CELLS
    assert not caplog.text


def test_colour_counts_by_luma_and_any_transparency_is_unknown(load):
    blue, yellow, veiled = (255, 0, 0, 255), (0, 255, 255, 255), (255, 255, 255, 254)
    cells = load(np.uint8([[blue, yellow, veiled]])).plan.cells
    assert cells.tolist() == [[OCCUPIED, FREE, UNKNOWN]]


def test_an_absolute_image_path(load, tmp_path):
    assert load(image=str(tmp_path / "map.png")).plan.cells.tolist() == CELLS


def test_a_turned_origin_turns_the_map_about_its_lower_left_corner(load):
    world = load(origin=[10, 20, math.pi / 2])
    ranges_m = world.cast(np.array([9.8, 20.7]), np.radians([0, 90, 180, 270]))
    assert ranges_m == pytest.approx([0.2, 0.3, 0.3, 0.7])
    assert world.touching(shapely.Point(9.8, 20.7)) is None
    for x, y, name in ((9.8, 21.2, "occupied"), (9.2, 20.7, "unknown"), (10.1, 20.7, "outside")):
        assert name in world.touching(shapely.Point(x, y)).name


def test_nav2s_own_test_map_has_the_cells_that_its_image_shows():
    path = data("nav/maps/nav2/testmap.yaml")
    black = cv2.imread(str(path.with_suffix(".pgm")), cv2.IMREAD_GRAYSCALE)[::-1] == 0
    np.testing.assert_array_equal(load_world(str(path)).plan.cells, np.where(black, OCCUPIED, FREE))


def test_a_threshold_that_frees_unknown_grey_is_obeyed_with_a_warning(caplog):
    world = load_world(str(data("nav/maps/aws-hospital/hospital.yaml")))
    assert UNKNOWN not in world.plan.cells
    assert "hospital.yaml: free_thresh 0.25 makes grey 205" in caplog.text


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"image": "absent.pgm"}, "absent.pgm: no such file"),
        ({"image": "."}, "is a directory"),
        ({"pixels": b"junk"}, "map.png: not a PGM, PNG or BMP image"),
        ({"pixels": b"P5 30 20 255 abc"}, "map.png: cannot be decoded"),
        ({"pixels": b"P5 900000 900000 255 abc"}, "map.png: it has more than 144,000,000"),
        ({"pixels": np.zeros((2, 2), np.uint8)}, "no cell is free"),
        ({"resolution": None}, "resolution: Field required"),
        ({"resolution": 0}, "resolution: input should be greater"),
        ({"resolution": "0,05"}, "resolution: input should be a valid number"),
        ({"origin": [0, 0]}, "origin: list should have at least 3"),
        ({"origin": [0, 0, math.nan]}, "origin.2"),
        ({"mode": "binary"}, "mode: input should be 'trinary', 'scale' or 'raw'"),
        ({"free_thresh": 0.7}, "free_thresh may not be more than occupied_thresh"),
        (dict.fromkeys([*KEYS, "image"]), "not a map_server map"),
    ],
)
def test_what_cannot_be_read_is_named(load, changes, cause):
    with pytest.raises(InputError, match=f"map.yaml: .*{cause}"):
        load(**changes)


def test_neither_an_image_nor_a_map_passes_for_more_than_it_is(load, tmp_path):
    load()
    with pytest.raises(InputError, match="give the map's YAML file"):
        load_world(str(tmp_path / "map.png"))
    with pytest.raises(InputError, match="it has no start; a ride needs --start"):
        load_circuit(str(tmp_path / "map.yaml"))
