"""The T9 paper's calibration."""

from dataclasses import replace

import numpy as np
import pytest

from bci_nodes.decoding.model_file import load_model, save_model
from bci_nodes.decoding.papers.repetitions import calibrate_with_search, fewest_repetitions
from bci_nodes.paradigms.drone.layout import FIRST_STAGE
from p300_core.errors import InputError
from p300_sim.riders.cued_runs import cued_run
from support import ROOT, timing_of, with_samples


@pytest.fixture(scope="module")
def recording():
    cues = ["up", "up", *(option.name for option in FIRST_STAGE.options)]
    return cued_run("drone", 1, timing_of("drone"), cues, 14)


@pytest.mark.parametrize(
    ("enough_from", "most", "found", "tried"),
    [
        (8, 20, 8, [10, 9, 8, 7]),
        (13, 20, 13, [10, 11, 12, 13]),
        (1, 3, 1, [3, 2, 1]),
        (99, 12, 12, [10, 11, 12]),
    ],
)
def test_the_search_walks_from_ten_to_the_fewest_that_keep_90_percent(
    enough_from, most, found, tried
):
    result, accuracies = fewest_repetitions(
        lambda r: 29 / 32 if r >= enough_from else 28 / 32, most
    )
    assert (result, list(accuracies)) == (found, tried)


def test_only_the_first_two_trials_train_and_the_model_keeps_its_repetitions(recording, tmp_path):
    calibration, search = calibrate_with_search(recording, "nearest")
    model = calibration.model
    assert (model.labels, model.usable, search.trials) == (("Oz", "POz", "CPz", "Cz"), True, 8)
    assert 0.22 < model.estimator.target_pair_[0] / 256 < 0.3

    third = recording.blocks[2].onsets[0]
    changed = with_samples(recording, lambda uv: np.concatenate([uv[:third], -uv[third:]]))
    other = calibrate_with_search(changed, "nearest")[0].model
    np.testing.assert_allclose(other.estimator.target_pair_, model.estimator.target_pair_)
    assert not other.usable

    save_model(model, tmp_path / "m")
    assert load_model(tmp_path / "m").repetitions == search.repetitions


def test_shuffled_labels_and_too_few_trials_give_no_usable_model(recording):
    assert not calibrate_with_search(recording, "nearest", shuffle_seed=0)[0].model.usable
    with pytest.raises(InputError, match="needs 7 or more cued trials"):
        calibrate_with_search(replace(recording, blocks=recording.blocks[:6]), "nearest")


def test_format_1_with_repetitions_opens_and_one_without_is_saved_without(tmp_path):
    model = load_model(ROOT / "test/samples/format-1-repetitions.model")
    epoch = np.zeros((1, 4, 128))
    epoch[0, 0, 34] = 11
    assert (model.repetitions, model.scores(epoch)[0]) == (12, pytest.approx(-5))
    save_model(replace(model, repetitions=0), tmp_path / "m")
    assert "repetitions" not in (tmp_path / "m").read_text()
