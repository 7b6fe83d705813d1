import json
import shutil
from xml.etree import ElementTree

import pytest

from p300_core.errors import InputError
from p300_core.geometry import Pose
from p300_sim.readers.errands import read_errands
from p300_tools import cli
from support import ROOT, data, needs_gazebo

SAMPLE = ROOT / "test/samples/errands-1.csv"
HEADER = "map,start_x,start_y,start_yaw,goal_x,goal_y\n"


def study(capsys, *words):
    assert cli.main(["study", "errands", "--json", "--jobs", "1", *map(str, words)]) in (0, None)
    return json.loads(capsys.readouterr().out)


def test_with_a_map_an_errand_takes_two_selections_and_ends_in_its_places_pose(capsys):
    result = study(capsys, "--errands", SAMPLE, "--world", "home", "--runs", 1, "--map", "home")
    assert (result["success_rate"], result["close_arrival_rate"]) == (1, 1)
    assert (result["median_selections"], result["collisions"]) == (2, 0)


def test_a_day_chains_errands_in_the_maps_beside_the_file(capsys, tmp_path):
    for name in ("lift.yaml", "lift.png"):
        shutil.copy(data(f"nav/tight/{name}"), tmp_path)
    (tmp_path / "day.csv").write_text(f"{HEADER}lift,1.2,2.1,3.14,3.7,3.1\n")
    result = study(capsys, "--errands", tmp_path / "day.csv", "--day", 2, "--runs", 1)
    assert (result["runs"], result["errands"], result["success_rate"]) == (1, 2, 1)
    assert result["missions"] >= 2


def test_a_chair_that_cannot_reverse_is_counted_as_stranded(capsys, monkeypatch, tmp_path):
    monkeypatch.setattr("p300_sim.paradigms.wheelchair.errands._TIMEOUT_S", 60)
    words = ("--world", "home", "--runs", 1, "--robot", "wheelchair-paper")
    result = study(capsys, "--errands", SAMPLE, *words, "--junit", tmp_path / "runs.xml")
    assert (result["success_rate"], result["stranded"], result["mean_time_s"]) == (0, 1, None)
    suite = ElementTree.parse(tmp_path / "runs.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures")) == ("1", "1")
    assert suite.find("testcase/failure").get("message") == "did not arrive"


def test_a_testers_own_world_is_ridden_in_gazebo_and_reported_as_junit(capsys, tmp_path):
    needs_gazebo()
    shutil.copy(ROOT / "worlds/corridor.sdf", tmp_path / "ward.world")
    (tmp_path / "mine.csv").write_text(f"{HEADER}ward,1,0,0,3.5,0\n")
    words = ("--simulator", "gazebo", "--junit", tmp_path / "runs.xml")
    result = study(capsys, "--errands", tmp_path / "mine.csv", *words)
    assert (result["simulator"], result["success_rate"], result["collisions"]) == ("harmonic", 1, 0)
    suite = ElementTree.parse(tmp_path / "runs.xml").find("testsuite")
    (case,) = suite.findall("testcase")
    assert (case.get("classname"), case.get("name")) == ("ward", "run 1, line 2")
    assert (suite.get("failures"), case.find("failure")) == ("0", None)
    assert suite.find(".//property[@name='simulator']").get("value") == "harmonic"


def test_a_spreadsheets_semicolons_commas_and_order_are_read(tmp_path):
    text = "\ufeffGoal_X;goal_y;Map;start_x;start_y;start_yaw;note\r\n"
    text += "4,5;2;flat;1;-0,5;3;a\r\n;;;;;;\r\n"
    (file := tmp_path / "e.csv").write_text(text, newline="")
    (errand,) = read_errands(file, None)
    assert (errand.start, errand.goal) == (Pose(1, -0.5, 3), Pose(4.5, 2))
    assert errand.world == str(tmp_path / "flat.yaml")


@pytest.mark.parametrize(
    "above", ["sep=;\n", "Errands, as of May;;;;;\n\n", "# start_yaw is in rad\n"]
)
def test_what_stands_above_the_header_is_passed_over(tmp_path, above):
    text = f"{above}Map;Start X;Start Y;Start yaw;Goal X;Goal Y\nflat;1;2;3;4,5;5\n"
    (file := tmp_path / "e.csv").write_text(text)
    (errand,) = read_errands(file, None)
    assert (errand.start, errand.goal) == (Pose(1, 2, 3), Pose(4.5, 5))
    assert errand.source.endswith(f"line {len(text.splitlines())}")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x,y\n", "needs one column map"),
        (HEADER.replace("goal_y", "goal_x"), "needs one column goal_x"),
        (f"{HEADER}home,1,2,3,4\n", "line 2: expected 6 cells, found 5"),
        (f"{HEADER}\nhome,1,nan,3,4,5\n", "line 3: start_y must be a number"),
        (f"{HEADER}flat,1,2,3,4,5\n", "no errand in 'home'"),
    ],
)
def test_a_bad_file_is_refused_by_line_and_cause(tmp_path, text, words):
    (file := tmp_path / "e.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        read_errands(file, "home")
