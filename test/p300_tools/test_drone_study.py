import json
import math

import pytest

from bci_nodes.paradigms.drone import figures as itr
from p300_sim.paradigms.drone import runs
from p300_sim.paradigms.drone.published import PARTICIPANTS
from p300_sim.paradigms.drone.study import findings
from p300_sim.referee import Score
from p300_sim.studies.study import Request
from p300_tools.cli import main
from support import data


@pytest.mark.parametrize("person", PARTICIPANTS)
def test_the_rates_are_those_of_the_papers_table_2(person):
    selection_s = person.repetitions + 4.1
    bits = itr.bits_a_minute(person.accuracy, selection_s)
    assert bits == pytest.approx(person.bits_a_minute, abs=0.05)
    commands = itr.commands_a_minute(person.accuracy, selection_s)
    assert commands == pytest.approx(person.commands_a_minute, abs=0.12)


def test_the_rates_at_the_ends_of_the_scale():
    assert [itr.bits(p) for p in (0, 0.02, 1)] == [0, 0, pytest.approx(math.log2(50))]
    assert itr.commands_a_minute(0.4, 5) == 0


def test_a_run_without_a_selection_counts_as_no_bits_and_no_success():
    good = Score(success=True, missions=4, selections=7, right_selections=7)
    made = [runs.Run(good, 35.0, 0, True), runs.Run(Score(), 0.0, 0, False)]
    figures = findings(Request("drone", "default", 2, 0), made).figures
    assert figures["bits_per_minute"] == pytest.approx(math.log2(50) * 60 / 8.75 / 2, abs=1e-3)
    assert (figures["success_rate"], figures["unusable_models"]) == (0.5, 1)
    json.dumps(figures, allow_nan=False)


def test_the_default_is_accurate_and_twice_as_quick_as_the_paper_with_the_same_rider(capsys):
    found = {}
    for preset in ("default", "paper"):
        assert main(["study", "drone", "--preset", preset, "--runs", "1", "--json"]) == 0
        found[preset] = json.loads(capsys.readouterr().out)
    ours, paper = found.values()
    assert (ours["missions"], paper["missions"]) == (32, 32)
    assert ours["accuracy"] >= 0.98
    assert ours["bits_per_minute"] >= 2 * paper["bits_per_minute"] > 10
    assert paper["selection_s"] == pytest.approx(paper["repetitions"] * 16 / 15 + 4, abs=0.2)


def test_a_recorded_rider_flies_until_its_recording_ends(capsys):
    train, test = (str(data(f"eeg/seven-commands/A1/run{n}.mat")) for n in (1, 2))
    words = ["--rider-train", train, "--rider-test", test, "--rate", "256", "--runs", "1"]
    assert main(["study", "drone", *words]) == 0
    page = capsys.readouterr().out
    assert "real recording" in page
    assert "Commands 14, of which 0 wrong" in page
