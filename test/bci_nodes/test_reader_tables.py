"""Text files, as recorders write them and as people save them again."""

import re

import numpy as np
import pytest

from bci_nodes.eeg.readers import ReadOptions
from bci_nodes.eeg.recording import join
from bci_nodes.reading import read_recording
from p300_core.errors import InputError
from support import data

COUNT = 3000
EEG = np.random.default_rng(0).normal(0, 30, (COUNT, 4)).round(3)
ONSETS = np.arange(50, COUNT - 100, 130)
TARGETS = np.arange(len(ONSETS)) % 5 == 2
MARKER = np.zeros(COUNT, int)
MARKER[ONSETS] = 1 + TARGETS
MUSE = ("TP9", "AF7", "AF8", "TP10")


def table(**changes):
    """A Muse file, with columns changed or added. None drops one."""
    columns = {
        "timestamps": [f"{1.5e9 + n / 256.03:.3f}" for n in range(COUNT)],
        **dict(zip(MUSE, EEG.T, strict=True)),
        "Right AUX": EEG[::-1, 0],
        "Marker": MARKER,
    }
    columns = {name: cells for name, cells in (columns | changes).items() if cells is not None}
    rows = [columns, *zip(*columns.values(), strict=True)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def scaled(scale, offset=0, suffix=""):
    columns = {name + suffix: (EEG[:, n] + offset) * scale for n, name in enumerate(MUSE)}
    return table(**dict.fromkeys(MUSE) | columns)


@pytest.fixture
def read(tmp_path):
    def read(content, name="run.csv", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_recording(tmp_path / name, ReadOptions(**options))

    return read


def assert_clean(recording, offset=0):
    (block,) = recording.blocks
    assert (recording.labels, recording.rate_hz) == (MUSE, 256)
    np.testing.assert_allclose(block.samples, EEG + offset, atol=1e-6)
    assert (block.onsets.tolist(), block.targets.tolist()) == (ONSETS.tolist(), TARGETS.tolist())
    assert not block.codes.any()


def european(text):
    return text.replace(",", ";").replace(".", ",")


SAVED = {
    "as written": lambda text: text,
    "BOM": lambda text: text.encode("utf-8-sig"),
    "UTF-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: f"Müller, 5 µV\n{text}".encode("cp1252"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "decimal commas": european,
    "quoted decimal commas": lambda t: re.sub(r"[^;\n]+", r'"\g<0>"', european(t)).replace(
        ";", ","
    ),
    "spaces": lambda text: text.replace("Right AUX", "AUX").replace(",", "  "),
    "title and comments": lambda text: f"Run 3,,,,,,\n% by A, B\n\n{text}# end\n",
    "commented header": lambda text: f"# {text}",
    "row of units": lambda text: text.replace("Marker\n", "Marker\ns,uV,uV,uV,uV,-,-\n"),
    "empty rows": lambda text: text.replace(",2\n", ",2\n,,,,,,\n\n"),
    "empty markers": lambda text: text.replace(",0\n", ",\n"),
    "markers as words": lambda t: t.replace(",2\n", ",Target\n").replace(",1\n", ",non-target\n"),
    "trailing separators": lambda text: text.replace("\n", ",\n"),
    "no last newline": str.rstrip,
    "a sum below": lambda text: f"{text}Total,1,2,3,4,5,6\n",
    "zeros after a crash": lambda text: text + "\0" * 500,
    "a row twice": lambda text: re.sub(r".*,2\n", r"\g<0>\g<0>", text),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_saved_another_way_gives_the_same(read, way):
    assert_clean(read(SAVED[way](table())))


@pytest.mark.parametrize("name", ["RUN.CSV", "run.txt", "run.dat", "run.edf", "run"])
def test_the_extension_does_not_matter(read, name):
    assert_clean(read(table(), name))


def test_times_of_day_may_pass_midnight(read):
    times = np.datetime64("2024-01-01T23:59:55") + (np.arange(COUNT) / 0.256).astype("m8[ms]")
    assert_clean(read(table(timestamps=times)))


@pytest.mark.parametrize("offset", [0, 60_000])
@pytest.mark.parametrize("scale", [1, 1e-3, 1e-6])
def test_the_unit_is_told_by_size_whatever_the_offset(read, scale, offset):
    assert_clean(read(scaled(scale, offset)), offset)


def test_a_stated_unit_is_used_unless_it_cannot_be_true(read, caplog):
    assert_clean(read(scaled(1e3, suffix=" (nV)")))
    assert_clean(read(scaled(1e-6, suffix=" [uV]")))
    assert "the stated unit does not fit" in caplog.text
    np.testing.assert_allclose(read(table(), unit="mV").blocks[0].samples, EEG * 1e3)


def test_counts_stay_as_they_are(read):
    np.testing.assert_allclose(read(scaled(45, 60_000)).blocks[0].samples, (EEG + 60_000) * 45)


HELD = np.convolve(MARKER, np.ones(20))[:COUNT]


@pytest.mark.parametrize(
    "values",
    [
        MARKER,
        MARKER == 2,
        HELD * 37.5 + 100,
        HELD * 5e-6,
        HELD * 1000 + EEG[::-1, 1] / 30,
        np.where(MARKER, MARKER, np.nan),
        np.arange(COUNT) % 256,
        np.arange(COUNT) / 256,
        np.arange(COUNT) // 4 * 16 + 1.5e12,
    ],
)
def test_a_trigger_or_counter_is_spotted_under_an_electrodes_name(read, values, caplog):
    assert_clean(read(table(Pz=values)))
    assert "by its values, channel Pz" in caplog.text


def test_an_unnamed_trigger_gives_the_markers_if_nothing_else_does(read):
    assert_clean(read(table(Marker=None, Ch9=HELD)))


def test_other_sensors_are_left_out_and_eye_channels_kept(read):
    others = dict.fromkeys(("AccX", "Gyro Y", "ECG", "EMG1", "Battery", "vEOG"), EEG[:, 0])
    recording = read(table(**others, Remarks=["fine"] * COUNT))
    assert (recording.labels, recording.eeg_labels) == ((*MUSE, "vEOG"), MUSE)
    assert recording.flashes == len(ONSETS)


@pytest.mark.parametrize(
    "values",
    [
        np.zeros(COUNT),
        np.full(COUNT, -187_500.0),
        np.where(np.arange(COUNT) // 200 % 2, 999.512, -1000),
        np.where(np.arange(COUNT) // 100 % 2, 187_500, EEG[:, 0]),
        np.where(np.arange(COUNT) < 2500, 0, EEG[:, 0].round()),
        np.full(COUNT, np.nan),
    ],
)
def test_a_bad_electrode_keeps_its_column(read, values):
    recording = read(table(AF7=values).replace("nan", ""))
    assert recording.labels == MUSE
    np.testing.assert_array_equal(recording.blocks[0].samples[:, 1], values)


def test_a_gap_is_filled_with_nan(read, caplog):
    lines = table().splitlines(keepends=True)
    (block,) = read("".join(lines[:1001] + lines[1513:])).blocks
    assert np.flatnonzero(np.isnan(block.samples[:, 0])).tolist() == list(range(1000, 1512))
    assert block.onsets.tolist() == [n for n in ONSETS if not 1000 <= n < 1512]
    assert "512 samples (2 s) are missing, in 1 gap" in caplog.text


def test_a_counter_shows_a_single_lost_sample(read):
    lines = table(timestamps=None, **{"Sample Index": np.arange(COUNT) % 256}).splitlines()
    del lines[1 + 256]
    (block,) = read("\n".join(lines), rate_hz=256).blocks
    assert np.flatnonzero(np.isnan(block.samples[:, 0])).tolist() == [256]
    assert block.onsets.tolist() == ONSETS.tolist()


def test_a_flash_logged_twice_counts_once(read, caplog):
    twice = MARKER.copy()
    twice[ONSETS[3] + 1] = twice[ONSETS[3]]
    assert_clean(read(table(Marker=twice)))
    assert "dropped 1 flash logged twice" in caplog.text


def test_numbered_channels_can_be_named(read):
    text = table().replace("TP9,AF7,AF8,TP10", "1,2,3,4")
    assert read(text).labels == ("1", "2", "3", "4")
    assert_clean(read(text, labels=MUSE))
    assert read(text, labels=("Cz", "aux", "EOG", "Pz")).labels == ("Cz", "EOG", "Pz")
    with pytest.raises(InputError, match="--labels gives 2 names for 4 channels"):
        read(text, labels=("Cz", "Pz"))


def test_unknown_markers_are_listed_and_can_be_named(read):
    text = table(Marker=MARKER * 7)
    with pytest.raises(InputError, match=r"'7' x18, '14' x4\); name .* --target and --non-target"):
        join([read(text)])
    assert_clean(read(text, target=["14"], non_target=["7.0"]))
    assert read(table(), target=["1"], non_target=["2"]).targets == 18


def test_equally_common_markers_are_not_taken_for_an_oddball(read):
    balanced = np.zeros(COUNT, int)
    balanced[ONSETS] = 1 + np.arange(len(ONSETS)) % 2
    assert read(table(Marker=balanced)).flashes == 0


def test_flash_codes_can_be_named(read):
    groups = np.zeros(COUNT, int)
    groups[ONSETS] = 11 + np.arange(len(ONSETS)) % 5
    text = table(Marker=groups, Event=np.roll(MARKER == 2, 1) * 99)
    recording = read(text, flash_codes=["11", "12", "13", "14", "15"], target=["Event/99"])
    (block,) = recording.blocks
    assert (block.onsets.tolist(), block.targets.tolist()) == (ONSETS.tolist(), TARGETS.tolist())
    assert (block.codes[:6].tolist(), block.target_codes) == ([1, 2, 3, 4, 5, 1], {3})
    assert recording.options == tuple({code} for code in range(1, 6))


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (table(timestamps=None), {}, "states no sampling rate; give it with --rate"),
        (table(timestamps=np.arange(COUNT)), {}, "states no sampling rate"),
        (table(timestamps=["1.5E+09"] * COUNT), {}, "too coarse"),
        (table(timestamps=-np.arange(COUNT) / 256), {}, "backwards in time"),
        (table(timestamps=np.arange(COUNT) / 141), {}, "samples were lost"),
        (table().replace(f",{EEG[8, 1]},", ",#REF!,"), {}, "line 10: '#REF!' in column AF7"),
        (table().replace(f",{EEG[8, 1]},", ","), {}, "line 10 has 6 values, not 7"),
        (table(AF7=["3.2 uV"] * COUNT), {}, "line 2: '3.2 uV' in column AF7"),
        (european(table(AF7=["x", *EEG[1:, 1]])).replace("x", "1.234"), {}, "line 2: '1.234'"),
        (table(), {"target": ["9"], "non_target": ["8"]}, "no marker '9' for --target"),
        (table().replace("AF8", "af7"), {}, "more than one channel is named AF7"),
        (table(**dict.fromkeys(MUSE)), {}, "no EEG channel"),
        (table(), {"target": ["2"]}, "--target needs --non-target"),
        (table(), {"target": ["2"], "non_target": ["2"]}, "both a target and a non-target"),
        (table(Event=MARKER), {"target": ["2"]}, "could be Event/2 or Marker/2"),
        ("% Sample Rate = 256 Hz\n" + table(timestamps=["1 s"] * COUNT), {}, "'1 s' is not a time"),
        ("time,Cz\n", {}, "no rows of numbers"),
        ("PK\x03\x04", {}, "ZIP archive or a spreadsheet"),
        ("\x01\x02" * 99, {}, "not text"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 60 else "",
)
def test_a_refusal_names_the_cause(read, text, options, cause):
    with pytest.raises(InputError, match=rf"run\.csv: .*{cause}"):
        read(text, **options)


def calibration(version=1, labels="Cz,Pz"):
    """Two selections with no pause between them, and samples 300 to 302 lost."""
    lines = [
        f"% p300_nav calibration, format {version}",
        "% Sample Rate = 256 Hz",
        "% Unit = uV",
        "% Options = 1+3 1+4 2+3 2+4",
        f"time_s,{labels},flash_code,target,block",
    ]
    for n in (n for n in range(800) if not 300 <= n < 303):
        code = n // 50 % 4 + 1 if n % 50 == 10 else 0
        values = "nan,nan" if n == 0 else f"{EEG[n, 0] / 1000},nan"
        lines.append(
            f"{n / 256},{values},{code},{int(code in (1, 4))},{(n // 400 + 1) * (code > 0)}"
        )
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("labels", ["Cz,Pz", "1,2", "5,9"])
@pytest.mark.parametrize("save", [str, european])
def test_our_calibration_file(read, save, labels):
    recording = read(save(calibration(labels=labels)))
    assert (recording.labels, recording.rate_hz) == (tuple(labels.split(",")), 256)
    assert recording.options == ({1, 3}, {1, 4}, {2, 3}, {2, 4})
    first, second = recording.blocks
    assert second.onsets.tolist() == list(range(410, 800, 50))
    assert (first.codes.tolist(), first.target_codes) == ([1, 2, 3, 4] * 2, {1, 4})
    assert np.flatnonzero(np.isnan(first.samples[:, 0])).tolist() == [0, 300, 301, 302]
    np.testing.assert_allclose(first.samples[303:, 0], EEG[303:800, 0] / 1000)


@pytest.mark.parametrize("cut", [2, 3, 6, 12, 25])
def test_a_last_line_that_a_kill_cut_short_is_dropped(read, cut, caplog):
    assert len(read(calibration()[:-cut]).blocks[0].samples) == 799
    assert "line 802 is cut short" in caplog.text


def test_a_later_calibration_format_is_refused(read):
    with pytest.raises(InputError, match=r"calibration format 2.*update p300_nav"):
        read(calibration(version=2))


@pytest.mark.parametrize("folder", ["auditory", "visual-good", "visual-chance"])
def test_real_muse_runs_are_read_row_for_row_and_join(folder, caplog):
    paths = sorted(data(f"eeg/muse/{folder}").glob("*.csv"))[:2]
    recording = join([read_recording(path) for path in paths])
    assert (recording.labels, recording.rate_hz, caplog.text) == (MUSE, 256, "")
    for path, block in zip(paths, recording.blocks, strict=True):
        rows = np.loadtxt(path, delimiter=",", skiprows=1)
        assert np.array_equal(block.samples, rows[:, 1:5])
        assert np.array_equal(block.onsets, np.flatnonzero(rows[:, -1]))
        assert np.array_equal(block.onsets[block.targets], np.flatnonzero(rows[:, -1] == 2))


def test_a_packet_lost_among_a_real_muses_jitter_is_seen(read):
    lines = min(data("eeg/muse/auditory").glob("*.csv")).read_text().splitlines()
    del lines[1 + 12 * 500 : 1 + 12 * 501]
    missing = np.flatnonzero(np.isnan(read("\n".join(lines)).blocks[0].samples[:, 0]))
    assert missing[0] == 12 * 500
    assert 11 <= len(missing) <= 13


@pytest.mark.parametrize("name", ["OpenBCI-sampleData-1", "OpenBCI_GUI-v6"])
def test_both_generations_of_openbci_files(name):
    path = data(f"eeg/formats/openbci-gui/{name}-blinks-jawClench-alpha.txt")
    rows = [line for line in path.read_text().splitlines() if line[0].isdigit()]
    recording = read_recording(path)
    assert (recording.labels, recording.rate_hz, recording.flashes) == (tuple("12345678"), 250, 0)
    expected = np.loadtxt(rows, delimiter=",", usecols=range(1, 9))
    assert np.array_equal(recording.blocks[0].samples, expected)
