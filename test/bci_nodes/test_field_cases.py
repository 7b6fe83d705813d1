"""Files that follow real headsets' formats, against the results in the shared `expected.json`."""

import json
import re

import numpy as np
import pytest

from bci_nodes.reading import read_recording
from p300_core.map_server import read_map
from p300_tools.cli import main
from p300_tools.verbs import inspect
from support import data

CASES = [
    "openvibe-csv-joined-events", "bcipy-triggers", "bcipy-gap", "enobio-easy",
    "emotiv-edf-extra-channels", "emotiv-edf-version", "emotiv-csv-labels-line", "brainflow-csv",
    "unicorn-no-header", "openbci-bursts-rate", "mind-monitor-1hz", "bnci-mat",
]  # fmt: skip


@pytest.mark.parametrize("name", CASES)
def test_a_field_case_gives_its_right_result(name, monkeypatch, capsys):
    case, read = json.loads(data("field-cases/expected.json").read_text())[name], []
    monkeypatch.chdir(data(f"field-cases/{name}"))
    monkeypatch.setattr(
        inspect, "read_recording", lambda *given: read.append(read_recording(*given)) or read[0]
    )
    status, said = main([*case["command"], "--json"]), capsys.readouterr()
    if "refusal" in case:
        assert status == 2
        assert re.search(case["refusal"], said.err.splitlines()[-1], re.IGNORECASE)
        return
    assert status == 0, said.err
    result = json.loads(said.out)
    result["channel_count"] = len(result["channels"])
    assert {key: result[key] for key in case["result"]} == case["result"]
    blocks, facts = read[0].blocks, case["facts"]
    assert [at for block in blocks for at in block.onsets] == facts["onsets"]
    assert [at for block in blocks for at in block.onsets[block.targets]] == facts["target_onsets"]
    spread_uv = np.nanstd(blocks[0].samples[:, 0])
    assert spread_uv == pytest.approx(facts["first_channel_std_uv"], abs=0.06)


def test_inspect_says_what_it_left_out_and_assumed(capsys):
    path = str(data("field-cases/unicorn-no-header/data.csv"))
    assert main(["inspect", path, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert len(result["left_out"]) == 17 - 8
    assert result["left_out"]["Gyroscope X"] == "motion"
    assert "no rate is stated, and the headset's is 250 Hz" in result["assumed"]
    assert main(["inspect", path]) == 0
    assert "Battery Level (the battery); Counter (a counter)" in capsys.readouterr().out


def test_a_moved_maps_image_is_found_beside_it(caplog):
    moved, plain = (
        read_map(data(f"field-cases/map-image-moved/{n}.yaml")) for n in ("floor", "plain")
    )
    assert np.array_equal(moved.cells, plain.cells)
    assert "there is no image" in caplog.text
