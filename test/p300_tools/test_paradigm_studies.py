import json

import numpy as np
import pytest

from bci_nodes.decoding.model_file import load_model, save_model
from p300_sim.paradigms.contract import simulation_of
from p300_sim.paradigms.maze import study as maze
from p300_sim.paradigms.stoplight.rider import road_run
from p300_sim.paradigms.stoplight.study import one_to_two
from p300_sim.riders.cued_runs import cued_run
from p300_sim.riders.synthetic import SyntheticBrain
from p300_tools.cli import main
from support import ROOT, data, timing_of, write_mat


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*words):
        assert main([*map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.mark.parametrize("subject", maze.PUBLISHED)
def test_the_bitrates_are_those_of_the_maze_papers_tables(subject):
    ours = [maze.bitrate(percent / 100) for percent in subject[::2]]
    assert ours == pytest.approx(subject[1::2], abs=0.02)


def test_a_rider_walks_out_of_the_mazes(run):
    found = run("study", "maze", "--runs", 1, "--maze", "double-t", ROOT / "examples/maze.txt")
    assert (found["mazes_finished"], found["success_rate"]) == (2, 1)
    assert found["accuracy"] > 0.9
    assert found["mean_selection_s"] < 9, "half of the paper's 10 sets"


def test_on_real_single_trials_the_default_beats_the_stoplight_papers_methods(run):
    train, test = (data(f"eeg/seven-commands/A1/run{n}.mat") for n in (1, 2))
    words = ("--rider-train", train, "--rider-test", test, "--rate", 256, "--runs", 1)
    totals = {k: v["total"] for k, v in run("study", "stoplight", *words)["same_day"].items()}
    assert totals.pop("fusion") > max(0.845, *totals.values())
    assert set(totals) == {"correlation", "ica", "kalman"}


def test_one_to_two_keeps_every_target(short_recording):
    drawn = one_to_two(short_recording, np.random.default_rng(0))
    assert (drawn.targets, drawn.flashes) == (short_recording.targets, 3 * drawn.targets)


def test_the_real_auditory_oddball_is_scored_by_both_pipelines(run):
    train, test = sorted(data("eeg/muse/auditory").glob("*.csv"))[:2]
    stand_ins = [f"--electrode={pair}" for pair in ("Cz=TP9", "CPz=TP10", "Pz=AF7")]
    found = run("study", "auditory", "--rider-train", train, "--rider-test", test, *stand_ins)
    assert (found["rider"], set(found["auc"]["recorded"])) == ("recorded", {"sffs", "fusion"})
    assert all(0.35 < auc < 0.8 for auc in found["auc"]["recorded"].values())


def test_standing_adds_muscle_and_walking_the_rhythm_of_the_steps():
    power = {}
    for posture in ("sitting", "standing", "walking"):
        eeg = SyntheticBrain(
            np.random.default_rng(0), 0, simulation_of("auditory").physiology, posture
        ).until(100)[1]
        spectrum = np.mean(np.abs(np.fft.rfft(eeg, axis=0)) ** 2, axis=1)
        power[posture] = np.array([spectrum[170:190].sum(), spectrum[6000:10000].sum()])
    steps, muscle = power["standing"] / power["sitting"]
    assert steps < 1.5 < muscle
    assert min(power["walking"] / power["standing"]) > 2


def test_a_stoplight_model_of_one_day_is_judged_on_the_next(run, tmp_path):
    days = (road_run(0), road_run(1, 40, another_day=True))
    first, second = (write_mat(tmp_path / f"day{n}.mat", day) for n, day in enumerate(days))
    how = ("--rate", 256, "--labels", ",".join(days[0].labels))
    made = run("calibrate", first, *how, "--paradigm", "stoplight", "--preset", "paper", "-o", "m")
    assert (made["decoder"], load_model(tmp_path / "m", True).labels[-1]) == ("kalman", "EOG2")
    assert "stop lights found" in (tmp_path / "m.html").read_text()
    assert run("evaluate", first, "--test", second, *how)["single_trials"]["total"] > 0.8


def test_only_a_model_of_the_yes_no_task_may_answer(run, tmp_path, synthetic_model, capsys):
    recording = cued_run("yes-no", 0, timing_of("yes-no"), 10)
    how = ("--rate", 256, "--labels", ",".join(recording.labels), "--paradigm", "yes-no")
    run("calibrate", write_mat(tmp_path / "heard.mat", recording), *how, "-o", "heard")
    assert load_model(tmp_path / "heard").paradigm == "yes-no"
    assert load_model(ROOT / "test/samples/format-1-yes-no.model").paradigm == "yes-no"
    save_model(synthetic_model, tmp_path / "seen")
    for words, cause in (
        ("--paradigm yes-no", "seen: it was not made by calibrate --paradigm yes-no"),
        ("--validate-by sound", "sound_model: none is given"),
        ("--validate-by sound --sound-model seen", "seen: it was not made by"),
        ("--sound-model heard", "--sound-model: give --validate-by sound too"),
        ("--paradigm maze --no-brake", "--no-brake: it is not for the maze"),
        ("--paradigm maze --maze dubble-t", "did you mean 'double-t'"),
    ):
        assert main(["run", "--model", "seen", *words.split()]) == 2
        assert cause in capsys.readouterr().err
