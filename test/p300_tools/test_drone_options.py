"""The drone's flags and its preset."""

import json

import pytest

from bci_nodes.decoding.model_file import load_model, save_model
from bci_nodes.paradigms.drone.layout import FIRST_STAGE
from bci_nodes.paradigms.settings import (
    CalibratorSettings,
    DecoderSettings,
    DisplaySettings,
    extended,
)
from bci_nodes.training import fit_to_model
from drone_bridge.settings import BridgeSettings
from p300_core.settings import from_parameters
from p300_sim.riders.cued_runs import cued_run
from p300_tools.cli import main
from p300_tools.running.parameters import parameters_of
from p300_tools.running.request import RunRequest
from support import ROOT, timing_of, write_mat

PAPER_MODEL = ROOT / "test/samples/format-1-repetitions.model"


def test_the_preset_lies_beneath_the_users_file_and_reaches_the_nodes(tmp_path):
    (tmp_path / "my.yaml").write_text(
        "display: {ros__parameters: {paradigm: wheelchair, timing.flash_s: 0.1}}\n"
        "calibrator: {ros__parameters: {course.sequences: 15}}"
    )
    parameters = parameters_of(
        RunRequest(params=tmp_path / "my.yaml", paradigm="drone", preset="paper")
    )
    fit_to_model(parameters, "paper", load_model(PAPER_MODEL), "m")
    written = json.loads(parameters.write(tmp_path).read_text())

    def read_by(node, model):
        values = written[f"/**/{node}"]["ros__parameters"]
        return from_parameters(
            model, {k: values[k] for k in values.keys() - {"use_sim_time"}}, node
        )

    timing = read_by("display", extended(DisplaySettings)).timing
    assert (timing.flash_s, timing.gap_s, timing.pause_s) == (0.1, 0.09375, 3)
    stopping = read_by("decoder", DecoderSettings).stopping
    assert (stopping.rule, stopping.sequences) == ("fixed", 12)
    assert read_by("bridge", BridgeSettings).move_s == pytest.approx(2 * 12 + 8.2)
    course = read_by("calibrator", CalibratorSettings).course
    assert (course.cues[:2], course.most_targets, course.sequences) == (("up", "up"), 34, 15)
    assert course.rests_after == (10, 18, 26)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("demo --port /dev/ttyACM0", "--port: it is not for the wheelchair"),
        ("demo --preset paper", "paper is not for the wheelchair"),
        ("demo --paradigm drone --world corridor", "--world: it is not for the drone"),
        ("demo --paradigm drone --simulator gazebo", "--simulator: it is not for the drone"),
        ("demo --paradigm drone --part navigation", "--part navigation: it is not for the drone"),
        ("demo --paradigm drone --part bci --port tty", "starts no bridge"),
        ("demo --paradigm drone --port absent", "absent: no such serial port"),
        ("demo --paradigm drone --params face.yaml", "me.png: "),
        ("run --paradigm drone --model usual --preset paper", "usual: it was not made by"),
        (f"run --paradigm drone --model {PAPER_MODEL}", "needs that preset's fixed stopping"),
        ("calibrate -o m --paradigm drone --preset paper --earlier old.csv", "--earlier: "),
        ("study corridor --rider-train a --rider-test b", "are not for study corridor"),
        ("study drone --rider-train a", "give both"),
    ],
)
def test_flags_that_do_not_fit_are_refused(
    words, cause, synthetic_model, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    save_model(synthetic_model, tmp_path / "usual")
    (tmp_path / "face.yaml").write_text("display: {ros__parameters: {drone.face: me.png}}")
    assert main(words.split()) == 2
    assert cause in capsys.readouterr().err


def test_calibrate_reports_the_search_or_the_drones_forecast(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    cues = ["up", "up", *(option.name for option in FIRST_STAGE.options)]
    recording = cued_run("drone", 1, timing_of("drone"), cues, 14)
    write_mat(tmp_path / "run.mat", recording)
    words = ["calibrate", "run.mat", "--rate", "256", "--labels", ",".join(recording.labels)]
    words += ["--paradigm", "drone", "--json"]

    assert main([*words, "-o", "paper", "--preset", "paper"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["decoder"], result["usable"]) == ("nearest", True)
    assert result["repetitions"] == load_model(tmp_path / "paper").repetitions > 0
    report = (tmp_path / "paper.html").read_text()
    assert "The first 224 were trained on" in report
    assert ", 0 without a whole epoch" in report

    assert main([*words, "-o", "ours"]) == 0
    assert 2 < json.loads(capsys.readouterr().out)["selection_s"] < 10
    assert "simulated, with 8 options" in (tmp_path / "ours.html").read_text()
