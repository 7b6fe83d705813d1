import math
import shutil

import numpy as np
import pytest

from bci_nodes.paradigms.wheelchair.place_book import Uses
from navigation.home import LastPose
from p300_core.errors import InputError
from p300_core.geometry import Pose
from p300_core.grid import FREE, OCCUPIED, UNKNOWN, Grid
from p300_core.map_server import read_map, read_mask, write_map
from p300_core.notes import Note
from p300_core.placed_grid import PlacedGrid
from p300_core.places import Place, read_places, save_place
from support import ROOT

SAMPLES = ROOT / "test/samples"
ONE = "places:\n- {name: Bed, x_m: 1, y_m: 2, yaw_deg: 3}\n"


def test_the_sample_of_version_1_opens_whole():
    assert [tuple(p.model_dump().values()) for p in read_places(SAMPLES / "places-1.yaml")] == [
        ("Kitchen", 7.6, 1.4, 0),
        ("Küchentisch", -1.25, 3.5, 180),
        ("寝室", 2, 4.75, -90),
    ]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("version: 2\nrooms: []", "version 2 needs a newer"),
        ("- Bed", "expected keys with values"),
        ("places:\n- Bed", "place 1: expected keys with values"),
        (ONE.replace(", yaw_deg: 3", ""), "place 'Bed': yaw_deg: Field required"),
        (ONE.replace("yaw_deg", "yaw"), "place 'Bed': unknown setting 'yaw'"),
        (ONE.replace("x_m: 1", "x_m: .nan"), "place 'Bed': x_m"),
        (ONE.replace("x_m: 1", "x_m: 1,5"), "place 'Bed'"),
        (ONE.replace("Bed", "No"), "put it in quotes"),
        (ONE.replace("Bed", "007"), "put it in quotes"),
        (ONE.replace("Bed", "' '"), "1 to 40 letters"),
        (ONE.replace("Bed", '"a\\0"'), "control character"),
        (ONE + ONE[8:].replace("Bed", "bed"), "place 'bed': the name is given twice"),
        (ONE.replace("Bed", "é") + ONE[8:].replace("Bed", "e\u0301"), "given twice"),
    ],
)
def test_a_bad_place_is_refused_by_name_and_its_file_is_left_alone(tmp_path, text, complaint):
    (path := tmp_path / "my.yaml").write_text(text)
    for use in (read_places, lambda path: save_place(path, Place.at("Sofa", Pose()))):
        with pytest.raises(InputError, match=f"my.yaml: .*{complaint}"):
            use(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == [text]


def test_saving_keeps_the_earlier_file_and_its_comments_and_any_name(tmp_path):
    (path := tmp_path / "my.yaml").write_text(first := f"# Measured in May.\n{ONE}")
    names = ["no", "12", "a: b, {c}", "#1", "it's", "المطبخ", "😀"]
    for number, name in enumerate(names):
        save_place(path, Place.at(name, Pose(number, 1, math.pi / 2)))
    assert path.read_text().startswith(first)
    assert (tmp_path / "my.1.yaml").read_text() == first

    save_place(path, Place.at("bed", Pose(5, 6, 0)))
    places = read_places(path)
    assert [place.name for place in places] == ["bed", *names]
    assert (places[0].pose, places[-1].pose) == (Pose(5, 6, 0), Pose(6, 1, math.pi / 2))


@pytest.mark.parametrize(
    ("model", "kind", "value"),
    [
        (LastPose, "pose", LastPose(x_m=7.6, y_m=1.4, yaw_deg=-12.5)),
        (Uses, "uses", Uses(uses={"Kitchen": 12, "寝室": 3})),
    ],
)
def test_a_note_of_version_1_opens_and_a_damaged_one_stops_nothing(
    tmp_path, monkeypatch, caplog, model, kind, value
):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    note = Note(model, kind, tmp_path / "flat.yaml")
    assert (note.read(), caplog.text) == (None, "")
    note.write(value)
    assert note.read() == value
    assert Note(model, kind, tmp_path / "other/flat.yaml").read() is None
    shutil.copy(SAMPLES / f"{kind}-1.json", note.path)
    assert note.read() == value
    note.path.write_text("{")
    assert note.read() is None
    assert "malformed JSON" in caplog.text


def test_a_saved_map_reads_back_and_the_earlier_one_keeps_its_image(tmp_path):
    random, path = np.random.default_rng(0), tmp_path / "flat.yaml"
    sheets = random.choice(np.array([FREE, OCCUPIED, UNKNOWN], np.int8), (2, 5, 7))
    for cells in sheets:
        write_map(path, Grid(cells, 0.05, (-1.0, 2.5)))
    for name, cells in zip(("flat.1.yaml", "flat.yaml"), sheets, strict=True):
        saved = read_map(tmp_path / name)
        assert (saved.cells == cells).all()
        assert (saved.resolution_m, saved.origin) == (0.05, Pose(-1, 2.5))


@pytest.mark.parametrize(
    ("mode", "greys", "values"),
    [
        ("scale", (255, 153, 102, 0), (0, 40, 60, 100)),
        ("raw", (0, 40, 100, 255), (0, 40, 100, -1)),
        ("trinary", (255, 153, 102, 0), (0, -1, -1, 100)),
    ],
)
def test_a_mask_has_the_values_that_nav2_gives_it(tmp_path, mode, greys, values):
    (tmp_path / "m.pgm").write_bytes(b"P5 4 1 255\n" + bytes(greys))
    (path := tmp_path / "m.yaml").write_text(
        f"{{image: m.pgm, mode: {mode}, resolution: 1, origin: [0, 0, 0], negate: 0,"
        " occupied_thresh: 1.0, free_thresh: 0.0}"
    )
    assert tuple(read_mask(path, shades=True).cells[0]) == values
    (tmp_path / "m.pgm").write_bytes(b"P5 4 1 255\n" + bytes(greys[:1] * 4))
    with pytest.raises(InputError, match=r"m\.yaml: it marks nothing"):
        read_mask(path, shades=True)


def test_a_wall_that_is_only_darker_than_unexplored_space_can_be_read_as_one(tmp_path):
    (tmp_path / "m.pgm").write_bytes(b"P5 7 1 255\n" + bytes((128, 128, 126, 100, 160, 255, 0)))
    (path := tmp_path / "m.yaml").write_text(
        "{image: m.pgm, resolution: 1, origin: [0, 0, 0], negate: 0, occupied_thresh: 0.65,"
        " free_thresh: 0.196}"
    )
    assert read_map(path).cells.tolist() == [[-1, -1, -1, -1, -1, 0, 100]]
    assert read_map(path, faint_walls=True).cells.tolist() == [[-1, -1, -1, 100, -1, 0, 100]]


@pytest.mark.parametrize("yaw", [0, 0.4, -2.5])
def test_a_grid_that_is_drawn_upright_has_the_values_at_its_centres(yaw):
    cells = np.random.default_rng(1).choice(np.array([FREE, OCCUPIED], np.int8), (30, 40))
    placed = PlacedGrid(cells, 0.13, Pose(1, -2, yaw))
    grid = placed.drawn(np.array([-5.0, -8.0]), (240, 250), 0.05)
    expected = placed.at(grid.centres(np.moveaxis(np.indices(grid.cells.shape), 0, -1)))
    assert np.mean(grid.cells != expected) < 0.002 < 0.05 < np.mean(expected == OCCUPIED)
