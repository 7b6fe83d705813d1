"""Other labs' BIDS data sets."""

import json

import edfio
import numpy as np
import pytest
import scipy.io

from bci_nodes.eeg.readers import ReadOptions
from bci_nodes.reading import read_recording
from p300_core.errors import InputError

LABELS = ["Cz", "Pz", "Oz", "left", "chest"]
EEG_UV = np.random.default_rng(0).normal(0, 30, (1024, 5))
NAME = "sub-07_ses-a_task-speller_run-1"
CHANNELS = """name type units status
Cz EEG mV good
Pz EEG mV n/a
Oz EEG mV bad
left VEOG mV good
chest ECG mV good
"""
EVENTS = """onset duration trial_type value response_time
-0.5 n/a start n/a n/a
0.5 0.1 NonTarget 11 n/a
1.0 0.1 Target 12 0.41
n/a n/a response 99 n/a
1.5 n/a NonTarget 11 n/a
"""


def write_edf(path):
    """In millivolts, which only channels.tsv says."""
    signals = [edfio.EdfSignal(EEG_UV[:, n] / 1000, 256, label=s) for n, s in enumerate(LABELS)]
    edfio.Edf(signals, annotations=[edfio.EdfAnnotation(3, None, "Target")]).write(path)


def write_brainvision(path):
    path.with_suffix(".eeg").write_bytes(EEG_UV.astype("<f4").tobytes())
    path.write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\n"
        f"DataFile={path.stem}.eeg\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\n"
        "NumberOfChannels=5\nSamplingInterval=3906.25\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n"
        "[Channel Infos]\n" + "".join(f"Ch{n}={n},,1,uV\n" for n in range(1, 6))
    )


def write_eeglab(path):
    places = np.rec.fromarrays([LABELS], names=["labels"])
    sizes = {"nbchan": 5, "pnts": 1024, "trials": 1, "srate": 256.0, "xmin": 0.0, "event": []}
    scipy.io.savemat(path, {"data": EEG_UV.T / 1000, "chanlocs": places, **sizes}, appendmat=False)


def data_set(root, write=write_edf, suffix=".edf", events=EVENTS, **description):
    (folder := root / "sub-07/ses-a/eeg").mkdir(parents=True)
    write(path := folder / f"{NAME}_eeg{suffix}")
    (folder / f"{NAME}_events.tsv").write_text(events.replace(" ", "\t"))
    (root / "task-speller_events.tsv").write_text("onset\tduration\n")
    (root / "task-speller_channels.tsv").write_text(CHANNELS.replace(" ", "\t"))
    (root / "task-rest_channels.tsv").write_text("name\ttype\nCz\tMISC\n")
    (root / "task-speller_eeg.json").write_text(json.dumps(description))
    return path


def flashes(path, **options):
    (block,) = read_recording(path, ReadOptions(**options)).blocks
    return block.onsets.tolist(), block.targets.tolist()


EXPECTED = ([128, 256, 384], [False, True, False])


@pytest.mark.parametrize(
    ("write", "suffix"), [(write_edf, ".edf"), (write_brainvision, ".vhdr"), (write_eeglab, ".set")]
)
def test_the_sidecars_count_wherever_they_are_inherited_from(tmp_path, caplog, write, suffix):
    path = data_set(tmp_path, write, suffix)
    recording = read_recording(path)
    assert recording.labels == ("Cz", "Pz", "Oz", "EOG left")
    samples = recording.blocks[0].samples
    np.testing.assert_allclose(samples[:, [0, 1, 3]], EEG_UV[:, [0, 1, 3]], atol=0.01)
    assert np.isnan(samples[:, 2]).all()
    assert [record.getMessage().partition(": ")[2] for record in caplog.records] == [
        "left out 1 events that have no onset",
        "channel Oz is marked bad, and is not used",
    ]
    for given in (tmp_path, path.parent, path.with_name(f"{NAME}_events.tsv")):
        assert flashes(given) == EXPECTED


@pytest.mark.parametrize(
    ("columns", "other", "target", "said"),
    [
        ("value", "11", "12", ("11", "12")),
        ("trial_type value block", "n/a 1.0 1", "n/a 2.0 2", ("1", "2")),
        ("trial_type", "Stimulus/S1", "Stimulus/S2", ("S 1", "S 2")),
        ("trial_type is_target", "flash 0", "flash 1", ("is_target/0", "is_target/1")),
    ],
)
def test_flags_name_the_cells_of_any_column(tmp_path, columns, other, target, said):
    events = f"onset duration {columns}\n0.5 0 {other}\n1 0 {target}\n1.5 0 {other}\n"
    path = data_set(tmp_path, events=events)
    assert flashes(path, non_target=said[:1], target=said[1:]) == EXPECTED


def test_a_number_that_is_both_a_type_and_a_value_must_be_told_apart(tmp_path):
    path = data_set(tmp_path, events="onset trial_type value\n0.5 2 1\n1 1 2\n1.5 2 1\n")
    with pytest.raises(InputError, match="could be trial_type/2 or value/2"):
        flashes(path, target=["2"], non_target=["1"])
    assert flashes(path, target=["value/2"], non_target=["value/1"]) == EXPECTED


def test_a_table_that_a_spreadsheet_saved_reads_the_same(tmp_path):
    path = data_set(tmp_path)
    text = "Events\n\n" + EVENTS.replace(" ", ";").replace(".", ",").replace("l_type", "l Type")
    path.with_name(f"{NAME}_events.tsv").write_text(text, "utf-16", newline="\r\n")
    assert flashes(path) == EXPECTED


def test_a_channel_under_another_name_is_taken_in_order_with_a_warning(tmp_path, caplog):
    path = data_set(tmp_path)
    text = CHANNELS.replace(" ", "\t").replace("Cz", "vertex")
    (tmp_path / "sub-07/sub-07_channels.tsv").write_text(text)
    np.testing.assert_allclose(
        read_recording(path).blocks[0].samples[:, 0], EEG_UV[:, 0], atol=0.01
    )
    assert "has other names for Cz" in caplog.text


def test_gaps_cuts_and_another_rate_are_heeded(tmp_path, caplog):
    events = EVENTS + "2 0.5 BAD_ACQ_SKIP n/a n/a\n3 0 boundary n/a n/a\n"
    samples = read_recording(data_set(tmp_path, events=events, SamplingFrequency=512))
    missing = np.flatnonzero(np.isnan(samples.blocks[0].samples[:, 0]))
    assert missing.tolist() == [*range(512, 640), 768]
    assert "its eeg.json says 512 Hz" in caplog.text


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        (f"{NAME}_events.tsv", "onset\tvalue\nsoon\t1\n", "line 2: the onset 'soon' is no number"),
        (f"{NAME}_events.tsv", "onset\tvalue\n1\n", "line 2 has 1 cells, not 2"),
        (f"{NAME}_events.tsv", "time\tvalue\n1\t1\n", "no column 'onset'"),
        (f"{NAME}_eeg.json", "{", "line 1 is not JSON"),
        (f"{NAME}_eeg.json", '{"RecordingType": "epoched"}', "cut into epochs"),
        (f"{NAME}_eeg.json", '{"p300_nav": {"version": 2}}', "version 2 needs a newer p300_nav"),
        ("sub-07_ses-a_task-speller_run-2_eeg.edf", "", "2 recordings.*run-1_eeg.*run-2_eeg"),
    ],
)
def test_bad_input_is_named(tmp_path, name, text, cause):
    data_set(tmp_path).with_name(name).write_text(text)
    with pytest.raises(InputError, match=cause):
        read_recording(tmp_path)
