"""`report`, `export`, `evaluate` and `calibrate` on logs."""

import json
import shutil
from html.parser import HTMLParser
from pathlib import Path

import mne
import mne_bids
import numpy as np
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from std_msgs.msg import String

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.model_file import load_model
from bci_nodes.eeg.frame import Frame
from bci_nodes.logged.ride import TOPICS, read_ride
from bci_nodes.nodes.conversions import to_flash_msg, to_frame_msg, to_state_msg
from bci_nodes.paradigms.catalogue import paradigms
from bci_nodes.paradigms.maze.layout import MATRIX
from bci_nodes.paradigms.settings import paradigm_of
from bci_nodes.paradigms.wheelchair.layout import PolarGrid, layout
from bci_nodes.reading import read_recording
from bci_nodes.stimuli.offer import Flash, Layout, Offer, Option, State
from p300_core.logs.reader import read_log, stamp_s
from p300_core.nodes.conversions import to_header
from p300_nav.msg import Selection
from p300_tools.cli import main
from p300_tools.reports.ride_page import metrics_of
from p300_tools.running.parameters import read_parameters
from support import ROOT, with_rosbags, write_log

SAMPLE, START_S = ROOT / "test/samples/format-1.mcap", 1.8e9
SCREEN = layout(PolarGrid())
NASTY = '<script>alert(1)</script><img src="//x">{{ 7*7 }}$\\frac$'


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(SAMPLE, "ride.mcap")

    def run(*words, status=0):
        assert main([*map(str, words), "--json"]) == status
        out, err = capsys.readouterr()
        return err if status else json.loads(out)

    return run


def frames(samples, labels, rate_hz=256.0, lost=()):
    for number, first in enumerate(range(0, len(samples), 64)):
        start_s, part = START_S + first / rate_hz, samples[first : first + 64]
        if number not in lost:
            frame = Frame(start_s, rate_hz, labels, part, number - 1 in lost)
            yield frame.end_s, "/eeg/frames", to_frame_msg(frame)


def offered(time_s, trial, state, screen=SCREEN, **more):
    offer = Offer(trial, state, screen.options, screen.groups, **more)
    return START_S + time_s, "/bci/state", to_state_msg(offer, "", START_S + time_s)


def flashed(time_s, trial, *options):
    return START_S + time_s, "/bci/flash", to_flash_msg(Flash(trial, START_S + time_s, options))


def selected(time_s, trial, option):
    selection = Selection(header=to_header(START_S + time_s), trial=trial, option=option)
    return START_S + time_s, "/bci/selection", selection


def test_format_1_opens_whole(run, tmp_path):
    result = run("report", "ride.mcap")
    assert result.pop("path_length_m") == pytest.approx(2, abs=0.1)
    assert result == {
        "report": "ride.mcap.html",
        "paradigm": "wheelchair",
        "time_s": 35.0,
        "closed": True,
        "selections": 4,
        "accuracy": 1.0,
        "commands": 2,
        "failed_missions": [],
        "collisions": 0,
        "errors": [],
    }
    assert (tmp_path / "ride.mcap.html").stat().st_mode & 0o777 == 0o600
    assert run("inspect", "ride.mcap")["channels"] == ["Fz", "Cz", "Pz", "Oz"]
    log = read_log(SAMPLE, TOPICS)
    for name, content in log.files.items():
        (tmp_path / name).write_bytes(content)
    assert load_model(tmp_path / "rider.model").labels
    assert paradigm_of(read_parameters(tmp_path / "settings.yaml")).name == "wheelchair"
    # A turn of 90°, and then a place in the nearest row.
    metrics = {
        row.name.partition(":")[0]: row.value
        for row in metrics_of(read_ride(log, paradigms())).rows
    }
    named = ("Missions", "Selections a mission", "DA", "CA", "SA", "Errors")
    assert [metrics[name] for name in named] == [2, 2, 0, 0.5, 0, 0]


@pytest.mark.parametrize(("kind", "error_uv"), [("fif", 1e-4), ("edf", 0.01)])
def test_mne_finds_in_the_export_what_rosbags_finds_in_the_log(run, kind, error_uv):
    result, logged = run("export", "ride.mcap", "--format", kind), with_rosbags(SAMPLE)
    raw = mne.io.read_raw(result["file"], preload=True, verbose="error")
    samples_uv = np.concatenate([frame.samples_uv for frame in logged["/eeg/frames"]])
    exported_uv = raw.get_data(units="uV", stop=result["samples"]).T
    np.testing.assert_allclose(exported_uv, samples_uv.reshape(-1, 4), atol=error_uv)
    assert (raw.ch_names, raw.info["sfreq"]) == (logged["/eeg/frames"][0].labels, 256)

    start_s = stamp_s(logged["/eeg/frames"][0])
    for tag in ("flash", "selection", "command"):
        events, names = mne.events_from_annotations(raw, regexp=tag, verbose="error")
        messages = logged[f"/bci/{tag}"]
        times_s = np.array([stamp_s(message) for message in messages]) - start_s
        np.testing.assert_allclose(events[:, 0], 256 * times_s, atol=0.6)
        words = (m.options if tag == "flash" else [m.option] for m in messages)
        assert events[:, 2].tolist() == [names["/".join([tag, *each])] for each in words]
    ours = (read_recording(Path(name)) for name in ("ride.mcap", result["file"]))
    assert len({(recording.flashes, recording.targets) for recording in ours}) == 1


@pytest.mark.parametrize("kind", ["fif", "edf"])
def test_a_gap_is_exported_as_one_and_an_offset_costs_no_precision(run, tmp_path, kind):
    samples_uv = 6e4 + np.random.default_rng(0).normal(0, 10, (1024, 2)).astype("f4")
    samples_uv[900, 1] = np.nan
    messages = [offered(0, 1, State.CALIBRATING), flashed(3, 1, "stop"), flashed(9, 1, "stop")]
    write_log(tmp_path / "gap.mcap", [*frames(samples_uv, ("Cz", "EOG"), lost=(4, 5)), *messages])
    result = run("export", "gap.mcap", "-o", f"gap.{kind}")
    assert (result["samples"], result["missing_samples"], result["events"]) == (1024, 128, 2)
    raw = mne.io.read_raw(result["file"], verbose="error")
    marks = {a["description"]: (a["onset"], a["duration"]) for a in raw.annotations}
    assert (marks["BAD_ACQ_SKIP"], marks["flash/stop"]) == ((1, 0.5), (3, 0))
    assert ("BAD_NAN" in marks) == (kind == "edf")
    np.testing.assert_allclose(1e6 * raw.get_data()[0, 384:], samples_uv[384:, 0], atol=0.02)


def assert_same_blocks(recording, other):
    for ours, theirs in zip(recording.blocks, other.blocks, strict=True):
        for name in ("onsets", "codes", "targets"):
            np.testing.assert_array_equal(getattr(ours, name), getattr(theirs, name))


def test_mne_bids_finds_a_rides_flashes_and_they_train_the_same_model(run):
    file = run("export", "ride.mcap", "--format", "bids")["file"]
    raw = mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(file), verbose="error")
    logged = with_rosbags(SAMPLE)
    events, names = mne.events_from_annotations(raw, regexp="flash", verbose="error")
    flashes, start_s = logged["/bci/flash"], stamp_s(logged["/eeg/frames"][0])
    times_s = np.array([stamp_s(flash) for flash in flashes]) - start_s
    np.testing.assert_allclose(events[:, 0], 256 * times_s, atol=0.6)
    assert events[:, 2].tolist() == [names["/".join(["flash", *f.options])] for f in flashes]
    samples_uv = np.concatenate([frame.samples_uv for frame in logged["/eeg/frames"]])
    np.testing.assert_allclose(raw.get_data(units="uV").T, samples_uv.reshape(-1, 4), atol=1e-3)

    ride, exported = (read_recording(Path(name)) for name in ("ride.mcap", "ride_bids"))
    assert_same_blocks(exported, ride)
    assert list(raw.annotations.description).count("target") == ride.targets
    aucs = [calibrate(recording, "lda").model.auc for recording in (ride, exported)]
    assert aucs[1] == pytest.approx(aucs[0], abs=0.005)


def test_a_second_ride_joins_a_data_set_and_changes_nothing_in_it(run, tmp_path):
    root, words = tmp_path / "study", ("export", "ride.mcap", "--format", "bids", "-o", "study")
    run(*words)
    assert {file.stat().st_mode & 0o077 for file in (root, *root.rglob("*"))} == {0}
    (root / "participants.tsv").write_text("participant_id\tage\tgroup\nsub-01\t54\tALS")
    (root / "README").rename(root / "README.md")
    before = {file: file.read_bytes() for file in root.rglob("*") if file.is_file()}
    assert run(*words)["file"] == "study/sub-01/eeg/sub-01_task-wheelchair_run-02_eeg.bdf"
    assert "sub-b2/ses-1/eeg" in run(*words, "--subject", "b2", "--session", 1)["file"]
    added = {f.name: f.read_bytes().removeprefix(content) for f, content in before.items()}
    assert added.pop("participants.tsv") == b"\nsub-b2\tn/a\tn/a\n"
    assert added.pop("sub-01_scans.tsv").startswith(b"eeg/sub-01_task-wheelchair_run-02_eeg.bdf\t")
    assert not any(added.values())
    assert [file.name for file in root.glob("README*")] == ["README.md"]
    assert "it holds 3 recordings" in run("inspect", "study", status=2)


def test_bids_gives_back_gaps_and_samples_that_were_no_numbers(run, tmp_path):
    samples_uv = 6e4 + np.random.default_rng(0).normal(0, 10, (1000, 3)).astype("f4")
    samples_uv[900:, 1], samples_uv[200:500, 2], samples_uv[10, 0] = np.nan, np.nan, -1.8e5
    messages = [offered(0, 1, State.CALIBRATING), flashed(3, 1, "stop"), flashed(9, 1, "stop")]
    messages += frames(samples_uv, ("Cz", "Pz", "EOG"), lost=(4, 5))
    logged = read_recording(write_log(tmp_path / "gap.mcap", messages))
    exported = read_recording(Path(run("export", "gap.mcap", "--format", "bids")["file"]))
    assert (exported.labels, exported.flashes, exported.labelled) == (logged.labels, 1, False)
    np.testing.assert_allclose(exported.blocks[0].samples, logged.blocks[0].samples, atol=0.02)


def test_the_sample_of_our_bids_sidecars_opens(caplog):
    recording = read_recording(ROOT / "test/samples/bids-1")
    (block,) = recording.blocks
    assert (block.onsets.tolist(), block.codes.tolist()) == ([64, 128, 192, 256], [1, 2, 2, 1])
    assert block.targets.tolist() == [True, False, False, True]
    assert (recording.options, recording.screen_delay_s) == (({1}, {2}), 0.02)
    assert not caplog.records


def test_nothing_is_overwritten_and_bad_input_is_named(run, tmp_path):
    for _ in range(2):
        run("export", "ride.mcap")
    assert (tmp_path / "ride_raw.1.fif").exists()
    (tmp_path / "notes.txt").write_text("hello")
    write_log(tmp_path / "empty.mcap", [])
    for words, cause in (
        ("report ride.mcap -o ride.mcap", "that is the file to be read"),
        ("report notes.txt", "notes.txt: not a log"),
        ("report absent.mcap", "no such file"),
        ("report ride.mcap -o nowhere/ride.html", "there is no folder"),
        ("export ride.mcap -o ride.csv", "must end in .fif or .edf"),
        ("export ride.mcap --format bids -o .", "not empty, and has no dataset_description.json"),
        ("export ride.mcap --format bids -o ride.mcap", "BIDS needs a folder"),
        ("export ride.mcap --subject 02", "are for --format bids"),
        ("export empty.mcap", "there is no EEG in it"),
    ):
        assert cause in run(*words.split(), status=2)
    assert (tmp_path / "ride.mcap").read_bytes() == SAMPLE.read_bytes()
    assert run("report", "empty.mcap")["selections"] == 0


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.sources, self.text = set(), set(), ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.sources |= {value[:5] for name, value in attributes if name in ("src", "href")}

    def handle_data(self, data):
        self.text += data


def test_users_words_stay_text_and_the_page_loads_nothing(run, tmp_path):
    screen = Layout((Option(NASTY, NASTY),), ((NASTY,),))
    status = DiagnosticStatus(
        level=b"\x02", name="/eeg", message=NASTY, values=[KeyValue(key="stream", value=NASTY)]
    )
    messages = [
        *frames(np.zeros((2000, 1)), (NASTY,)),
        offered(0, 1, State.WAITING_COMMAND, screen),
        selected(1, 1, NASTY),
        offered(2, 2, State.HALTED, screen, reason=NASTY),
        (START_S + 5, "/diagnostics", DiagnosticArray(status=[status])),
    ]
    path = tmp_path / "<b>.mcap"
    write_log(path, messages, {"settings.yaml": NASTY.encode()}, nodes="eeg", kind=NASTY)
    result = run("report", path)
    assert result["errors"] == [f"protocol: halted: {NASTY}", f"eeg: {NASTY}"]
    page = Page((tmp_path / result["report"]).read_text())
    assert ("script" in page.tags, page.sources) == (False, {"data:"})
    assert page.text.count(NASTY) == 9
    assert "<b>.mcap" in page.text


def test_a_calibrations_log_trains_and_replays_as_its_recording(run, tmp_path, short_recording):
    recording, messages = short_recording, []
    for trial, block in enumerate(recording.blocks, 1):
        row, column = (set(SCREEN.groups[code - 1]) for code in block.target_codes)
        times_s = block.onsets / 256
        messages.append(offered(times_s[0], trial, State.CALIBRATING, cue=min(row & column)))
        lit = (SCREEN.groups[code - 1] for code in block.codes)
        messages += [flashed(at, trial, *group) for at, group in zip(times_s, lit, strict=True)]
    messages += frames(recording.blocks[0].samples, recording.labels)
    path = write_log(tmp_path / "cued.mcap", messages, screen_delay_s="0.031")
    logged = read_recording(path)
    exported = read_recording(Path(run("export", path, "--format", "bids")["file"]))
    assert_same_blocks(logged, recording)
    assert_same_blocks(exported, recording)
    assert (exported.options, exported.screen_delay_s) == (logged.options, 0.031)
    result = run("evaluate", path, "--split", 0.67, "--decoder", "lda")
    assert (result["auc"] > 0.75, result["selections"]["wrong"]) == (True, 0)
    assert run("calibrate", path, "-o", "rider.model", "--decoder", "lda")["usable"]
    assert load_model(tmp_path / "rider.model").screen_delay_s == 0.031


def test_a_live_ride_is_labelled_only_by_what_was_validated(run, tmp_path, caplog):
    messages = [*frames(np.random.default_rng(0).normal(0, 9, (4000, 1)), ("Cz",))]
    steps = (
        (State.WAITING_COMMAND, "", "turn_right"),
        (State.WAITING_VALIDATION, "turn_right", "turn_left"),
        (State.WAITING_VALIDATION, "turn_left", "validate"),
        (State.MOVING, "turn_left", None),
    )
    for trial, (state, pending, option) in enumerate(steps):
        messages.append(offered(3 * trial, trial, state, pending=pending))
        lit = enumerate(("turn_right", "turn_left", "validate"))
        messages += [flashed(3 * trial + 1 + slot / 4, trial, name) for slot, name in lit]
        messages += [selected(3 * trial + 2.5, trial, option)] if option else []
    path = write_log(tmp_path / "live.mcap", messages)
    targets = [block.targets.tolist() for block in read_recording(path).blocks]
    assert targets == [[False, True, False], [False, False, True]]
    assert "model-labelled" in caplog.text
    assert read_ride(read_log(path, TOPICS), paradigms()).summary()["accuracy"] is None
    caplog.clear()
    read_recording(Path(run("export", path, "--format", "bids")["file"]))
    assert "model-labelled" in caplog.text


def test_the_mazes_typed_keys_tell_its_errors(tmp_path):
    messages = []
    for trial, (key, option) in enumerate((("8", "forward"), ("[8]", "jump"), ("r", "jump"))):
        messages.append(offered(5 * trial, trial, State.WAITING_COMMAND, MATRIX))
        messages.append((START_S + 5 * trial + 1, "/bci/key", String(data=key)))
        messages.append(selected(5 * trial + 4, trial, option))
    ride = read_ride(
        read_log(write_log(tmp_path / "m.mcap", messages, paradigm="maze"), TOPICS), paradigms()
    )
    assert [choice.right for choice in ride.choices] == [True, False, None]
    assert [row.value for row in metrics_of(ride).rows] == pytest.approx([0.5, 4, 0.67], abs=0.01)
