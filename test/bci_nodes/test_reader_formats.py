"""The binary formats, against MNE's and SciPy's arrays and what the recorders published."""

import json
import shutil
import subprocess
import sys

import mne
import numpy as np
import pytest
import pyxdf
import scipy.io

from bci_nodes.eeg.readers import ReadOptions
from bci_nodes.eeg.recording import join
from bci_nodes.reading import read_recording
from p300_core.errors import InputError
from p300_tools.cli import main
from support import data, write_xdf

EEG = np.random.default_rng(0).normal(0, 30, (2560, 3)).astype(np.float32)
ESSENTIALS = "formats/xdf-bci-essentials/sub-P001_ses-S001_task-P300Checkboard_run-001_eeg.xdf"
EEGLAB = "formats/eeglab-sample-eog/eeglab_data.set"
BRAINVISION = "formats/mne-formats/test.vhdr"


def shared(name, **options):
    return read_recording(data(f"eeg/{name}"), ReadOptions(**options))


def copied(name, folder):
    """With its companions."""
    path = data(f"eeg/{name}")
    for suffix in {".vhdr": (".vmrk", ".eeg"), ".set": (".fdt",)}.get(path.suffix, ()):
        shutil.copyfile(path.with_suffix(suffix), folder / path.with_suffix(suffix).name)
    return shutil.copyfile(path, folder / path.name)


def summary(recording):
    counts = (recording.flashes, recording.targets, len(recording.blocks), len(recording.options))
    return (len(recording.eeg_labels), recording.rate_hz, *counts)


@pytest.mark.parametrize(
    ("name", "electrodes", "eyes"),
    [
        ("formats/mne-formats/test.edf", 136, 0),
        ("formats/mne-formats/test.bdf", 66, 3),
        ("formats/mne-formats/test_bdf_stim_channel.bdf", 3, 0),
        (BRAINVISION, 26, 0),
        (EEGLAB, 30, 2),
        ("spellers/openvibe-7x7.gdf", 8, 0),
    ],
)
def test_samples_are_mnes_in_microvolts(name, electrodes, eyes, capsys):
    recording = shared(name)
    assert capsys.readouterr().out == ""
    raw = mne.io.read_raw(data(f"eeg/{name}"), verbose="error")
    assert (len(recording.eeg_labels), len(recording.labels)) == (electrodes, electrodes + eyes)
    assert recording.rate_hz == raw.info["sfreq"]
    np.testing.assert_allclose(recording.blocks[0].samples, raw.get_data(recording.labels).T * 1e6)


@pytest.mark.parametrize(
    ("name", "target", "other", "in_mne"),
    [(BRAINVISION, "S253", "event/254", "Stimulus/S253"), (EEGLAB, "square", "rt", "square")],
)
def test_named_markers_fall_on_mnes_events(name, target, other, in_mne):
    raw = mne.io.read_raw(data(f"eeg/{name}"), verbose="error")
    events, _ = mne.events_from_annotations(raw, {in_mne: 1}, verbose="error")
    blocks = shared(name, target=[target], non_target=[other]).blocks
    assert [at for block in blocks for at in block.onsets[block.targets]] == events[:, 0].tolist()


def test_a_status_channel_gives_mnes_events():
    name = "formats/mne-formats/test_bdf_stim_channel.bdf"
    raw = mne.io.read_raw(data(f"eeg/{name}"), verbose="error")
    events = mne.find_events(raw, shortest_event=1, verbose="error")
    (block,) = shared(name, target=["2", "4"], non_target=["1"]).blocks
    assert np.array_equal(block.onsets, events[:, 0])
    assert np.array_equal(block.targets, events[:, 2] > 1)


def test_the_bci2000_speller_spells_its_text():
    recording = shared("spellers/bci2000-6x8.dat")
    assert summary(recording) == (10, 256, 1050, 150, 5, 48)
    header = data("eeg/spellers/bci2000-6x8.dat").read_bytes()[:19595].decode("latin-1")
    keys = header.partition("TargetDefinitions=")[2].partition("}")[2].split()[::5]
    spelt = [keys[recording.options.index(block.target_codes)] for block in recording.blocks]
    assert "".join(spelt) == "AH71K"


def test_bci2000_version_1_0_with_gains_and_states_across_bytes(tmp_path):
    header = (
        "HeaderLen= 0000 SourceCh= 3 StatevectorLen= 3\r\n[ State Vector Definition ]\r\n"
        "Running 1 0 0 0\r\nStimulusCode 12 0 0 5\r\nStimulusType 1 0 2 1\r\n"
        "[ Parameter Definition ]\r\n"
        "Source float SamplingRate= 0.25kHz 256 1 % // rate\r\n"
        "Source list ChannelNames= 3 Cz Pz left%20EOG // names\r\n"
        "Source floatlist SourceChOffset= 3 10 0 0 0 % % // offsets\r\n"
        "Source floatlist SourceChGain= { a b c } 0.5 2muV 0.001mV 1 % % // gains\r\n\r\n"
    )
    counts, states = EEG.astype("<i2"), np.ones(len(EEG), int)
    states[100:110] |= 3000 << 5
    states[200:210] |= 7 << 5 | 1 << 17
    rows = (c.tobytes() + int(s).to_bytes(3, "little") for c, s in zip(counts, states, strict=True))
    path = tmp_path / "run.dat"
    path.write_bytes(header.replace("0000", f"{len(header):4}").encode() + b"".join(rows))
    recording = read_recording(path)
    (block,) = recording.blocks
    assert (recording.labels, recording.rate_hz) == (("Cz", "Pz", "left EOG"), 250)
    np.testing.assert_allclose(block.samples, (counts - [10, 0, 0]) * [0.5, 2, 1])
    assert (block.onsets.tolist(), block.codes.tolist()) == ([100, 200], [3000, 7])
    assert block.targets.tolist() == [False, True]


def test_the_openvibe_speller_loses_only_its_doubled_flash(caplog):
    recording = shared("spellers/openvibe-7x7.gdf")
    assert summary(recording) == (8, 256, 700, 100, 5, 49)
    assert all(np.bincount(block.codes).tolist() == [0] + [10] * 14 for block in recording.blocks)
    assert all(block.target_codes in recording.options for block in recording.blocks)
    assert "dropped 1 flash logged twice" in caplog.text


def test_gtecs_layout():
    recording = shared("gtec-speller/S3.mat")
    variables = scipy.io.loadmat(data("eeg/gtec-speller/S3.mat"))
    assert summary(recording) == (8, 250, 1200, 150, 5, 0)
    assert np.array_equal(recording.blocks[0].samples, variables["y"])
    targets = np.concatenate([block.onsets[block.targets] for block in recording.blocks])
    assert np.array_equal(targets, np.flatnonzero(variables["trig"] == 1))


def test_bci_essentials_markers_tell_targets_and_layout():
    recording = shared(ESSENTIALS)
    assert summary(recording) == (16, 256, 39, 6, 1, 16)
    (block,) = recording.blocks
    assert block.target_codes == recording.options[1]
    streams = {s["info"]["name"][0]: s for s in pyxdf.load_xdf(data(f"eeg/{ESSENTIALS}"))[0]}
    eeg, flashes_s = streams["g.USBamp-1"], streams["UnityMarkerStream"]["time_stamps"][1:]
    assert np.array_equal(block.samples, eeg["time_series"])
    assert np.abs(eeg["time_stamps"][block.onsets] - flashes_s).max() < 0.6 / 256


TIMES_S = 100 + np.arange(len(EEG)) / 256.05
MARKERS = ("cues", "Markers", [*TIMES_S[[300, 2000]], 500], ["nontarget", "target", "target"])


@pytest.mark.parametrize("tick_s", [1, 1e-3])
def test_xdf_keeps_a_gap_open_and_drops_a_flash_outside(tmp_path, tick_s, caplog):
    arrived = np.delete(np.arange(len(EEG)), slice(1000, 1100))
    channels = [
        f"<channel><label>{label}</label><type>{kind}</type><unit>millivolts</unit></channel>"
        for label, kind in (("Cz", "EEG"), ("left", "EOG"), ("chest", "ECG"))
    ]
    eeg = ("amp", "EEG", TIMES_S[arrived] / tick_s, EEG[arrived] / 1000, *channels)
    recording = read_recording(write_xdf(tmp_path / "a.xdf", eeg, MARKERS))
    (block,) = recording.blocks
    assert (recording.labels, recording.rate_hz) == (("Cz", "EOG left"), 256)
    assert (block.onsets.tolist(), block.targets.tolist()) == ([300, 2000], [False, True])
    np.testing.assert_allclose(block.samples[arrived], EEG[arrived, :2], rtol=1e-6)
    assert np.isnan(block.samples[1000:1100]).all()
    assert "dropped 1 flash outside the EEG" in caplog.text


def test_xdf_with_two_eeg_streams_asks_for_one(tmp_path):
    two = (("left", "EEG", TIMES_S, EEG), ("right", "EEG", TIMES_S, EEG[:, :2]))
    path = write_xdf(tmp_path / "a.xdf", *two, MARKERS)
    with pytest.raises(InputError, match=r"\('left', 'right'\); name one with --xdf-stream"):
        read_recording(path)
    assert summary(read_recording(path, ReadOptions(xdf_streams=["right"])))[:3] == (2, 256, 2)


def test_xdf_markers_on_another_clock_are_refused(tmp_path):
    path = write_xdf(tmp_path / "a.xdf", ("amp", "EEG", TIMES_S + 1.7e9, EEG), MARKERS)
    with pytest.raises(InputError, match="on another clock"):
        read_recording(path)


@pytest.mark.parametrize("volts_per_value", [1e-6, 1])
def test_fif_that_was_cropped_and_cut(tmp_path, volts_per_value):
    info = mne.create_info(["Cz", "left", "pulse"], 256, ["eeg", "eog", "ecg"])
    raw = mne.io.RawArray(EEG.T * volts_per_value, info, first_samp=1000, verbose="error")
    raw.set_annotations(mne.Annotations([2, 3, 5], 0, ["Target", "NonTarget", "EDGE boundary"]))
    raw.crop(1).save(tmp_path / "a_raw.fif", verbose="error")
    recording = read_recording((tmp_path / "a_raw.fif").rename(tmp_path / "A.FIF"))
    (block,) = recording.blocks
    assert (recording.labels, block.onsets.tolist()) == (("Cz", "EOG left"), [256, 512])
    expected = EEG[256:, :2].copy()
    expected[4 * 256] = np.nan
    np.testing.assert_allclose(block.samples, expected, rtol=1e-5)


def test_an_interrupted_edf_is_refused_and_an_unbroken_one_read(tmp_path):
    path = copied("formats/mne-formats/test.edf", tmp_path)
    content = bytearray(path.read_bytes())
    content[192:197] = b"EDF+D"
    path.write_bytes(content)
    assert len(read_recording(path).blocks[0].samples) == 3072
    path.write_bytes(content.replace(b"+5\x14\x14", b"+9\x14\x14"))
    with pytest.raises(InputError, match="interrupted after 5 s"):
        read_recording(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_brainvision_saved_by_an_editor(tmp_path, encoding):
    path = copied(BRAINVISION, tmp_path)
    for file in (path, path.with_suffix(".vmrk")):
        file.write_text(file.read_text("utf-8"), encoding)
    saved, clean = read_recording(path), shared(BRAINVISION)
    assert (saved.labels, saved.markers) == (clean.labels, clean.markers)
    assert np.array_equal(saved.blocks[0].samples, clean.blocks[0].samples)


@pytest.mark.parametrize("name", [BRAINVISION, EEGLAB])
def test_a_renamed_set_opens_by_any_of_its_files(tmp_path, name):
    copied(name, tmp_path)
    files = [file.rename(tmp_path / f"NEW{file.suffix.upper()}") for file in [*tmp_path.iterdir()]]
    assert all(read_recording(file).markers == shared(name).markers for file in files)


@pytest.mark.parametrize(
    ("name", "suffix"), [(BRAINVISION, ".eeg"), (BRAINVISION, ".vmrk"), (EEGLAB, ".fdt")]
)
def test_a_missing_companion_is_named(tmp_path, name, suffix):
    path = copied(name, tmp_path)
    path.with_suffix(suffix).unlink()
    with pytest.raises(InputError, match=f"{path.stem}{suffix}, which is not beside it"):
        read_recording(path)


BINARY = [
    "spellers/bci2000-6x8.dat", "spellers/openvibe-7x7.gdf", "formats/mne-formats/test.edf",
    "formats/mne-formats/test.bdf", "gtec-speller/S1.mat", ESSENTIALS,
]  # fmt: skip


@pytest.mark.parametrize("name", BINARY)
def test_the_content_tells_the_format(tmp_path, name):
    path = copied(name, tmp_path).rename(tmp_path / "run.CSV")
    assert summary(read_recording(path)) == summary(shared(name))


@pytest.mark.parametrize("share", [0.0001, 0.01, 0.61])
@pytest.mark.parametrize("name", [*BINARY, BRAINVISION, EEGLAB])
def test_a_file_cut_short_is_refused_or_read_with_a_warning(tmp_path, name, share, caplog, capsys):
    path = copied(name, tmp_path)
    cut = path.with_suffix({".vhdr": ".eeg", ".set": ".fdt"}.get(path.suffix, path.suffix))
    cut.write_bytes(cut.read_bytes()[: int(share * cut.stat().st_size) | 1])
    try:
        samples = read_recording(path).blocks[0].samples
    except InputError as error:
        refusal = str(error)
    else:
        assert "cut short" in caplog.text
        assert np.array_equal(samples, shared(name).blocks[0].samples[: len(samples)])
        return
    assert refusal.startswith(f"{path}: ")
    assert ("\n" not in refusal, capsys.readouterr().out) == (True, "")


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("competition-iib/eloc64.txt", "a list of electrodes"),
        ("formats/eeglab-sample-eog/eeglab_chan32.locs", "a list of electrodes"),
        ("formats/xdf-examples/empty_streams.xdf", "no stream of type EEG has samples"),
        ("formats/xdf-examples/README.md", "not a recording"),
    ],
)
def test_a_file_without_eeg_is_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        shared(name)


def test_inspect_lists_the_markers_and_follows_the_flags(capsys):
    path = str(data(f"eeg/{EEGLAB}"))
    assert main(["inspect", path]) == 0
    assert "'square' x80, 'rt' x74" in capsys.readouterr().out
    assert main(["inspect", path, "--json", "--target", "square", "--non-target", "rt"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (len(result["channels"]), result["eye_channels"]) == (30, ["EOG1", "EOG2"])
    assert [result[key] for key in ("rate_hz", "samples", "flashes", "targets")] == [
        128, 30504, 154, 80,
    ]  # fmt: skip
    with pytest.raises(InputError, match=r"no flashes found \(its markers: 'square' x80"):
        join([shared(EEGLAB)])


def test_options_survive_json_and_reading_needs_no_slow_import():
    options = ReadOptions(rate_hz=256, target=["S  2"], unit="mV")
    assert ReadOptions.model_validate_json(options.model_dump_json()) == options
    slow = {"brainflow", "h5py", "mne", "pandas", "pymatreader", "pyxdf"}
    code = f"import sys, bci_nodes.eeg.readers; sys.exit(bool({slow} & set(sys.modules)))"
    subprocess.run([sys.executable, "-c", code], check=True)
