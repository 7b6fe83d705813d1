from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.evaluation import evaluate, tally
from bci_nodes.decoding.labelled_epochs import cut_epochs, replay
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.quality import electrode_faults
from bci_nodes.eeg.readers import ReadOptions
from bci_nodes.eeg.recording import Block, split
from bci_nodes.reading import read_labelled, read_recording
from bci_nodes.stimuli.schedule import Timing
from p300_core.errors import InputError
from p300_sim.riders.synthetic import calibration_run
from support import data, with_samples


def seven(sitting, run):
    return read_labelled(
        [data(f"eeg/seven-commands/{sitting}/run{run}.mat")], ReadOptions(rate_hz=256)
    )


def test_on_six_real_sittings_it_is_right_quick_and_silent_at_rest():
    evaluations = [
        evaluate(calibrate(seven(name, 1), "fusion").model, seven(name, 2), Stopping())
        for name in ("A1", "A2", "A3", "C", "H", "I")
    ]
    result = tally([outcome for evaluation in evaluations for outcome in evaluation.outcomes])
    assert np.mean([evaluation.auc for evaluation in evaluations]) >= 0.965
    assert result["selections"]["right"] >= 41
    assert result["selections"]["wrong"] == 0
    assert result["idle"]["blocks"] == 42
    assert result["idle"]["fired"] <= 1
    assert result["mean_flashes"] <= 16


def test_false_commands_are_counted_to_the_end_of_each_idle_block():
    model = calibrate(seven("A1", 1), "lda").model
    forced = evaluate(model, seven("A1", 2), Stopping(rule="fixed", sequences=5)).outcomes
    assert tally(forced)["false_per_idle_minute"] == pytest.approx(60 / (35 * 0.21875), rel=0.1)


@pytest.mark.parametrize(("folder", "usable"), [("visual-good", True), ("visual-chance", False)])
def test_the_verdict_on_real_recordings(folder, usable):
    recording = read_labelled(sorted(data(f"eeg/muse/{folder}").glob("*.csv")), ReadOptions())
    assert calibrate(recording, "fusion").model.usable is usable


def test_shuffled_labels_are_unusable():
    assert not calibrate(seven("A2", 1), "fusion", shuffle_seed=0).model.usable


def test_telling_rest_from_attention_is_not_enough_to_be_usable():
    random, recording = np.random.default_rng(0), seven("A2", 1)
    alpha = 20 * np.sin(2 * np.pi * 10 * np.arange(5000) / 256)[:, None]
    blocks = tuple(
        replace(block, targets=random.permutation(block.targets))
        if block.targets.any()
        else replace(block, samples=block.samples + alpha[: len(block.samples)])
        for block in recording.blocks
    )
    result = calibrate(replace(recording, blocks=blocks), "fusion")
    hits, others = result.scores[result.epochs.targets], result.scores[~result.epochs.targets]
    assert np.mean(hits[:, None] > others) > 0.6, "rest itself is easy to tell"
    assert result.model.auc == pytest.approx(0.5, abs=0.05)
    assert not result.model.usable


def test_the_likelihood_ratios_hold_on_new_eeg(synthetic_model):
    """Of the flashes with ratio r, targets should be r times as common as among all."""
    model, later = synthetic_model, calibration_run(5, Timing())
    clean = [
        (label.target, epoch.samples)
        for label, epoch in replay(later, model.labels, model.preprocessing)
        if not model.gate.complaint(epoch.sizes)
    ]
    targets, epochs = map(np.array, zip(*clean, strict=True))
    ratios = np.array(list(map(model.evidence, model.scores(epochs))))
    for low in (-3, -1, 1):
        among = (low < ratios) & (ratios < low + 2)
        seen = np.log(among[targets].mean() / among[~targets].mean())
        assert seen == pytest.approx(ratios[among].mean(), abs=0.6)


def test_earlier_recordings_help_a_short_calibration_but_never_vouch_for_it():
    today, later, earlier = seven("A3", 1), seven("A3", 2), seven("A1", 1)
    short = split(today, 4 / 14)[0]
    models = [calibrate(short, "fusion", earlier=more).model for more in (None, earlier)]
    epochs = cut_epochs(later, models[0].labels, models[0].preprocessing)
    alone, helped = (roc_auc_score(epochs.targets, each.scores(epochs.data)) for each in models)
    assert helped > alone
    assert not calibrate(today, "fusion", earlier=earlier, shuffle_seed=0).model.usable


@pytest.mark.parametrize("decoder", ["fusion", "lda", "swlda"])
def test_units_and_an_offset_do_not_matter_to_training(short_recording, decoder):
    changed = with_samples(short_recording, lambda samples: samples * 1e-6 + 0.06)
    usual, other = (calibrate(r, decoder).model.auc for r in (short_recording, changed))
    assert other == pytest.approx(usual, abs=1e-3)


def test_a_model_is_not_applied_at_another_scale(synthetic_model, short_recording):
    first = replace(short_recording, blocks=short_recording.blocks[:1])
    with pytest.raises(InputError, match="far larger than in calibration"):
        evaluate(synthetic_model, with_samples(first, lambda s: s[:5000] * 45), Stopping())


FAULTS = {
    "flat": lambda wave: 0 * wave + 187_500,
    "railed": lambda wave: (100 * wave).clip(-200, 200),
    "noisy": lambda wave: 50 * wave,
    "not a number": lambda wave: wave * np.nan,
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_electrode_is_named_and_left_out(short_recording, fault, caplog):
    def spoil(samples):
        samples[:, 5] = FAULTS[fault](samples[:, 5])
        return samples

    result = calibrate(with_samples(short_recording, spoil), "fusion")
    assert result.left_out == ("T7",)
    assert "T7" not in result.model.labels
    assert result.model.auc == pytest.approx(
        calibrate(short_recording, "fusion").model.auc, abs=0.02
    )
    assert f"electrode T7 is {fault}" in caplog.text


def test_real_electrodes_and_gaps_are_not_taken_for_faults(real_train):
    samples = real_train.blocks[0].samples.copy()
    samples[1000:20_000] = np.nan
    assert electrode_faults([samples], 240) == [""] * 64


def test_real_blinks_and_jaw_clenches_are_artefacts_and_alpha_is_not():
    """The recording holds blinks, then jaw clenches, then alpha with the eyes closed."""
    path = data("eeg/formats/openbci-gui/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt")
    recording = read_recording(path)
    onsets = np.arange(300, len(recording.blocks[0].samples) - 300, 125)
    block = Block(recording.blocks[0].samples, onsets, 0 * onsets, np.arange(len(onsets)) % 2 == 0)
    recording = replace(recording, blocks=(block,))
    model = calibrate(recording, "fusion").model
    epochs = replay(recording, model.labels, model.preprocessing)
    complaints = [model.gate.complaint(epoch.sizes) for _, epoch in epochs]
    assert all("blink" in complaint for complaint in complaints[5:11])
    assert sum("muscle" in complaint for complaint in complaints[14:26]) >= 4
    assert not any(complaints[55:145])


@pytest.mark.parametrize(("value", "cause"), [(5.0, "flat"), (np.nan, "finite EEG")])
def test_a_dead_amplifier_cannot_train(short_recording, value, cause):
    with pytest.raises(InputError, match=cause):
        calibrate(with_samples(short_recording, lambda s: np.full_like(s, value)), "lda")


def test_too_few_targets_cannot_train(short_recording):
    with pytest.raises(InputError, match="needs 20 of each"):
        calibrate(replace(short_recording, blocks=short_recording.blocks[:1]), "lda")


def test_a_missing_electrode_is_named_and_another_can_stand_in(short_recording):
    with pytest.raises(InputError, match=r"needs POz, CPz; .* --electrode POz=LABEL"):
        calibrate(short_recording, "nearest")
    model = calibrate(short_recording, "nearest", stand_ins={"poz": "pz", "CPz": "Cz"}).model
    assert model.labels == ("Oz", "Pz", "Cz", "Cz")


@pytest.mark.parametrize(
    ("decoder", "stand_ins", "cause"),
    [("sffs", {"CPz": "X9"}, "lacks X9"), ("fusion", {"Cz": "Pz"}, "names no electrode")],
)
def test_a_wrong_stand_in_is_refused(short_recording, decoder, stand_ins, cause):
    with pytest.raises(InputError, match=cause):
        calibrate(short_recording, decoder, stand_ins=stand_ins)


def test_eye_channels_reach_only_the_decoders_that_regress_them_out(short_recording, caplog):
    named = replace(short_recording, labels=("VEOG", *short_recording.labels[1:]))
    assert "VEOG" not in calibrate(named, "lda").model.labels
    model = calibrate(named, "correlation").model
    assert (model.labels[-1], len(model.gate.labels)) == ("VEOG", 15)
    calibrate(short_recording, "correlation")
    assert caplog.text.count("no EOG channel") == 1
