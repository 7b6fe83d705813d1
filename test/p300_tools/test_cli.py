import json

import pytest
import scipy.io

from bci_nodes.decoding.model_file import load_model
from p300_sim.vehicle import Vehicle
from p300_tools.cli import main
from support import ROOT, competition, data, write_mat


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*words):
        assert main([*map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_inspect(run):
    result = run("inspect", competition("010")[0])
    assert len(result["channels"]) == 64
    assert [result[key] for key in ("rate_hz", "samples", "flashes", "targets")] == [
        240, 26328, 540, 90,
    ]  # fmt: skip


def test_calibrate_writes_a_model(run, tmp_path):
    result = run("calibrate", *competition("010"), "-o", "rider.model", "--decoder", "swlda")
    assert result["usable"]
    assert load_model(tmp_path / "rider.model").auc == pytest.approx(result["auc"], abs=1e-4)
    assert f"{result['selection_s']} s" in (tmp_path / result["report"]).read_text()


def test_a_model_at_chance_is_written_with_its_report_and_run_refuses_it(run, capsys, tmp_path):
    result = run("calibrate", *data("eeg/muse/visual-chance").glob("*.csv"), "-o", "m")
    assert (result["usable"], result["selection_s"]) == (False, None)
    assert "Unusable" in (tmp_path / "m.html").read_text()
    assert main(["run", "--model", "m", "--headless"]) == 2
    assert "too near chance" in capsys.readouterr().err


def test_evaluate_trains_without_an_electrode_that_died_before_the_test(run, tmp_path, caplog):
    first, second = (data(f"eeg/seven-commands/A1/run{n}.mat") for n in (1, 2))
    variables = {k: v for k, v in scipy.io.loadmat(second).items() if not k.startswith("_")}
    variables["Signal"][:, :, 3] = 0
    scipy.io.savemat(tmp_path / "dead.mat", variables)
    result = run("evaluate", first, "--test", "dead.mat", "--rate", 256)
    assert result["selections"] == {"right": 7, "wrong": 0, "undecided": 0}
    assert "dead.mat: electrode 4 is flat" in caplog.text


def test_evaluate_maps_the_electrodes_of_a_papers_decoder(run):
    words = ("--decoder", "sffs", "--electrode", "CPz=CP1", "--split", 0.5)
    assert run("evaluate", *competition("010"), *words)["auc"] > 0.6


def test_evaluate_counts_selections_and_idle_blocks(run):
    first, second = (data(f"eeg/seven-commands/A1/run{n}.mat") for n in (1, 2))
    result = run("evaluate", first, "--test", second, "--rate", 256)
    assert result["auc"] > 0.93
    assert result["selections"] == {"right": 7, "wrong": 0, "undecided": 0}
    assert result["idle"] == {"blocks": 7, "fired": 0}
    assert 7 < result["mean_flashes"] < 50


def test_evaluate_with_a_split_and_fixed_stopping(run, tmp_path):
    (tmp_path / "fixed.yaml").write_text("decoder: {ros__parameters: {stopping.rule: fixed}}")
    result = run("evaluate", *competition("010"), "--split", 0.5, "--params", "fixed.yaml")
    selections = result["selections"]
    assert (selections["right"] + selections["wrong"], selections["undecided"]) == (3, 0)
    assert result["mean_flashes"] == 180


def test_navigate_reports_success_and_failure_with_status_0(run):
    words = ("navigate", "--world", "s-circuit", "--start", 0, -1.5, 0, "--goal", 6, 0)
    result = run(*words)
    assert (result["success"], result["collisions"]) == (True, 0)
    assert 6.2 < result["path_length_m"] < 9
    assert result["time_s"] > result["path_length_m"] / 0.3
    late = run(*words, "--timeout", 3)
    assert (late["success"], late["failure"]) == (False, "TIMEOUT")


SHORT_RIDE = ("navigate", "--world", "s-circuit", "--start", 0, -1.5, 0, "--goal", 1, -1.5)


def test_navigate_saves_a_map_and_finds_its_way_by_it(run, tmp_path):
    words = ("navigate", "--world", "home", "--start", 5.4, 4.3, 0, "--goal", 6.2, 4)
    assert run(*words, "--save-map", tmp_path / "seen.yaml")["success"]
    assert run(*words, "--map", tmp_path / "seen.yaml")["success"]
    one_laser = (*words, "--map", "home", "--robot", "wheelchair-paper")
    assert run(*one_laser)["failure"] == "NOT_LOCALISED"
    assert run(*one_laser, "--initial-pose", 5.6, 4, 0.3)["success"]


def test_navigate_does_not_take_the_navigators_word_for_arrival(run, monkeypatch):
    monkeypatch.setattr(Vehicle, "drive", lambda *_: True)
    result = run(*SHORT_RIDE, "--tolerance", 0.69)
    assert (result["success"], result["failure"]) == (False, "LOST")
    assert run(*SHORT_RIDE, "--tolerance", 0.71)["success"]


def test_navigate_counts_contacts_by_kind_and_draws_them(run, tmp_path):
    (tmp_path / "tracks").write_text("250 1 -1 0 -1.5 0 0 0\n275 1 0.5 0 -1.5 0 0 0\n")
    words = (*SHORT_RIDE, "--timeout", 1, "--pedestrians", "tracks")
    assert not any(run(*words)["contacts"].values())
    result = run(*words, "--pedestrians-from", 10, "--picture", "ride.svg")
    contacts = result["contacts"]
    assert contacts["walked_into_moving"] + contacts["walked_into_stopped"] == 1
    assert (contacts["moved_into"], contacts["appeared"], result["collisions"]) == (0, 0, 0)
    for text in ("Simulation: wheelchair in s-circuit", "Failed (TIMEOUT)", "walked into"):
        assert text in (tmp_path / "ride.svg").read_text()


@pytest.mark.parametrize(("suffix", "mark"), [("PNG", b"\x89PNG"), ("pdf", b"%PDF")])
def test_a_picture_of_a_ride_in_a_map_keeps_the_earlier_file(run, tmp_path, suffix, mark):
    (tmp_path / f"ride.{suffix}").write_text("earlier")
    world = data("nav/maps/nav2/depot.yaml")
    words = ("--start", 3, 7, 0, "--goal", 6, 7, "--timeout", 0, "--picture", f"ride.{suffix}")
    assert "contacts" not in run("navigate", "--world", world, *words)
    assert (tmp_path / f"ride.{suffix}").read_bytes().startswith(mark)
    assert (tmp_path / f"ride.1.{suffix}").read_text() == "earlier"


NAVIGATE = " ".join(map(str, SHORT_RIDE))


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("inspect absent.mat", "absent.mat: no such file"),
        ("inspect junk", "junk: not a recording"),
        ("inspect .", ".: is a directory"),
        ("inspect eeg.mat", "eeg.mat: the file states no sampling rate"),
        ("inspect eeg.mat --rate nan", "--rate: 'nan' is not a number"),
        ("calibrate eeg.mat --rate 20 -o m", "20 Hz is too low"),
        ("calibrate eeg.mat --rate 256 -o nowhere/m", "no folder nowhere"),
        ("calibrate eeg.mat --rate 256 -o eeg.mat", "eeg.mat: exists, and is not a model"),
        ("calibrate eeg.mat --rate 256 -o m --decoder sffs", "needs Cz, CPz, Pz; name a stand-in"),
        ("calibrate eeg.mat --rate 256 -o m --electrode Cz", "'Cz' is not of the form"),
        ("calibrate eeg.mat --rate 256 -o m --earlier eeg.mat", "also in the training files"),
        ("calibrate eeg.mat --rate 256 -o m --simulate", "are for a live run"),
        ("calibrate -o m --earlier junk", "junk: not a recording"),
        ("calibrate -o m", "no screen for the rider"),
        ("evaluate eeg.mat --rate 256 --split 1", "leaves one side empty"),
        ("evaluate eeg.mat --rate 256 --test eeg.mat", "also in the training files"),
        ("evaluate eeg.mat", "--test --split is required"),
        ("navigate --world s-circuit --start 0 0 0 --goal 3.5 -2", "inside 'first_triangle'"),
        ("navigate --world s-circuit --start 0 2.9 0 --goal 2 2", "would touch 'left_wall'"),
        ("navigate --world moon --start 0 0 0 --goal 1 1", "not one of corridor, home"),
        ("navigate --world corridor --start 0 0 0 --goal 1 1 --robot junk", "junk: expected keys"),
        (f"{NAVIGATE} --picture junk", "junk: a picture's name must end in one of .png"),
        (f"{NAVIGATE} --picture nowhere/ride.png", "there is no folder nowhere"),
        (f"{NAVIGATE} --pedestrians junk", "junk: line 1: expected 8 columns"),
        (f"{NAVIGATE} --pedestrians-from 3", "give --pedestrians FILE too"),
        ("demo --world junk", "junk: not an SDF file"),
        ("demo --robot absent", "absent: no such file"),
        ("demo --params junk", "junk: expected node names"),
        ("demo --rider-train eeg.mat", "give both"),
        ("demo --rider-train eeg.mat --rider-test eeg.mat --rate 256", "also in the training"),
        ("demo --missions 0", "--missions: '0' is not a whole number"),
        ("demo --paradigm boat", "invalid choice: 'boat'"),
        ("run --model junk", "junk: not a p300_nav model"),
        (f"run --model {ROOT}/test/samples/format-1.model", "no screen for the rider"),
        ("fly", "invalid choice: 'fly'"),
    ],
)
def test_bad_input_gets_one_line_and_status_2(
    line, cause, capsys, tmp_path, monkeypatch, short_recording
):
    monkeypatch.chdir(tmp_path)
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "SDL_VIDEODRIVER"):
        monkeypatch.delenv(name, raising=False)
    (tmp_path / "junk").write_text("junk " * 100)
    write_mat(tmp_path / "eeg.mat", short_recording)
    assert main(line.split()) == 2
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert cause in printed.err
