from dataclasses import replace

import numpy as np
import pytest

from bci_nodes.eeg.readers import ReadOptions
from bci_nodes.eeg.recording import join, refuse_overlap, split
from bci_nodes.reading import read_recording
from p300_core.errors import InputError
from support import data, write_mat


def read(path, rate_hz=None):
    return read_recording(path, ReadOptions(rate_hz=rate_hz))


def test_competition_ii_spells_its_published_words(real_train, real_test):
    matrix = ["ABCDEF", "GHIJKL", "MNOPQR", "STUVWX", "YZ1234", "56789_"]
    codes = [sorted(block.target_codes) for block in real_train.blocks + real_test.blocks]
    assert "".join(matrix[row - 7][column - 1] for column, row in codes) == "CATDOGHATHAT"
    assert (real_train.rate_hz, real_train.flashes, real_train.targets) == (240, 1080, 180)
    montage = data("eeg/competition-iib/eloc64.txt").read_text().split()[3::4]
    assert [name.lower() for name in real_train.labels] == [n.strip(".").lower() for n in montage]


def test_competition_iii_layout_has_separate_blocks_some_of_them_idle():
    path = data("eeg/seven-commands/A1/run1.mat")
    recording = read(path, 256)
    assert [len(block.onsets) for block in recording.blocks] == [70] * 14
    assert sum(not block.targets.any() for block in recording.blocks) == 7
    assert recording.options == tuple({code} for code in range(1, 8))
    with pytest.raises(InputError, match="--rate HZ"):
        read(path)


def test_an_unlabelled_run_is_read_but_cannot_train():
    recording = read(data("eeg/competition-iib/AAS012R03.mat"))
    assert recording.flashes == 540
    with pytest.raises(InputError, match="does not say which flashes were targets"):
        join([recording])


def test_padding_is_trimmed_and_flashes_in_it_are_dropped(tmp_path, short_recording, caplog):
    samples = short_recording.blocks[0].samples.copy()
    end = short_recording.blocks[-1].onsets[-2]
    samples[end:] = 0
    found = read(write_mat(tmp_path / "a.mat", short_recording, signal=samples), 256)
    assert (len(found.blocks[0].samples), found.flashes) == (end, short_recording.flashes - 2)
    assert "dropped 2 flashes" in caplog.text


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"Flashing": None}, r"no variable Flashing \(found: signal, StimulusCode"),
        ({"signal": "text"}, "signal is not an array of real numbers"),
        ({"StimulusCode": np.ones(5)}, r"StimulusCode has shape \(1, 5\)"),
        ({"signal": np.zeros((0, 0))}, "signal has shape"),
    ],
)
def test_a_wrong_variable_is_named(tmp_path, short_recording, changes, cause):
    with pytest.raises(InputError, match=f"a.mat: {cause}"):
        read(write_mat(tmp_path / "a.mat", short_recording, **changes), 256)


@pytest.mark.parametrize("kept", [1, 100, 130, 5000, -10])
def test_a_file_that_was_cut_short_is_refused(tmp_path, short_recording, kept):
    path = write_mat(tmp_path / "a.mat", short_recording)
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(InputError, match=r"a\.mat: "):
        read(path, 256)


@pytest.mark.parametrize("fraction", [0.3, 0.5, 0.61])
def test_a_split_is_by_time_and_no_epoch_straddles_it(short_recording, fraction):
    earlier, later = split(short_recording, fraction)
    assert later.flashes == short_recording.flashes - round(fraction * short_recording.flashes)
    assert later.blocks[0].onsets[0] - earlier.blocks[-1].onsets[-1] >= 256


def test_the_layout_survives_joining_and_splitting(real_train):
    cells = {frozenset((column, row)) for column in range(1, 7) for row in range(7, 13)}
    assert all(set(part.options) == cells for part in split(real_train, 0.5))
    assert not join([real_train, replace(real_train, options=(frozenset([1]),))]).options


def test_joining_matches_channels_by_name_and_can_do_without_eye_channels(short_recording):
    def named(*labels):
        samples = short_recording.blocks[0].samples[:, : len(labels)]
        blocks = tuple(replace(block, samples=samples) for block in short_recording.blocks)
        return replace(short_recording, labels=labels, blocks=blocks)

    like, other = named("T7", "EOG left", "Cz"), named("EEG cz-Ref", "T3")
    joined = join([other], like)
    assert (join([like]).labels, joined.labels) == (like.labels, ("T7", "Cz"))
    assert np.array_equal(joined.blocks[0].samples, other.blocks[0].samples[:, ::-1])
    with pytest.raises(InputError, match="lacks T7"):
        join([named("Cz")], like)


def test_testing_on_training_data_is_refused(real_train, real_test):
    refuse_overlap(real_train, real_test)
    with pytest.raises(InputError, match="also in the training files"):
        refuse_overlap(real_train, join([real_test, replace(real_train, source="copy.mat")]))
