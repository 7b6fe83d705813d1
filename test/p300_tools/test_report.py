import base64
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import stats

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.forecast import forecast
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.paradigms.wheelchair import WHEELCHAIR
from bci_nodes.paradigms.wheelchair.layout import PolarGrid, layout
from bci_nodes.stimuli.schedule import Timing
from p300_tools.reports.calibration import calibration_report
from p300_tools.reports.plots import r_squared


def predicted(calibration):
    return forecast(calibration, layout(PolarGrid()), Timing(), Stopping())


def test_r_squared_is_the_squared_correlation_with_the_class():
    epochs, targets = np.random.default_rng(0).normal(size=(50, 2, 3)), np.arange(50) % 4 == 0
    expected = stats.pearsonr(epochs[:, 1, 2], targets.astype(float)).statistic ** 2
    assert r_squared(epochs, targets)[1, 2] == pytest.approx(expected)


def test_the_forecast_for_gaussian_scores_agrees_with_the_integral(short_recording):
    calibration = replace(calibrate(short_recording, "lda"), artefacts=0)
    scores = np.empty(len(targets := calibration.epochs.targets))
    for kind, mean in ((targets, 1.0), (~targets, 0.0)):
        scores[kind] = stats.norm.ppf((np.arange(kind.sum()) + 0.5) / kind.sum(), mean)

    def beats(rivals, sequences):
        return stats.norm(sequences**0.5).expect(lambda x: stats.norm.cdf(x) ** rivals)

    accuracy = predicted(replace(calibration, scores=scores)).accuracy_by_sequences
    expected = [beats(3, sequences) * beats(4, sequences) for sequences in (1, 4, 9)]
    np.testing.assert_allclose(accuracy[[0, 3, 8]], expected, atol=0.035)


@pytest.mark.parametrize(("shuffle_seed", "verdict"), [(None, "<b>Usable<"), (0, "<b>Unusable<")])
def test_the_report_stands_alone_and_users_text_stays_text(
    short_recording, tmp_path, shuffle_seed, verdict
):
    labels = (*short_recording.labels[:-1], "<b>$\\oops$")
    recording = replace(short_recording, source="<script>.mat", labels=labels)
    calibration = calibrate(recording, "fusion", shuffle_seed=shuffle_seed)
    page = calibration_report(
        calibration, predicted(calibration), recording, None, tmp_path / "m", WHEELCHAIR
    )
    assert verdict in page
    assert f"{calibration.model.auc:.3f}" in page
    assert "&lt;script&gt;.mat" in page
    assert not re.search(r"<script|<link|<b>\$|https?:", page)
    sources = re.findall(r'src="([^"]*)"', page)
    assert len(sources) == 5
    for source in sources:
        picture = base64.b64decode(source.removeprefix("data:image/svg+xml;base64,"))
        assert ElementTree.fromstring(picture).tag.endswith("svg")
