"""XDF's kinds of streams, and our own markers among them."""

import json

import numpy as np
import pytest

from bci_nodes.eeg.readers import ReadOptions
from bci_nodes.reading import read_recording
from p300_core.errors import InputError
from support import ROOT, write_xdf

RANDOM = np.random.default_rng(0)
EEG, TIMES_S = RANDOM.normal(0, 30, (2560, 2)), 100 + np.arange(2560) / 256
AMPLIFIER = ("amp", "EEG", TIMES_S, EEG)
GAZE = ("eyes", "Gaze", TIMES_S[::4], RANDOM.random((640, 2)))
ONSETS = np.arange(128, 2400, 48)
VALUES = 1 + (np.arange(len(ONSETS)) % 6 == 3)
ONE_TWO = {"target": ["2"], "non_target": ["1"]}
OURS = (ROOT / "test/samples/markers-1.jsonl").read_text().splitlines()


def flashes(tmp_path, *streams, rates_hz=(), **options):
    path = write_xdf(tmp_path / "run.xdf", *streams, rates_hz=rates_hz)
    (block,) = read_recording(path, ReadOptions(**options)).blocks
    return block.onsets.tolist(), (1 + block.targets).tolist()


def line(width):
    values = np.zeros(len(TIMES_S))
    values[ONSETS[:, None] + np.arange(width)] = VALUES[:, None]
    return values


@pytest.mark.parametrize("kind", ["Markers", "Trigger", ""])
@pytest.mark.parametrize("stated_hz", [0, 1, 5.3, 256, 10_000])
def test_one_sample_for_each_flash_is_read_at_any_stated_rate(tmp_path, kind, stated_hz):
    stream, rates_hz = ("flashes", kind, TIMES_S[ONSETS], VALUES[:, None]), {"flashes": stated_hz}
    slow = {"xdf_streams": ["flashes"]} if not kind and 0 < stated_hz < 10 else {}
    found = flashes(tmp_path, AMPLIFIER, stream, rates_hz=rates_hz, **ONE_TWO, **slow)
    assert found == (ONSETS.tolist(), VALUES.tolist())


@pytest.mark.parametrize("width", [1, 20])
@pytest.mark.parametrize(
    ("name", "kind", "options"),
    [("ttl", "Markers", {}), ("Triggers", "misc", {}), ("port", "", {"xdf_streams": ["port"]})],
)
def test_a_sampled_trigger_gives_one_flash_a_pulse(tmp_path, name, kind, options, width):
    rows = np.column_stack([np.zeros(len(TIMES_S)), np.arange(len(TIMES_S)), line(width)])
    stamps = TIMES_S + RANDOM.normal(0, 0.002, len(TIMES_S))
    found = flashes(tmp_path, AMPLIFIER, (name, kind, stamps, rows), **ONE_TWO, **options)
    assert found == (ONSETS.tolist(), VALUES.tolist())


def test_returns_to_rest_are_no_markers_and_gaze_is_none_either(tmp_path):
    stamps = np.column_stack([TIMES_S[ONSETS], TIMES_S[ONSETS + 20]]).ravel()
    stream = ("flashes", "Markers", stamps, np.column_stack([VALUES, 0 * VALUES]).reshape(-1, 1))
    found = flashes(tmp_path, GAZE, AMPLIFIER, stream, rates_hz={"eyes": 0})
    assert found == (ONSETS.tolist(), VALUES.tolist())


def test_each_channel_of_a_marker_stream_can_be_named(tmp_path):
    rows = np.column_stack([np.arange(len(ONSETS)) % 6 + 1, VALUES - 1])
    names = (f"<channel><label>{name}</label></channel>" for name in ("group", "wanted"))
    streams = (AMPLIFIER, ("game", "Markers", TIMES_S[ONSETS], rows, *names))
    found = flashes(tmp_path, *streams, target=["game wanted/1"], non_target=["0"])
    assert found == (ONSETS.tolist(), VALUES.tolist())
    with pytest.raises(InputError, match="could be game group/1 or game wanted/1"):
        flashes(tmp_path, *streams, target=["1"], non_target=["0"])


@pytest.mark.parametrize("form", ["<name>{}</name>", "<Label>{}</Label>", "{}"])
def test_a_stream_typed_signal_is_eeg_and_its_labels_are_found(tmp_path, form):
    names = (f"<channel>{form.format(name)}</channel>" for name in ("Cz", "Pz"))
    signal = ("openvibeSignal", "signal", TIMES_S, EEG, *names)
    assert read_recording(write_xdf(tmp_path / "a.xdf", signal, GAZE)).labels == ("Cz", "Pz")
    assert read_recording(write_xdf(tmp_path / "b.xdf", signal, AMPLIFIER)).labels == ("1", "2")


def test_a_counter_shows_a_lost_sample_that_the_stamps_hide(tmp_path):
    rows = np.column_stack([EEG, np.arange(len(EEG)) % 256])
    stamps = TIMES_S + RANDOM.uniform(0, 0.02, len(EEG))
    names = (f"<channel><label>{name}</label></channel>" for name in ("Cz", "Pz", "Counter"))
    stream = ("amp", "EEG", np.delete(stamps, 700), np.delete(rows, 700, axis=0), *names)
    (block,) = read_recording(write_xdf(tmp_path / "a.xdf", stream)).blocks
    assert np.argwhere(np.isnan(block.samples)).tolist() == [[700, 0], [700, 1]]


def ours(texts=OURS):
    """Their own times are on another clock than LSL's."""
    return "p300_nav", "Markers", [json.loads(t)["time_s"] - 1.8e9 + 100 for t in texts], texts


def test_format_1_tells_the_targets_as_a_log_does(tmp_path, caplog):
    theirs = ("tracker", "Markers", TIMES_S[[10, 20]], ["target", "standard"])
    path = write_xdf(tmp_path / "a.xdf", GAZE, theirs, ours([OURS[0], *OURS]), AMPLIFIER)
    recording = read_recording(path)
    # By a cue, by validation (twice), by a simulated rider's wish, and by a typed key.
    assert [block.targets.tolist() for block in recording.blocks] == [
        *([True, False], [False, True], [True, False], [False, True], [True, False])
    ]
    assert recording.blocks[0].onsets.tolist() == [128, 192]
    assert recording.screen_delay_s == 0.02
    assert recording.markers["p300_nav/command/turn_left"] == 1
    assert "model-labelled" in caplog.text


def test_a_recording_that_begins_in_mid_trial_or_is_damaged_says_so(tmp_path, caplog):
    texts = [*OURS[1:], OURS[-1].replace('"event"', '"evnt"')]
    assert len(read_recording(write_xdf(tmp_path / "a.xdf", AMPLIFIER, ours(texts))).blocks) == 4
    assert "left out 2 flashes whose trial began before" in caplog.text
    assert "left out 1 of p300_nav's markers" in caplog.text


def test_a_later_format_and_two_rides_at_once_are_refused(tmp_path):
    later = [text.replace('"p300_nav":1', '"p300_nav":2') for text in OURS]
    with pytest.raises(InputError, match=r"have format 2, .* update p300_nav"):
        read_recording(write_xdf(tmp_path / "a.xdf", AMPLIFIER, ours(later)))
    flash = json.loads(OURS[1])
    mixed = [json.dumps(flash | {"trial": n % 2, "time_s": 1.8e9 + n / 8}) for n in range(20)]
    with pytest.raises(InputError, match="two rides at once"):
        read_recording(write_xdf(tmp_path / "b.xdf", AMPLIFIER, ours(mixed)))
