"""A sample or two that were lost, against the EEG that lost none."""

import numpy as np
import pytest

from bci_nodes.decoding.labelled_epochs import cut_epochs
from bci_nodes.decoding.top_up import TopUp
from bci_nodes.eeg.calibration_log import CalibrationLog
from bci_nodes.eeg.epochs import EpochCutter, Preprocessing
from bci_nodes.eeg.frame import Frame
from bci_nodes.eeg.signal_watch import SignalWatch
from bci_nodes.reading import read_recording
from bci_nodes.stimuli.offer import Flash, Offer, State
from p300_sim.riders.synthetic import LABELS, RATE_HZ, SyntheticBrain

BAND, ONSETS = Preprocessing(1, 16, 0.8, order=3), np.arange(300, 2300, 47)
EEG = SyntheticBrain(np.random.default_rng(0), 0.0).until(10)[1] + 5e4
ROWS = np.arange(len(EEG))


def losing(share):
    """The first loss is early, and the last samples arrive."""
    return (np.random.default_rng(1).random(len(EEG)) > share) & (ROWS != 9) | (ROWS > 2550)


def frames(kept, eeg=EEG):
    rows = ROWS[kept]
    for run in np.split(rows, np.flatnonzero((np.diff(rows) > 1) | (rows[1:] % 8 == 0)) + 1):
        yield Frame(run[0] / RATE_HZ, RATE_HZ, LABELS, eeg[run], not kept[run[0] - 1])


def blanked(kept, eeg=EEG):
    """As a file's reader gives it."""
    for run in np.split(ROWS, len(ROWS) // 5):
        yield Frame(run[0] / RATE_HZ, RATE_HZ, LABELS, np.where(kept[run, None], eeg[run], np.nan))


def cut(frames):
    cutter, epochs = EpochCutter(BAND, RATE_HZ), []
    for onset in ONSETS:
        cutter.add_flash(onset / RATE_HZ, None)
    for frame in frames:
        cutter.add_samples(frame.start_s, frame.samples_uv, frame.after_gap)
        epochs += [epoch.samples for _, epoch in cutter.epochs() if epoch]
    return np.array(epochs)


def watched(frames):
    watch = SignalWatch()
    for frame in frames:
        watch.add(frame)
    return watch.quality()


@pytest.mark.parametrize("mains_hz", [49.9, 60])
@pytest.mark.parametrize("delivered", [frames, blanked])
def test_two_percent_of_loss_costs_no_epoch_and_hardly_changes_one(delivered, mains_hz):
    eeg = EEG + 300 * np.sin(2 * np.pi * mains_hz * ROWS / RATE_HZ)[:, None]
    whole, bridged = (cut(delivered(losing(share), eeg)) for share in (0, 0.02))
    assert len(bridged) == len(ONSETS)
    assert np.std(bridged - whole) < 0.05 * np.std(whole)


def test_it_is_told_and_halts_nothing_but_dense_or_longer_loss_does():
    quality = watched(frames(losing(0.02)))
    assert (str(quality), quality.fault(LABELS)) == ("a few samples are lost, and bridged", "")
    assert quality.received == pytest.approx(0.98, abs=0.01)
    for kept in (losing(0.15), ROWS % 200 > 2):
        assert watched(frames(kept)).fault(LABELS) == "the EEG has too many gaps"
        assert len(cut(frames(kept))) == len(cut(blanked(kept))) == 0


def test_a_files_cut_is_not_taken_for_a_lost_sample():
    touched = (ONSETS > 1000 - 0.8 * RATE_HZ) & (ONSETS < 1001 + 0.5 * RATE_HZ)
    assert len(cut(blanked(ROWS != 1000))) == len(ONSETS) - touched.sum()
    assert len(cut(frames(ROWS != 1000))) == len(ONSETS)


def test_a_calibration_file_and_a_top_up_keep_the_gaps_and_train_as_the_ride_decodes(
    tmp_path, synthetic_model
):
    kept = losing(0.02) & ~np.isin(ROWS, [ONSETS[5], ONSETS[5] + 1])
    log = CalibrationLog(tmp_path / "a.csv", next(frames(kept)), [])
    top_up = TopUp(synthetic_model)
    top_up.offer(Offer(1, State.CALIBRATING, (), (), flashing=True, cue="a"))
    for number, onset in enumerate(ONSETS):
        log.add_flash(onset / RATE_HZ, 1 + number % 2, number % 2 == 0, 1)
        top_up.add_flash(Flash(1, onset / RATE_HZ, ("ab"[number % 2],)))
    for frame in frames(kept):
        log.add_frame(frame)
        top_up.add_frame(frame)
    log.close()
    for recording in (read_recording(tmp_path / "a.csv"), top_up.recording()):
        (block,) = recording.blocks
        np.testing.assert_array_equal(np.isfinite(block.samples[:, 0]), kept)
        assert np.abs(block.onsets - ONSETS).max() <= 2
        exact = block.onsets == ONSETS
        trained = cut_epochs(recording, LABELS, BAND).data
        np.testing.assert_allclose(trained[exact], cut(frames(kept))[exact], atol=0.5)
