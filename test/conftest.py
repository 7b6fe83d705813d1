import gc
import shutil
import subprocess
import sys
from dataclasses import replace

import pytest
from hypothesis import HealthCheck, settings

import uno
from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.decoders import DEFAULT_DECODER
from bci_nodes.decoding.evaluation import evaluate
from bci_nodes.decoding.stopping import Stopping
from bci_nodes.eeg.readers import ReadOptions
from bci_nodes.reading import read_labelled
from bci_nodes.stimuli.schedule import Timing
from p300_sim.riders.synthetic import calibration_run
from support import ROOT, competition

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: item.get_closest_marker("last") is not None)
    gc.freeze()  # Or each full collection would go through all that was imported.


@pytest.fixture(scope="session")
def synthetic_model():
    return calibrate(calibration_run(0, Timing()), DEFAULT_DECODER).model


@pytest.fixture(scope="session")
def short_recording():
    return calibration_run(7, Timing(), blocks=6, sequences=8)


@pytest.fixture(scope="session")
def real_train():
    return read_labelled(competition("010"), ReadOptions())


@pytest.fixture(scope="session")
def real_test():
    return read_labelled(competition("011"), ReadOptions())


@pytest.fixture(scope="session")
def real_letter(real_test):
    """One block, without most of the EEG before it."""
    block = real_test.blocks[2]
    first, last = block.onsets[0] - 5 * 240, block.onsets[-1] + 2 * 240
    cut = replace(block, samples=block.samples[first:last], onsets=block.onsets - first)
    return replace(real_test, blocks=(cut,))


@pytest.fixture(scope="session")
def real_outcome(real_model, real_letter):
    (outcome,) = evaluate(real_model, real_letter, Stopping()).outcomes
    return outcome.wanted, outcome.decision.flashes


@pytest.fixture(scope="session")
def real_model(real_train):
    return calibrate(real_train, DEFAULT_DECODER).model


@pytest.fixture(scope="session")
def firmware(tmp_path_factory):
    return uno.build(tmp_path_factory.mktemp("firmware"))


@pytest.fixture
def board(firmware, tmp_path):
    board = uno.Uno(firmware, tmp_path / "ttyACM0")
    yield board
    board.close()


@pytest.fixture(scope="session")
def plug_in(tmp_path_factory):
    """A folder for PYTHONPATH, into which pip has installed the example."""
    folder = tmp_path_factory.mktemp("plug_in")
    source = shutil.copytree(ROOT / "examples/plugin", folder / "source")
    words = ["install", "--quiet", "--target", folder / "site", source]
    subprocess.run([sys.executable, "-m", "pip", *words], check=True)
    return folder / "site"
