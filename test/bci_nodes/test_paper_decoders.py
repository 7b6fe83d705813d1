import itertools
import json
from dataclasses import replace

import mne
import numpy as np
import pytest
import scipy.io
from scipy import stats
from sklearn.base import clone, is_classifier
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import Ridge
from sklearn.metrics import roc_auc_score
from sklearn.metrics.pairwise import cosine_similarity
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

from bci_nodes.decoding.linear import binned
from bci_nodes.decoding.papers.correlation import Correlation
from bci_nodes.decoding.papers.eog_regression import eog_correction
from bci_nodes.decoding.papers.ica import Ica, unmixing
from bci_nodes.decoding.papers.nearest_neighbour import NearestNeighbour
from bci_nodes.decoding.papers.recipes import PAPER_DECODERS
from bci_nodes.decoding.papers.robust_kalman import RobustKalman, estimate_states, learn_measurement
from bci_nodes.decoding.papers.sffs import (
    Sffs,
    areas_under_roc,
    cross_validated_auc,
    floating_search,
    winsorised,
)
from bci_nodes.decoding.papers.swlda import Swlda, stepwise
from bci_nodes.decoding.recipe import EpochFormat
from bci_nodes.eeg.epochs import EpochCutter
from support import data

STOPLIGHT = ("correlation", "ica", "kalman")


def oddball(rate_hz=128, channels=4, epoch_s=1.0, epochs=120):
    """Noise of unit variance; each third epoch has a P3, largest on the first channel."""
    y = np.arange(epochs) % 3 == 0
    times_s = np.arange(round(epoch_s * rate_hz)) / rate_hz
    X = np.random.default_rng(0).normal(size=(epochs, channels, len(times_s)))
    X[y] += np.outer(8 * 0.5 ** np.arange(channels), np.exp(-(((times_s - 0.4) / 0.05) ** 2)))
    return X, y


def estimator(name, rate_hz=128, eog_channels=0):
    return PAPER_DECODERS[name].estimator(EpochFormat(rate_hz, eog_channels))


def through_json(fitted, blank):
    """What a model file does."""
    for name, value in vars(fitted).items():
        if name.endswith("_"):
            stored = json.dumps(np.asarray(value).tolist(), allow_nan=False)
            setattr(blank, name, np.array(json.loads(stored), dtype=float))
            assert getattr(blank, name).size
    return blank


def p_of_last(features, y):
    """The t-test of the last column's coefficient, by the textbook formula."""
    design = np.column_stack([np.ones(len(y)), features])
    beta, (residual,), *_ = np.linalg.lstsq(design, y, rcond=None)
    freedom = len(y) - design.shape[1]
    error = np.sqrt(residual / freedom * np.linalg.inv(design.T @ design)[-1, -1])
    return 2 * stats.t.sf(abs(beta[-1]) / error, freedom)


@pytest.mark.parametrize("seed", range(4))
def test_stepwise_ends_where_nothing_may_enter_or_leave(seed):
    random = np.random.default_rng(seed)
    features = random.normal(size=(200, 25)) + random.normal(size=(200, 1))
    y = features[:, 3] - 0.5 * features[:, 7] + random.normal(size=200)
    kept = stepwise(features, y, 0.10, 0.15, 60)
    assert {3, 7} <= set(kept)
    for column in range(25):
        p = p_of_last(features[:, [*(k for k in kept if k != column), column]], y)
        assert p <= 0.15 if column in kept else p >= 0.10


def test_stepwise_removes_a_feature_that_later_ones_make_redundant():
    a, b, noise, more = np.random.default_rng(1).normal(size=(4, 500))
    features, y = np.column_stack([a + b + 0.5 * noise, a, b]), a + b + 0.1 * more
    assert stepwise(features, y, 0.10, 0.15, 1) == [0]
    assert sorted(stepwise(features, y, 0.01, 0.02, 60)) == [1, 2]


def test_swlda_has_the_papers_features():
    epochs = np.random.default_rng(0).normal(size=(300, 16, 256))
    np.testing.assert_allclose(binned(epochs, 16), epochs.reshape(300, 16, 16, 16).mean(axis=-1))
    weights = Swlda().fit(epochs, np.arange(300) % 5 == 0).weights_
    assert 0 < np.count_nonzero(weights.any(axis=1)) <= 10


def test_nearest_measures_in_samples_at_256_hz_and_microvolts():
    def epoch(rate_hz, time_s, height_uv):
        samples = np.zeros((4, rate_hz))
        samples[:, round(time_s * rate_hz)] = np.array([0.1, 0.2, -0.3, -0.4]) * height_uv
        samples[0, 0] = -100  # A trough is not a peak.
        return samples

    for rate_hz in (128, 256, 1024):
        X = np.stack([epoch(rate_hz, *peak) for peak in ((0.25, 8), (0.25, 12), (0.75, 2))])
        nearest = NearestNeighbour(rate_hz).fit(X, [1, 1, 0])
        np.testing.assert_allclose(nearest.target_pair_, [64, 10])
        probes = np.stack([epoch(rate_hz, 0.25 + 4 / 256, 13), epoch(rate_hz, 0.625, 10)])
        np.testing.assert_allclose(nearest.decision_function(probes), [-5, -96])
        assert nearest.predict(probes).tolist() == [True, False]
    with pytest.raises(ValueError, match="expected Oz, POz, CPz, Cz"):
        NearestNeighbour().fit(X[:, :3], [1, 1, 0])


def test_correlation_follows_the_papers_rule_at_the_p3_electrode():
    X, y = oddball(channels=3)
    X[y, 0, 10:20] += 50  # Larger than the P3, but too early to be one.
    X[y, 1, 45:55] += 20
    probes = np.random.default_rng(1).normal(size=(200, 3, 128))
    red, yellow = cosine_similarity(probes[:, 1], [X[y, 1].mean(axis=0), X[~y, 1].mean(axis=0)]).T
    assert ((red > yellow) & (red < 0)).any()
    fitted = Correlation(128).fit(X, y)
    np.testing.assert_array_equal(fitted.predict(probes), (red > yellow) & (red > 0))
    np.testing.assert_allclose(fitted.decision_function(probes), red - yellow.clip(0))


def test_ica_undoes_a_known_mixing():
    random = np.random.default_rng(0)
    mixing = random.normal(size=(5, 4))
    gains = np.abs(unmixing(random.laplace(size=(5000, 4)) @ mixing.T, seed=0) @ mixing)
    assert sorted(gains.argmax(axis=1)) == [0, 1, 2, 3]
    assert np.sort(gains / gains.max(axis=1, keepdims=True))[:, :-1].max() < 0.1


def test_ica_finds_the_p3_source_beneath_louder_ones(capsys):
    random = np.random.default_rng(0)
    y = np.arange(600) % 3 == 0
    sources = random.laplace(size=(600, 3, 128)) * [[0.3], [4], [4]]
    sources[y, 0, 40:60] += 2 * np.hanning(20)
    mixing = np.array([[1, 0.5, 0.3], [0.8, -0.6, 0.5], [0.5, 0.2, -1]])
    gains = np.abs(Ica(128).fit(mixing @ sources, y).source_ @ mixing)
    assert gains[1:].max() < 0.02 * gains[0]
    assert not capsys.readouterr().out


def test_the_kalman_matrix_settles_on_the_singular_values_less_the_decay():
    signals = np.random.default_rng(0).normal(size=(2, 12))
    axes, values, _ = np.linalg.svd(signals.T / np.sqrt(np.mean(signals**2)), full_matrices=False)
    measurement = learn_measurement(signals, gain=0.6, decay=0.3)
    expected = axes * (values - 0.3) @ axes.T
    np.testing.assert_allclose(measurement @ measurement.T, expected, atol=1e-6)


def test_the_kalman_state_is_ridge_regression_on_the_heeded_samples():
    random = np.random.default_rng(0)
    x, measurement = random.normal(size=(3, 40)), random.normal(size=(40, 2))
    heeded = random.random(x.shape) < 0.7
    states = estimate_states(x, heeded, measurement, 0.3)
    for state, output, kept in zip(states, x, heeded, strict=True):
        ridge = Ridge(0.3, fit_intercept=False).fit(measurement[kept], output[kept])
        np.testing.assert_allclose(state, ridge.coef_)


def test_the_kalman_filter_ignores_what_is_a_deviation_from_both_averages():
    X, y = oddball(epochs=1200)
    kalman = RobustKalman(128).fit(X, y)
    probes = np.repeat(X[~y].mean(axis=0)[None], 4, axis=0)
    probes[:, :, 100:] += np.array([0.5, 0.8, 1.4, 1e6])[:, None, None]
    near, further, outside, far_outside = kalman.decision_function(probes)
    assert near != pytest.approx(further)
    assert outside == pytest.approx(far_outside)


def test_the_kalman_filter_tells_apart_averages_that_are_much_alike():
    X, y = oddball()
    X += 10 * np.sin(np.arange(128) / 5)
    kalman = RobustKalman(128).fit(X[:60], y[:60])
    assert roc_auc_score(y[60:], kalman.decision_function(X[60:])) > 0.9


def with_blinks(eeg, propagation):
    """Adds blinks to the EEG, and the eye channels after it."""
    random = np.random.default_rng(2)
    peaks = random.uniform(0, eeg.shape[2], (len(eeg), propagation.shape[1], 1))
    eyes = 100 * np.exp(-(((np.arange(eeg.shape[2]) - peaks) / 8) ** 2))
    return np.concatenate([eeg + propagation @ eyes, eyes], axis=1)


PROPAGATION = np.array([[0.4, -0.1], [0.2, 0.05], [0.1, 0.0], [0.05, 0.2]])


def test_eog_regression_finds_a_known_propagation():
    correction = eog_correction(with_blinks(oddball()[0], PROPAGATION), 2)
    np.testing.assert_allclose(correction, np.hstack([np.eye(4), -PROPAGATION]), atol=0.005)


def test_a_dead_eye_channel_gets_no_weight():
    X, _ = oddball()
    X[:, -1] *= 1e-14
    np.testing.assert_array_equal(eog_correction(X, 1), np.eye(3, 4))
    with pytest.raises(ValueError, match="one must be EEG"):
        eog_correction(X, 4)


def test_eog_regression_is_mnes_on_real_blinks():
    path = data("eeg/formats/eeglab-sample-eog/eeglab_data.set")
    with mne.use_log_level("error"):
        raw = mne.io.read_raw_eeglab(path, preload=True)
        eyes = [raw.ch_names[1], raw.ch_names[5]]
        raw.set_channel_types(dict.fromkeys(eyes, "eog"))
        raw.reorder_channels([name for name in raw.ch_names if name not in eyes] + eyes)
        epochs = mne.make_fixed_length_epochs(raw.set_eeg_reference([]), 1.0, preload=True)
        expected = mne.preprocessing.EOGRegression().fit(epochs).coef_
    np.testing.assert_allclose(-eog_correction(epochs.get_data(), 2)[:, -2:], expected, atol=1e-9)


@pytest.mark.parametrize("name", STOPLIGHT)
def test_the_stoplight_decoders_see_through_blinks(name):
    eeg, y = oddball()
    X = with_blinks(eeg, PROPAGATION)
    fitted = estimator(name, eog_channels=2).fit(X[:60], y[:60])
    assert roc_auc_score(y[60:], fitted.decision_function(X[60:])) > 0.95
    restored = through_json(fitted, estimator(name, eog_channels=2))
    np.testing.assert_allclose(restored.decision_function(X), fitted.decision_function(X))


@pytest.mark.parametrize("rate_hz", [128, 250, 1000])
def test_sffs_has_the_papers_features(rate_hz):
    X, y = oddball(rate_hz, channels=3, epoch_s=0.6)
    sffs = Sffs(rate_hz).fit(X, y)
    expected = stats.mstats.winsorize(X[0], (0.025, 0.025), axis=-1)
    np.testing.assert_array_equal(winsorised(X[0], int(sffs.tail_)), expected)
    np.testing.assert_allclose(sffs.instants_, np.arange(15) * 0.04 * rate_hz, atol=0.5)
    assert sffs.weights_.size == 45
    assert 0 < np.count_nonzero(sffs.weights_) <= 15


def test_the_area_under_the_roc_is_scikit_learns_with_ties():
    scores, y = np.random.default_rng(0).integers(5, size=(3, 50)), np.arange(50) % 4 == 0
    np.testing.assert_allclose(areas_under_roc(scores, y), [roc_auc_score(y, s) for s in scores])


def test_sffs_agrees_with_a_brute_force_search_by_scikit_learn():
    random = np.random.default_rng(0)
    y = np.arange(200) % 4 == 0
    features = random.normal(size=(200, 5)) + random.normal(size=(200, 1))
    features += np.outer(y, [1, 0, 0.5, -0.5, 0])
    lda, areas = LinearDiscriminantAnalysis(), {}
    criterion = cross_validated_auc(features, y, 4)
    for size in (1, 2, 3):
        subsets = list(itertools.combinations(range(5), size))
        for subset in subsets:
            folds = cross_val_score(lda, features[:, subset], y, cv=4, scoring="roc_auc")
            areas[subset] = folds.mean()
        np.testing.assert_allclose(criterion(np.array(subsets)), [areas[s] for s in subsets])
    best = max(areas, key=areas.get)

    sffs = Sffs(rate_hz=25, most_features=3).fit(features[:, None], y)
    assert tuple(np.flatnonzero(sffs.weights_)) == best
    expected = lda.fit(features[:, best], y).decision_function(features[:, best])
    np.testing.assert_allclose(sffs.decision_function(features[:, None]), expected, atol=0.06)


def test_the_floating_search_drops_a_first_choice_that_a_pair_beats():
    values = {(0,): 0.7, (0, 1): 0.71, (0, 1, 2): 0.8, (1, 2): 0.85, (1, 2, 3): 0.9}

    def criterion(subsets):
        return np.array([values.get(tuple(sorted(subset)), 0.5) for subset in subsets])

    assert sorted(floating_search(criterion, 5, 3)) == [1, 2, 3]


@pytest.mark.parametrize("name", PAPER_DECODERS)
def test_each_is_a_scikit_learn_classifier(name):
    X, y = oddball()
    pipeline = make_pipeline(FunctionTransformer(), estimator(name))
    assert is_classifier(pipeline)
    assert cross_val_score(pipeline, X, y.astype(int), cv=2, scoring="roc_auc").min() > 0.9
    averages = np.stack([X[~y].mean(axis=0), X[y].mean(axis=0)])
    assert clone(pipeline).fit(X, y).score(averages, [0, 1]) == 1


@pytest.mark.parametrize("name", PAPER_DECODERS)
def test_the_stored_numbers_alone_decide_the_scores(name):
    X, y = oddball()
    fitted, blank = estimator(name).fit(X, y), estimator(name)
    restored = through_json(fitted, blank.set_params(**dict.fromkeys(blank.get_params())))
    np.testing.assert_allclose(restored.decision_function(X), fitted.decision_function(X))
    np.testing.assert_array_equal(restored.predict(X), fitted.predict(X))
    np.testing.assert_allclose(restored.decision_function(X[:1]), fitted.decision_function(X)[:1])


@pytest.mark.parametrize("name", PAPER_DECODERS)
def test_training_repeats_exactly_and_in_any_unit(name):
    X, y = oddball()
    scores = estimator(name).fit(X, y).decision_function(X)
    np.testing.assert_array_equal(estimator(name).fit(X, y).decision_function(X), scores)
    if name != "nearest":
        in_volts = estimator(name).fit(X * 1e-6, y).decision_function(X * 1e-6)
        np.testing.assert_allclose(in_volts, scores, atol=1e-5)


@pytest.mark.parametrize("name", PAPER_DECODERS)
def test_flat_and_copied_channels_and_extreme_epochs_do_no_harm(name):
    X, y = oddball()
    X[:, 1], X[:, 2] = X[:, 0], 0
    fitted = estimator(name).fit(X[:60], y[:60])
    assert roc_auc_score(y[60:], fitted.decision_function(X[60:])) > 0.9
    extremes = X[0] * np.array([0, 1e-200, 1e200])[:, None, None]
    assert np.isfinite(fitted.decision_function(extremes)).all()
    dead = through_json(estimator(name).fit(np.zeros_like(X), y), estimator(name))
    assert np.isfinite(dead.decision_function(X)).all()


@pytest.mark.parametrize(("rate_hz", "channels"), [(1000, 1), (128, 64)])
@pytest.mark.parametrize("name", PAPER_DECODERS)
def test_any_rate_and_montage_will_do(name, rate_hz, channels):
    recipe = PAPER_DECODERS[name]
    X, y = oddball(rate_hz, len(recipe.electrodes) or channels, recipe.preprocessing.epoch_s)
    fitted = estimator(name, rate_hz).fit(X[:60], y[:60])
    assert roc_auc_score(y[60:], fitted.decision_function(X[60:])) > 0.8


@pytest.mark.parametrize("name", PAPER_DECODERS)
def test_bad_training_data_is_refused_with_its_cause(name):
    X, y = oddball()
    for epochs, labels, cause in (
        (X[:, 0], y, "shape"),
        (X * np.nan, y, "not finite"),
        (X, 2 * y - 1, "1 or True"),
        (X, np.zeros_like(y), "0 target"),
    ):
        with pytest.raises(ValueError, match=cause):
            estimator(name).fit(epochs, labels)


def seven_commands(sitting, run, recipe):
    """Epochs, whether each is a target, and a number for each option of each block."""
    labels = ["Fz", "Cz", "P3", "Pz", "P4", "PO7", "PO8", "Oz"]
    stand_ins = {"POz": "Pz", "CPz": "Pz"}
    channels = [labels.index(stand_ins.get(name, name)) for name in recipe.electrodes or labels]
    file = scipy.io.loadmat(data(f"eeg/seven-commands/{sitting}/run{run}.mat"))
    cut = []
    for block, samples in enumerate(file["Signal"]):
        cutter = EpochCutter(recipe.preprocessing, 256)
        for onset in np.flatnonzero(np.diff(file["Flashing"][block].astype(int), prepend=0) > 0):
            target, code = (
                int(file[key][block, onset]) for key in ("StimulusType", "StimulusCode")
            )
            cutter.add_flash(onset / 256, (target, 8 * block + code))
        cutter.add_samples(0, samples[:, channels].astype(float))
        cut += cutter.epochs()
    targets, options = np.array([tag for tag, _ in cut]).T
    return np.stack([epoch.samples for _, epoch in cut]), targets > 0, options


@pytest.mark.parametrize(
    ("name", "least_auc"),
    {
        "swlda": 0.85,
        "sffs": 0.62,
        "nearest": 0.6,
        "correlation": 0.68,
        "ica": 0.68,
        "kalman": 0.6,
    }.items(),
)
def test_each_reads_the_later_runs_of_real_people(name, least_auc):
    recipe = PAPER_DECODERS[name]
    if recipe.preprocessing.low_hz < 0.5:
        # These recordings drift so much that the papers' 0.1 Hz leaves their methods near chance.
        band = replace(recipe.preprocessing, low_hz=1.0, high_hz=12.0)
        recipe = replace(recipe, preprocessing=band)
    areas = []
    for sitting in ("A1", "A2", "A3", "C", "H", "I"):
        X, y, _ = seven_commands(sitting, 1, recipe)
        sizes = np.linalg.norm(X, axis=(1, 2))
        clean = sizes <= 3 * np.median(sizes)
        fitted = estimator(name, 256).fit(X[clean], y[clean])
        X, y, options = seven_commands(sitting, 2, recipe)
        if recipe.averaged:
            groups = [options == option for option in np.unique(options)]
            X, y = np.stack([X[g].mean(axis=0) for g in groups]), [y[g][0] for g in groups]
        areas.append(roc_auc_score(y, fitted.decision_function(X)))
    assert np.mean(areas) > least_auc
