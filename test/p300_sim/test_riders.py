from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy import signal, stats

from bci_nodes.decoding.evaluation import evaluate
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.readers import ReadOptions
from bci_nodes.paradigms.wheelchair.layout import PolarGrid, layout
from bci_nodes.reading import read_recording
from bci_nodes.stimuli.offer import Flash, Offer, State
from bci_nodes.stimuli.schedule import Timing
from p300_core.errors import InputError
from p300_core.geometry import Pose
from p300_sim.paradigms.wheelchair.intention import Intention
from p300_sim.paradigms.wheelchair.referee import Referee
from p300_sim.paradigms.wheelchair.route import Route
from p300_sim.readers import load_circuit
from p300_sim.riders.recorded import RecordedBrain, usable_blocks
from p300_sim.riders.synthetic import LABELS, SyntheticBrain, calibration_run
from support import ROBOT, boxes, data

SCREEN = layout(PolarGrid())
NAMES = tuple(option.name for option in SCREEN.options)
OFFER = Offer(1, State.WAITING_COMMAND, SCREEN.options, SCREEN.groups, NAMES, flashing=True)


def test_the_synthetic_rider_scores_an_auc_of_about_090(synthetic_model):
    later = calibration_run(1, Timing())
    assert evaluate(synthetic_model, later, Stopping()).auc == pytest.approx(0.90, abs=0.03)


def test_synthetic_noise_is_correlated_one_over_f_with_alpha_blinks_and_hum():
    samples = SyntheticBrain(np.random.default_rng(0), 0).until(200)[1]
    eeg = dict(zip(LABELS, samples.T, strict=True))
    frequencies, power = signal.welch(eeg["Oz"], 256, nperseg=256)
    bins = [2, 3, 4, 5, 20, 25, 30]
    slope = np.polyfit(np.log(frequencies[bins]), np.log(power[bins]), 1)[0]
    assert slope == pytest.approx(-1, abs=0.25)
    assert power[10] > 3 * power[7]
    assert power[50] > 5 * power[45]
    assert np.corrcoef(eeg["C3"], eeg["CP3"])[0, 1] > 0.6
    assert stats.kurtosis(eeg["Fp1"]) > 3 > 0.5 > stats.kurtosis(eeg["Oz"])


def test_only_the_wanted_flash_evokes_a_p300_and_it_varies():
    def pz(wanted, seed):
        brain = SyntheticBrain(np.random.default_rng(seed), 0)
        brain._noise = lambda elapsed_s: np.zeros((len(elapsed_s), len(LABELS)))
        brain.see(Flash(1, 0.0, ("stop",)), wanted)
        return brain.until(0.8)[1][:, LABELS.index("Pz")]

    responses = np.array([pz("stop", seed) for seed in range(30)])
    assert np.mean(responses.argmax(axis=1) / 256) == pytest.approx(0.33, abs=0.03)
    assert np.std(responses.argmax(axis=1) / 256) > 0.015
    assert np.std(responses.max(axis=1)) > 1
    assert pz("erase", 0).max() < 0.2 * responses.max(axis=1).mean()


def play(recording, wanted, duration_s, seed=0):
    brain = RecordedBrain(recording, np.random.default_rng(seed), 0)
    brain.attend(OFFER, wanted)
    samples, flashes = [], []
    for now_s in np.arange(0.5, duration_s, 0.5):
        samples.append(brain.until(now_s)[1])
        flashes += brain.flashes(now_s)
    return brain, np.concatenate(samples), flashes


def test_the_recorded_rider_leaves_eeg_and_timing_untouched(real_test):
    _, samples, flashes = play(real_test, "go_4m_ahead", 34)
    block = real_test.blocks[0]
    onsets = np.array([flash.onset_s for flash in flashes]) * 240
    np.testing.assert_allclose(np.diff(onsets), np.diff(block.onsets), atol=1e-6)
    for played, recorded in zip(np.rint(onsets).astype(int), block.onsets, strict=True):
        assert np.array_equal(samples[played : played + 24], block.samples[recorded:][:24])
    assert ["go_4m_ahead" in flash.options for flash in flashes] == block.targets.tolist()
    assert Counter(f.options for f in flashes) == dict.fromkeys(SCREEN.groups, 15) | {(): 45}


def test_the_flashes_alone_do_not_tell_what_the_recorded_rider_wants(real_test):
    """Which of the wanted option's groups a target code lights, and all the rest, is random."""
    first_other = int(np.argmin(real_test.blocks[0].targets))
    lit = {play(real_test, "stop", 3, seed)[2][first_other].options for seed in range(80)}
    assert lit == {group for group in SCREEN.groups if "stop" not in group} | {()}


def test_the_next_selection_gets_unused_sequences_and_reuse_is_counted(real_test):
    brain, _, flashes = play(real_test, "stop", 5)
    assert 12 < len(flashes) <= 24
    brain.attend(replace(OFFER, trial=2), "erase")
    first_s, samples = brain.until(8)
    onset = round((brain.flashes(8)[0].onset_s - first_s) * 240)
    block = real_test.blocks[0]
    assert np.array_equal(samples[onset], block.samples[block.onsets[24]])
    assert play(real_test, "stop", 200)[0].reused_sequences == 0
    assert play(real_test, "stop", 220)[0].reused_sequences > 0


def test_a_recording_without_rows_and_columns_cannot_ride():
    recording = read_recording(data("eeg/seven-commands/A1/run2.mat"), ReadOptions(rate_hz=256))
    with pytest.raises(InputError, match="needs rows and columns"):
        usable_blocks(recording, 9)


def test_the_rider_validates_a_right_choice_and_replaces_a_wrong_one():
    intention = Intention(Route(load_circuit("corridor"), ROBOT.footprint))
    assert intention.wanted(OFFER, Pose()) == "go_8m_ahead"
    assert intention.wanted(replace(OFFER, pending="go_8m_ahead"), Pose()) == "validate"
    assert intention.wanted(replace(OFFER, pending="turn_left"), Pose()) == "go_8m_ahead"
    few = replace(OFFER, offered=("go_2m_ahead", "turn_left", "turn_right"))
    assert intention.wanted(few, Pose(3, 0, 2.0)) == "turn_right"


def test_the_rider_takes_the_fewest_missions_that_do_not_overshoot():
    intention = Intention(Route(load_circuit("corridor"), ROBOT.footprint))
    assert intention.wanted(OFFER, Pose(30.5)) == "go_2m_ahead"
    assert intention.wanted(OFFER, Pose(28.5)) == "go_4m_ahead"


def test_the_rider_goes_on_when_the_finish_is_many_missions_away():
    hall = boxes((-2, 1.5, 200, 2), (-2, -2, 200, -1.5), (10, 0.45, 11, 2), (10, -2, 11, -0.45))
    hall.frames.update(start=Pose(), finish=Pose(190))
    intention = Intention(Route(hall, ROBOT.footprint))
    few = replace(OFFER, offered=("go_4m_ahead", "turn_left", "turn_right"))
    assert intention.wanted(few, Pose(8)) == "go_4m_ahead", "although the door is tight"


def test_the_rider_does_not_turn_for_ever_after_a_move_that_is_never_offered():
    intention, chair = Intention(Route(load_circuit("corridor"), ROBOT.footprint)), Pose(3, 0, 3.0)
    few = replace(OFFER, offered=("go_2m_ahead", "turn_left", "turn_right"))
    aims = [intention.wanted(replace(few, command_sequence=n), chair) for n in range(4)]
    assert [aim.startswith("turn") for aim in aims] == [True, True, True, False]


@pytest.mark.parametrize(
    ("executed", "collisions", "failed", "success"),
    [
        ("turn_left", 0, False, True),
        ("turn_right", 0, False, False),
        ("turn_left", 1, False, False),
        ("turn_left", 0, True, False),
    ],
)
def test_the_referee_counts_what_went_wrong(executed, collisions, failed, success):
    referee = Referee(load_circuit("corridor"), missions=1)
    referee.see_offer(OFFER, "turn_left", 0)
    referee.see_selection(OFFER.trial, executed, 20)
    referee.see_command(executed, "turn_left")
    referee.see_chair(Pose(), collisions, 5)
    referee.see_offer(replace(OFFER, trial=2, command_sequence=1, mission_failed=failed), None, 5)
    summary = referee.score.summary()
    assert (summary["success"], summary["missions"]) == (success, 1)
    assert summary["wrong_missions"] == 1 - summary["accuracy"] == (executed != "turn_left")
