"""`from bci_nodes import ...`"""

import re
import subprocess
import sys

import mne
import numpy as np
import pytest
from sklearn.base import clone
from sklearn.model_selection import cross_val_score

import bci_nodes
from bci_nodes import InputError, OnlineSelector, P300Classifier, to_epochs
from bci_nodes.decoding.decoders import DECODERS
from bci_nodes.decoding.evaluation import screen_of
from bci_nodes.decoding.labelled_epochs import cut_epochs
from support import ROOT, competition, data, write_mat

WITHOUT_ROS = """\
import sys
sys.modules.update(dict.fromkeys(["rclpy", "p300_nav", "std_msgs", "pylsl", "pygame"]))
"""


@pytest.fixture(scope="module")
def epochs(short_recording):
    return to_epochs(short_recording)


def test_the_manuals_examples_run_without_ros_and_print_what_it_says(tmp_path):
    for name in ("run1.mat", "run2.mat"):
        (tmp_path / name).symlink_to(data(f"eeg/seven-commands/A1/{name}"))
    page = (ROOT / "docs/python-api.md").read_text()
    code, printed = (re.findall(rf"```{kind}\n(.*?)```", page, re.S) for kind in ("python", "text"))
    words = [sys.executable, "-c", WITHOUT_ROS + "".join(code)]
    ran = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    got, said = (re.split(r"([\d.]+)", text) for text in (ran.stdout, "".join(printed)))
    assert got[::2] == said[::2]
    assert list(map(float, got[1::2])) == pytest.approx(list(map(float, said[1::2])), abs=0.011)
    assert [name for name in bci_nodes.__all__ if f"`{name}" not in page] == []


def test_epochs_are_a_rides_own_in_volts(short_recording, epochs):
    own = cut_epochs(short_recording, short_recording.labels, DECODERS["fusion"].preprocessing)
    assert isinstance(epochs, mne.BaseEpochs)
    assert (epochs.ch_names, epochs.tmin) == (list(short_recording.labels), 0)
    np.testing.assert_allclose(epochs.get_data(units="uV"), own.data)
    np.testing.assert_allclose(epochs["target"].get_data(units="uV"), own.data[own.targets])
    onsets = np.concatenate([block.onsets for block in short_recording.blocks])
    np.testing.assert_array_equal(epochs.events[:, 0], onsets)


def test_the_events_of_joined_files_stay_in_order():
    joined = bci_nodes.read_recording(*map(str, competition("010")))
    events = to_epochs(joined).events
    assert len(events) == joined.flashes
    assert (np.diff(events[:, 0]) > 0).all()


def test_the_classifier_takes_epochs_or_arrays_in_any_unit_with_any_two_labels(epochs):
    volts, y = epochs.get_data(), epochs.events[:, 2]
    usual = cross_val_score(P300Classifier(), volts, y, cv=3, scoring="roc_auc")
    assert usual.mean() > 0.73
    names = np.where(y == 2, "Target", "NonTarget")
    for given, labels in ((epochs, y), (1e6 * volts, y == 2), (volts, names)):
        scores = cross_val_score(P300Classifier(), given, labels, cv=3, scoring="roc_auc")
        np.testing.assert_allclose(scores, usual, atol=0.005)
    fitted = clone(P300Classifier("lda")).fit(epochs, names)
    assert (fitted.predict(volts) == names).mean() > 0.85
    shuffled = np.random.default_rng(0).permutation(y)
    assert cross_val_score(P300Classifier(), volts, shuffled, scoring="roc_auc").mean() < 0.6


def test_the_classifier_names_what_is_wrong(epochs):
    volts, y = epochs.get_data(), epochs.events[:, 2]
    for given, labels, cause in (
        (volts[:, 0], y, "shape"),
        (volts, np.arange(len(y)) % 3, "two labels"),
        (volts * np.nan, y, "not finite"),
    ):
        with pytest.raises(ValueError, match=cause):
            P300Classifier().fit(given, labels)
    with pytest.raises(ValueError, match="fitted on epochs of shape"):
        P300Classifier("lda").fit(volts, y).predict(volts[:, :3])


@pytest.mark.parametrize("chunk", [7, 256, 10**9])
def test_the_selector_decides_as_evaluate_does_whatever_the_chunks(
    real_model, real_letter, real_outcome, chunk
):
    screen, block = screen_of(real_letter), real_letter.blocks[0]
    selector = OnlineSelector(real_model, screen.groups.values(), real_letter.labels)
    for onset, code in zip(block.onsets, block.codes, strict=True):
        selector.flash(onset / real_letter.rate_hz, screen.groups[code])
    samples = block.samples[: block.onsets[-1] + 240]
    made = [d for at in range(0, len(samples), chunk) for d in selector.feed(samples[at:][:chunk])]
    assert (made[0].option, made[0].flashes) == real_outcome
    assert sum(selector.probabilities.values()) <= 1


def test_bad_input_is_named(synthetic_model, short_recording, tmp_path):
    selector = OnlineSelector(synthetic_model, ["left", "right"])
    write_mat(path := tmp_path / "run.mat", short_recording)
    for call, cause in (
        (lambda: selector.feed(np.zeros((16, 100))), r"shape \(sample, 16\)"),
        (lambda: selector.flash(0, "rigth"), "did you mean 'right'"),
        (lambda: OnlineSelector(synthetic_model, ["a", "b"], confidense=0.9), "'confidence'"),
        (lambda: bci_nodes.read_recording(path, rate=256), "did you mean 'rate_hz'"),
        (lambda: bci_nodes.read_recording(tmp_path / "absent.edf"), "absent.edf"),
        (lambda: bci_nodes.calibrate(short_recording, "fuson"), "did you mean 'fusion'"),
    ):
        with pytest.raises(InputError, match=cause):
            call()
