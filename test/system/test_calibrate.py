"""Guided calibration, and the decoder node beside `evaluate`, on real DDS and LSL."""

import sys
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest
from std_msgs.msg import String

from bci_nodes.decoding.model_file import load_model
from bci_nodes.reading import read_recording
from p300_core.nodes import qos
from p300_nav.msg import ProtocolState
from support import ROOT, assert_same_flashes, data

pytestmark = pytest.mark.light


def test_an_interrupted_calibration_keeps_its_data_and_the_next_builds_on_it(lab):
    states = lab.record(ProtocolState, "bci/state", qos.LATCHED)
    recorded = lab.lsl_recorder()
    first = lab.p300_nav("calibrate", "--simulate", "-o", "rider.model")
    lab.until(lambda: states and states[-1].progress)
    keys = lab.node.create_publisher(String, "bci/key", 10)
    lab.until(lambda: keys.publish(String(data="escape")) or states[-1].reason == "emergency stop")
    assert not states[-1].flashing
    assert set(first.nodes()) == {"eeg", "display", "calibrator", "recorder", "rider"}
    first.ctrl_c()
    log = first.result()["log"]
    assert first.result() == {
        "auc": None,
        "usable": False,
        "recording": "rider.model.csv",
        "log": log,
    }
    kept = read_recording(lab.folder / "rider.model.csv")
    assert (len(kept.blocks[0].onsets), kept.blocks[0].targets.sum()) == (90, 20)
    logged = read_recording(Path(log))
    assert logged.options == kept.options
    for name in ("codes", "targets"):
        np.testing.assert_array_equal(*(getattr(r.blocks[0], name) for r in (logged, kept)))
    at_flashes = (r.blocks[0].samples[r.blocks[0].onsets] for r in (logged, kept))
    assert np.isclose(*at_flashes, rtol=1e-6).mean() > 0.9, "but for ties in rounding"
    assert not (lab.folder / "rider.model").exists()
    assert_same_flashes(read_recording(recorded()), logged)

    states.clear()
    (lab.folder / "short.yaml").write_text(
        "calibrator: {ros__parameters: {course: {good_auc: 0.6, sequences: 12}}}\n"
        "rider: {ros__parameters: {seed: 1}}"
    )
    words = ("--earlier", "rider.model.csv", "--params", "short.yaml")
    second = lab.p300_nav("calibrate", "--simulate", "-o", "rider.model", *words)
    lab.until(lambda: second.ended, 400)
    result = second.result()
    assert (result["usable"], result["recording"]) == (True, "rider.model.1.csv")
    assert result["targets"] < 20 * 24, "it ended early"
    seen = [name for name, _ in groupby(state.state for state in states) if name != "halted"]
    assert seen == ["checking", "calibrating", "finished"]
    assert [electrode.fault for electrode in states[-1].electrodes] == [""] * 16
    assert len(load_model(lab.folder / "rider.model").labels) == 16
    assert "rider.model.csv (for training only)" in (lab.folder / result["report"]).read_text()


def test_a_file_played_over_lsl_gives_the_selections_of_evaluate(lab):
    runs = (data(f"eeg/seven-commands/A3/run{n}.mat") for n in (1, 2))
    script = ROOT / "benchmarks/replay.py"
    replay = lab.start(sys.executable, script, *runs, "--rate", 256, "--blocks", 3)
    lab.until(lambda: replay.ended, 300)
    assert replay.process.returncode == 0, replay.out + replay.err
    assert "3 of 3 blocks agree" in replay.out
    assert " after " in replay.out
    assert "| - | - | - |" in replay.out
