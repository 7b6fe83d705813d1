import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.decoders import DECODERS
from bci_nodes.decoding.model_file import load_model, save_model
from p300_core.errors import InputError
from support import ROOT

SAMPLE = ROOT / "test/samples/format-1.model"
STAND_INS = {
    "nearest": {"POz": "Oz", "CPz": "Cz"},
    "sffs": {"CPz": "CP3"},
    "kalman": {"EOG": "Fp1"},
}


def test_format_1_still_opens_and_scores_as_it_did():
    model = load_model(SAMPLE)
    epoch = np.stack([np.full(80, 2.0), np.repeat([1.0, 3.0], 40)])
    assert (model.labels, model.rate_hz, model.auc) == (("Cz", "Pz"), 100, 0.9)
    assert model.preprocessing.samples(model.rate_hz) == 80
    assert model.scores(epoch[None]) == pytest.approx([2 * 0.5 + 2 * 0.25 - 1 + 3 * 2 - 4])
    assert model.evidence(2.5) == pytest.approx(0.8 * 2.5 - 0.1)


def test_format_1_of_the_default_decoder_scores_as_its_formula_says():
    model = load_model(SAMPLE.with_name("format-1-fusion.model"))
    epoch = np.stack([np.full(80, 2.0), np.repeat([1.0, -1.0], 40)])
    # The prototype is (1, -1) and the source (2, 2), so the covariance is diag(1, 4) + 0.5.
    tangent = np.log([1.5 / 3, 1, 4.5 / 1.5]) @ [1.0, 7.0, 2.0]
    assert model.scores(epoch[None]) == pytest.approx([(1.5 - 3 - 4) / 4 + tangent + 0.25])


def test_format_2_opens_with_its_stages_and_holds_no_eeg():
    model = load_model(path := SAMPLE.with_name("format-2.model"))
    assert [stage.bins for stage in model.stages] == [14, 23, 32]
    assert model.stages[-1].estimator is model.estimator
    assert model.covariance.shape == (3, 3)
    assert model.scores(np.sin(np.arange(3 * 205.0) / 9).reshape(1, 3, 205)) == pytest.approx(
        -0.817033, abs=1e-5
    )
    assert path.stat().st_size < 30_000


@pytest.mark.parametrize("decoder", DECODERS)
def test_a_saved_model_scores_as_before(tmp_path, short_recording, decoder):
    model = calibrate(short_recording, decoder, stand_ins=STAND_INS.get(decoder)).model
    save_model(model, tmp_path / "m")
    loaded = load_model(tmp_path / "m", allow_unusable=True)
    epochs = np.random.default_rng(0).normal(
        size=(5, len(model.labels), model.preprocessing.samples(256))
    )
    np.testing.assert_allclose(loaded.scores(epochs), model.scores(epochs), rtol=1e-12)
    assert np.array_equal(loaded.gate.typical, model.gate.typical)
    arrays = {"estimator": None, "gate": None, "stages": None, "covariance": None}
    assert np.array_equal(loaded.covariance, model.covariance)
    for ours, theirs in zip(model.stages, loaded.stages, strict=True):
        first = epochs[..., : ours.bins]
        assert np.array_equal(ours.spreads, theirs.spreads)
        assert np.allclose(*(each.estimator.decision_function(first) for each in (ours, theirs)))
    assert vars(loaded) | arrays == vars(model) | arrays


def test_saving_keeps_earlier_models_and_never_replaces_another_file(tmp_path):
    model = load_model(SAMPLE)
    for auc in (0.7, 0.8, 0.9):
        save_model(replace(model, auc=auc), tmp_path / "m")
    assert [load_model(tmp_path / name).auc for name in ("m.1", "m.2", "m")] == [0.7, 0.8, 0.9]
    (tmp_path / "ride.mat").write_text("precious")
    with pytest.raises(InputError, match="is not a model"):
        save_model(model, tmp_path / "ride.mat")
    assert (tmp_path / "ride.mat").read_text() == "precious"


def changed(**changes):
    return json.dumps(json.loads(SAMPLE.read_text()) | changes).encode()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (pickle.dumps({"weights": 1}), "not UTF-8 text"),
        (SAMPLE.read_bytes()[:100], "cut short"),
        (changed(version=3), "model format 3"),
        (changed(usable=False), "too near chance"),
        (changed(labels=["Cz"]), "damaged"),
        (changed(typical_sizes=[[0, 1, 1]] * 2), "typical_sizes"),
        (changed(fitted={"__class__": 1}), "damaged"),
        (changed(decoder="oracle"), "unknown decoder 'oracle'"),
    ],
)
def test_a_bad_model_is_refused_with_the_cause(tmp_path, content, cause):
    (tmp_path / "m").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        load_model(tmp_path / "m")


values = st.recursive(st.none() | st.floats() | st.integers() | st.text(max_size=3), st.lists)


@given(st.sampled_from([*json.loads(SAMPLE.read_text()), "weights_", "bias_"]), values)
def test_any_damage_gives_a_clear_error_or_a_working_model(tmp_path_factory, key, value):
    path = tmp_path_factory.getbasetemp() / "damaged.model"
    fitted = json.loads(SAMPLE.read_text())["fitted"]
    path.write_bytes(
        changed(fitted=fitted | {key: value}) if key in fitted else changed(**{key: value})
    )
    try:
        model = load_model(path)
    except InputError as error:
        outcome = str(error).startswith(str(path))
    else:
        epoch = np.ones((1, len(model.labels), model.preprocessing.samples(model.rate_hz)))
        outcome = np.isfinite(model.scores(epoch)).all()
    assert outcome
