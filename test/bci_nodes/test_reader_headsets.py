"""Other variants of the headsets' files than the shared cases, written here from known samples."""

import edfio
import h5py
import numpy as np
import pytest
import scipy.io
from brainflow.board_shim import BoardIds, BoardShim
from brainflow.data_filter import DataFilter

from bci_nodes.eeg.readers import ReadOptions, pieces
from bci_nodes.reading import read_recording
from p300_core.errors import InputError

COUNT = 720
ROWS = np.arange(COUNT)
EEG = np.random.default_rng(0).normal(0, 30, (COUNT, 128)).round(2)
ONSETS = np.arange(40, COUNT - 40, 55)
TARGETS = np.arange(len(ONSETS)) % 6 == 2
MARKER = np.zeros(COUNT, int)
MARKER[ONSETS] = 1 + TARGETS
NAMED = {"target": ["2"], "non_target": ["1"]}
UNIX_S = 1.7e9 + 0.123
INSIGHT = ("AF3", "T7", "Pz", "T8", "AF4")


def lines(*columns, separator=","):
    rows = zip(*(np.broadcast_to(column, COUNT).tolist() for column in columns), strict=True)
    return [separator.join(map(str, row)) for row in rows]


@pytest.fixture
def read(tmp_path):
    def read(rows, name="run.csv", **options):
        (tmp_path / name).write_text("\n".join(rows) + "\n")
        return read_recording(tmp_path / name, ReadOptions(**options))

    return read


def assert_right(recording, channels, rate_hz, lost=(), flashes=True):
    expected = EEG[:, :channels].copy()
    expected[list(lost)] = np.nan
    (block,) = recording.blocks
    assert recording.rate_hz == rate_hz
    np.testing.assert_allclose(block.samples, expected, atol=0.01)
    assert block.onsets.tolist() == (ONSETS.tolist() if flashes else [])
    assert block.targets.tolist() == (TARGETS.tolist() if flashes else [])


def brainflow_rows(board, packages=ROWS % 256, burst=1):
    described = BoardShim.get_board_descr(board)
    rows, eeg = np.zeros((described["num_rows"], COUNT)), described["eeg_channels"]
    rows[described.get("accel_channels", [])] = EEG[:, -1] / 100
    rows[eeg] = EEG[:, : len(eeg)].T
    rows[described["package_num_channel"]], rows[described["marker_channel"]] = packages, MARKER
    arrived = (ROWS // burst + 1) * burst / described["sampling_rate"]
    rows[described["timestamp_channel"]] = UNIX_S + arrived + ROWS % burst * 2e-5
    return rows, len(eeg), described["sampling_rate"]


def read_brainflow(tmp_path, rows, **options):
    DataFilter.write_file(np.ascontiguousarray(rows), str(tmp_path / "run.csv"), "w")
    return read_recording(tmp_path / "run.csv", ReadOptions(**NAMED | options))


def test_a_file_of_every_brainflow_board_is_read_or_asks_for_labels(tmp_path):
    asked, seen = set(), set()
    for board in (board for board in BoardIds if board >= BoardIds.SYNTHETIC_BOARD):
        described = BoardShim.get_board_descr(board)
        kind = str([described.get(key) for key in ("num_rows", "eeg_channels", "sampling_rate")])
        if "eeg_channels" not in described or kind in seen:
            continue
        seen.add(kind)
        rows, channels, rate_hz = brainflow_rows(board, burst=8)
        try:
            recording = read_brainflow(tmp_path, rows)
        except InputError as error:
            asked.add(str(error).rpartition("; ")[2])
            recording = read_brainflow(tmp_path, rows, labels=[f"E{n}" for n in range(channels)])
        if rate_hz <= 2000:  # Faster, these flashes would be taken for one that was logged twice.
            assert_right(recording, channels, rate_hz)
        assert (len(recording.labels), recording.rate_hz) == (channels, rate_hz)
    assert len(seen) > 30
    assert asked <= {"name the electrodes with --labels"}


@pytest.mark.parametrize(
    ("board", "packages", "burst", "lost"),
    [
        (BoardIds.CYTON_BOARD, ROWS % 256, 120, [255, 256, 300]),
        (BoardIds.CYTON_DAISY_BOARD, 2 * ROWS % 256, 60, [300]),
        (BoardIds.MUSE_2_BOARD, (65_500 + ROWS // 12) % 2**16, 12, range(108, 120)),
        (BoardIds.GANGLION_BOARD, np.where((p := (ROWS % 201 + 1) // 2), p + 100, 0), 2, [51, 52]),
    ],
    ids=["cyton", "daisy", "muse", "ganglion"],
)
def test_package_numbers_show_losses_among_bursts(tmp_path, board, packages, burst, lost):
    rows, channels, rate_hz = brainflow_rows(board, packages, burst)
    assert_right(read_brainflow(tmp_path, np.delete(rows, lost, 1)), channels, rate_hz, lost)


def test_brainflow_without_markers_through_pandas_and_without_eeg(tmp_path, read):
    rows, *_ = brainflow_rows(BoardIds.CYTON_BOARD)
    assert_right(read(lines(*rows[:-1], "")), 8, 250, flashes=False)
    header = ",".join(["", *map(str, range(24))])
    assert_right(read([header, *lines(ROWS, *rows)], **NAMED), 8, 250)
    motion = np.array([ROWS, *EEG.T[:6], UNIX_S + ROWS / 52, MARKER])
    with pytest.raises(InputError, match="holds no EEG"):
        read_brainflow(tmp_path, motion)


def test_rate_wins_over_stamps_but_not_over_a_stated_rate_that_they_bear_out(read, caplog):
    rows = ["time,Cz", *lines(ROWS / 256, EEG[:, 0])]
    assert_right(read(rows, rate_hz=200), 1, 200, flashes=False)
    assert "its time stamps show 256 Hz, but --rate 200 is used" in caplog.text
    assert read(["% Sample Rate = 256 Hz", *rows], rate_hz=200).rate_hz == 256
    assert "the file says 256 Hz, so --rate 200 is ignored" in caplog.text


@pytest.mark.parametrize("options", [{}, {"rate_hz": 250}])
def test_bursts_are_not_taken_for_a_fast_rate_with_gaps(read, options):
    stamps = UNIX_S + ROWS // 60 * 0.24 + ROWS % 60 * 4e-4
    assert_right(read(["time,Cz", *lines(stamps, EEG[:, 0])], **options), 1, 250, flashes=False)


def emotiv_pro(interpolated=0, marked=True):
    index = np.where(MARKER, np.cumsum(MARKER > 0), 0) * marked
    index = index - np.roll(index, 10)  # Each marker is an interval, which ends as it began.
    value = (MARKER + np.roll(MARKER, 10)) * marked
    names = (
        f"Timestamp,EEG.Counter,EEG.Interpolated,EEG.{',EEG.'.join(INSIGHT)},EEG.RawCq,"
        "MarkerIndex,MarkerType,MarkerValueInt,EEG.MarkerHardware,CQ.AF3,MOT.Q0,POW.AF3.Theta"
    )
    sparse = np.where(ROWS % 4, "", EEG[:, 9].astype(str))
    markers = (np.where(index, column.astype(str), "") for column in (index, 0 * ROWS + 1, value))
    start = (UNIX_S + ROWS / 128, ROWS % 128, interpolated, *EEG.T[:5], EEG[:, 8])
    title = "title:a, headset type:INSIGHT, sampling rate:mot_32;eeg_128;pow_8, samples:720"
    return [title, names, *lines(*start, *markers, 0, 4, sparse, sparse)]


def test_emotiv_pro_csv(read):
    recording = read(emotiv_pro(), **NAMED)
    assert_right(recording, 5, 128)
    assert recording.labels == INSIGHT


def test_only_a_long_interpolation_is_a_gap(read):
    recording = read(emotiv_pro(np.isin(ROWS, [7, 8, *range(100, 130)]) * 1), **NAMED)
    assert_right(recording, 5, 128, range(100, 130))
    assert any("2 samples that are flagged" in each for each in recording.assumed)


@pytest.mark.parametrize("kind", ["csv", "edf", "bdf"])
def test_emotivs_markers_beside_the_samples(tmp_path, read, kind):
    markers = [
        f"{at / 128:.4f},0,{'target' if target else 'nontarget'},{1 + target},-1"
        for at, target in zip(ONSETS, TARGETS, strict=True)
    ]
    beside = tmp_path / "a_T13.54.25_intervalMarker.csv"
    beside.write_text("\n".join(["latency,duration,type,marker_value,key", *markers]))
    path, lost = tmp_path / f"a_T13.54.25.md.{kind}", range(100, 116)
    if kind == "csv":
        read(np.delete(emotiv_pro(marked=False), np.add(lost, 2)), path.name)
    else:
        signal, file = (
            (edfio.EdfSignal, edfio.Edf) if kind == "edf" else (edfio.BdfSignal, edfio.Bdf)
        )
        columns = {"COUNTER": ROWS % 128, "INTERPOLATED": 0 * ROWS, "EQ_AF3": EEG[:, 9]}
        signals = [
            signal(np.delete(values, lost) * 1.0, 128, label=label, physical_dimension="uV")
            for label, values in (columns | dict(zip(INSIGHT, EEG.T, strict=False))).items()
        ]
        file(signals, data_record_duration=0.5).write(path)
    assert_right(read_recording(path), 5, 128, lost)
    assert_right(read_recording(path, ReadOptions(**NAMED)), 5, 128, lost)


@pytest.mark.parametrize(
    "header",
    [
        "Accelerometer X,Accelerometer Y,Accelerometer Z,Gyroscope X,Gyroscope Y,Gyroscope Z,"
        "Battery Level,Counter,Validation Indicator,Trigger",
        "ACC X,ACC Y,ACC Z,GYR X,GYR Y,GYR Z,BAT,CNT,VALID,TRIG",
        None,
    ],
)
def test_unicorn_with_a_trigger_and_a_lost_sample(read, header):
    rows = lines(*EEG.T[:14], 93.3, ROWS + 1, 1, MARKER)
    del rows[300]
    names = [",".join([*(f"EEG {n + 1}" for n in range(8)), header])] if header else []
    assert_right(read(names + rows, **NAMED), 8, 250, [300])


def test_labels_for_every_column_overrule_a_guessed_headset(read):
    labels = ["Cz", "Pz", "-", *["AUX"] * 13]
    recording = read(lines(*EEG.T[:14], 93.3, ROWS + 1, 1), labels=labels, rate_hz=250)
    assert recording.labels == ("Cz", "Pz")


@pytest.mark.parametrize("motion", [0, 3])
@pytest.mark.parametrize("info", [True, False])
def test_enobio(tmp_path, read, motion, info):
    if info:
        montage = "".join(f"\tChannel {n + 1}: E{n}\n" for n in range(20))
        (tmp_path / "run.info").write_text(f"EEG units: nV\nEEG montage: \n{montage}")
    columns = np.round(EEG.T[: 20 + motion] * 1000).astype(int)
    rows = lines(*columns, MARKER, 1_700_000_000_000 + 2 * ROWS, separator="\t")
    recording = read(rows, "run.easy", **NAMED)
    assert_right(recording, 20, 500)
    assert recording.labels[0] == ("E0" if info else "1")


def test_mind_monitor_at_constant_with_events_on_rows_of_their_own(read):
    times = np.datetime64("2024-01-15T12:00") + np.round(ROWS / 0.256).astype("m8[ms]")
    rows = lines(times.astype(str), 0.5, *EEG.T[:5], 1)
    for at in ONSETS[::-1]:
        rows.insert(at + 1, f"{times[at]},,,,,,,,/Marker/{MARKER[at]}")
    rows.insert(0, f"{times[0] - 3000},,,,,,,,/muse/event/connected Muse-0000")
    rows.insert(200, f"{rows[199].split(',')[0]},0.7,,,,,,1")
    names = "TimeStamp,Delta_TP9,RAW_TP9,RAW_AF7,RAW_AF8,RAW_TP10,AUX_RIGHT,HeadBandOn,Elements"
    assert_right(
        read([names, *rows, "Total,1,2,3,4,5,6,7"], target=["/Marker/2"], non_target=["/Marker/1"]),
        4,
        256,
    )


@pytest.mark.parametrize("offset_s", [-6377.25, 0.05])
def test_bcipy_offsets_of_either_sign(tmp_path, read, offset_s):
    triggers = [
        f"A {'target' if target else 'nontarget'} {at / 300 - offset_s}"
        for at, target in zip(ONSETS, TARGETS, strict=True)
    ]
    offsets = ["starting_offset_EYETRACKER offset 7", f"starting_offset offset {offset_s}"]
    (tmp_path / "triggers.txt").write_text("\n".join(offsets + triggers))
    header = ["daq_type,DSI-24", "sample_rate,300.0", "timestamp,Cz,Pz,TRG,lsl_timestamp"]
    rows = header + lines(ROWS + 1, *EEG.T[:2], 0, 6377.25 + ROWS / 300)
    assert_right(read(rows), 2, 300)
    (tmp_path / "triggers.txt").write_text("A target soon")
    with pytest.raises(
        InputError, match=r"triggers\.txt: line 1 is not a label, a type and a time"
    ):
        read(rows)


def test_openvibes_first_format_states_its_rate_in_one_row(read):
    rows = lines(ROWS / 512, *EEG.T[:2], separator=";")
    rows[0] += ";512"
    assert_right(read(["Time (s);Cz;Pz;Sampling Rate", *rows]), 2, 512, flashes=False)


def save_hdf5(path, variables):
    """As MATLAB 7.3 does: transposed, text in 16 bits, and cells as references."""

    def put(group, name, value):
        if isinstance(value, dict):
            stored, kind = group.create_group(name), "struct"
            for key, inner in value.items():
                put(stored, key, inner)
        elif isinstance(value, list):
            held = group.file.require_group("#refs#")
            cells = [[put(held, f"{name}{n}", cell).ref] for n, cell in enumerate(value)]
            stored, kind = group.create_dataset(name, data=cells, dtype=h5py.ref_dtype), "cell"
        elif isinstance(value, str):
            stored, kind = (
                group.create_dataset(name, data=np.uint16([[ord(c)] for c in value])),
                "char",
            )
        else:
            stored, kind = group.create_dataset(name, data=np.atleast_2d(value).T * 1.0), "double"
        stored.attrs["MATLAB_class"] = np.bytes_(kind)
        return stored

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            put(file, name, value)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


HELD = np.convolve(MARKER, np.ones(20))[:COUNT]
CODES = np.convolve(np.bincount(ONSETS, np.arange(12) + 1, COUNT), np.ones(20))[:COUNT]
RUN = {"X": EEG[:, :2], "fs": 256, "channels": ["Cz", "POz"]}
MATLAB = {
    "a class a sample": {"data": RUN | {"y": HELD, "y_stim": CODES, "trial": 1}},
    "a class a trial": {
        "data": RUN | {"y": 2 - TARGETS, "trial": ONSETS + 1, "classes": ["Target", "NonTarget"]}
    },
    "g.tec": {"y": EEG[:, :2], "fs": 256, "trig": (2 * MARKER - 3) * (MARKER > 0)},
}


@pytest.mark.parametrize("save", [scipy.io.savemat, save_hdf5])
@pytest.mark.parametrize("layout", MATLAB)
def test_matlab_layouts_in_both_versions(tmp_path, save, layout):
    save(tmp_path / "a.mat", MATLAB[layout])
    recording = read_recording(tmp_path / "a.mat")
    assert_right(recording, 2, 256)
    assert recording.labels == (("1", "2") if layout == "g.tec" else ("Cz", "POz"))


@pytest.mark.parametrize("way", ["cell", "array", "train and test"])
def test_bnci_runs_stay_apart(tmp_path, way):
    run = MATLAB["a class a sample"]["data"]
    rows = np.array([ROWS / 256, *EEG.T[:2], CODES, HELD == 2])
    runs = {
        "cell": [run, run],
        "array": np.array([tuple(run.values())] * 2, [(key, object) for key in run]),
        "train and test": {"train": rows, "test": rows},
    }
    scipy.io.savemat(tmp_path / "a.mat", {"s1": runs[way]})
    recording = read_recording(tmp_path / "a.mat")
    assert (len(list(recording.runs())), recording.rate_hz) == (2, 256)
    for block in recording.blocks:
        np.testing.assert_allclose(block.samples, EEG[:, :2])
        assert (block.onsets.tolist(), block.target_codes) == (ONSETS.tolist(), {3, 9})


def test_eeglab_saved_as_matlab_7_3(tmp_path):
    events = {"type": np.where(TARGETS, "target", "standard").tolist(), "latency": [*(ONSETS + 1)]}
    sizes = {"nbchan": 2, "pnts": COUNT, "trials": 1, "srate": 256, "xmin": 0}
    dataset = {"data": EEG.T[:2], "chanlocs": {"labels": ["Cz", "Pz"]}, "event": events}
    save_hdf5(tmp_path / "a.set", {"EEG": sizes | dataset})
    assert_right(read_recording(tmp_path / "a.set"), 2, 256)


@pytest.fixture
def long_rows(monkeypatch):
    """A table that is read in pieces, as one of an hour is."""
    for name, size in (("_SHORT_BYTES", 0), ("EDGE_BYTES", 1000), ("_PIECE_BYTES", 5000)):
        monkeypatch.setattr(pieces, name, size)
    words = np.array(["", "nontarget", "target"])[MARKER]
    return ["time,Cz,Pz,Oz,marker", *lines(ROWS / 256, *EEG.T[:3], words)]


LONG = {
    "as written": lambda rows: rows,
    "decimal commas": lambda rows: [row.replace(",", ";").replace(".", ",") for row in rows],
    "quoted": lambda rows: [f'"{row}"\r'.replace(",", '", "') for row in rows],
    "spaces": lambda rows: [f" {row}{'-' * row.endswith(',')}".replace(",", "  ") for row in rows],
    "no empty markers": lambda rows: [row.rstrip(",") for row in rows],
    "joined": lambda rows: rows[:300] + rows[:1] + rows[300:],
    "empty rows": lambda rows: [*rows[:200], ",,,,", *rows[200:500], "", *rows[500:]],
    "a comment": lambda rows: [*rows[:300], "# 1,2,3,4,5", *rows[300:]],
}


@pytest.mark.parametrize("way", LONG)
def test_a_long_table_gives_the_same(read, long_rows, way):
    assert_right(read(LONG[way](long_rows)), 3, 256)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("1,2,3", " has 3 values"), ("1,2,3,4,5,6", " has 6 values"), ("1,2,x,4,", ": 'x' in column")],
)
def test_a_fault_deep_in_a_long_table_is_named_by_its_line(read, long_rows, fault, cause):
    with pytest.raises(InputError, match=f"line 401{cause}"):
        read([*long_rows[:400], fault, *long_rows[400:]])
