import json
import math
from dataclasses import replace

import numpy as np
import pytest
from rich.console import Console

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.online import OnlineDecoder
from bci_nodes.paradigms.wheelchair.layout import PolarGrid, layout
from bci_nodes.paradigms.wheelchair.published import TASKS
from bci_nodes.stimuli.offer import Offer, State
from p300_sim.paradigms.wheelchair.circuit import findings
from p300_sim.paradigms.wheelchair.metrics import measure
from p300_sim.paradigms.wheelchair.runs import PRESETS, Run
from p300_sim.paradigms.wheelchair.variability import variability
from p300_sim.referee import Score
from p300_sim.riders.seat import Seat
from p300_sim.riders.synthetic import SyntheticBrain
from p300_sim.studies.study import Request
from p300_tools.cli import main

REQUEST = Request("s-circuit", "default", 1, 1000)


def run_like_the_papers(task):
    """Ten runs in one, with the means of its Tables I, III and IV."""
    mean = {name: spread.mean for name, spread in task.spreads.items()}
    options = {
        "far_row": "go_8m_ahead",
        "middle_row": "go_4m_left30",
        "near_row": "go_2m_right60",
        "left_turns": "turn_left",
        "right_turns": "turn_right",
        "validations": "validate",
    }
    selected = [option for name, option in options.items() for _ in range(round(10 * mean[name]))]
    score = Score(
        success=True,
        missions=round(10 * mean["missions"]),
        selections=len(selected),
        right_selections=len(selected) - round(10 * mean["errors"]),
        selected=selected,
        path_length_m=10 * mean["path_length_m"],
        time_s=10 * mean["time_s"],
    )
    return Run(0, score, 10 * mean["motion_s"], 0.5, 1.0)


@pytest.mark.parametrize("task", TASKS.values(), ids=TASKS)
def test_the_metrics_give_the_papers_tables_from_its_own_counts(task):
    measured = measure(run_like_the_papers(task), task)
    for name in ("accuracy", "mission_time_s", "usability_rate", "velocity_m_s", "pm_m", "tm_s"):
        assert measured[name] == pytest.approx(task.spreads[name].mean, rel=0.04), name
    for name in ("da", "ca", "sa"):  # The paper's are means of ratios, and these ratios of means.
        assert measured[name] == pytest.approx(task.spreads[name].mean, abs=0.06), name


@pytest.mark.parametrize("task", TASKS.values(), ids=TASKS)
def test_tables_viii_and_ix_follow_from_the_papers_table_vii(task):
    found = variability(task.rates)
    np.testing.assert_allclose(found.intra, task.intra, atol=0.002)
    np.testing.assert_allclose(found.inter, task.inter, atol=0.002)


def printed(found):
    console = Console(width=100)
    with console.capture() as capture:
        console.print(found.page)
    return capture.get()


def test_the_page_has_every_table_whole_and_fakes_nothing():
    run = run_like_the_papers(TASKS["s-circuit"])
    failed = replace(run, score=replace(run.score, success=False, collisions=2, wrong_missions=1))
    runs = [replace(each, rider=rider) for each in (run, failed) for rider in range(5)]
    found = findings(replace(REQUEST, runs=10), runs, [0.9] * 5)
    page, figures = printed(found), found.figures
    for number in ("I", "II", "III", "IV", "VI", "VII", "VIII", "IX"):
        assert f"Table {number}. " in page
    assert page.startswith("Simulation")
    assert "…" not in page
    lines = [" ".join(line.split()) for line in page.splitlines()]
    assert "Collisions 0 2 1.00 1.05 0 0 0.00 0.00" in lines
    assert "Useful errors n/a n/a n/a n/a 0 1 0.30 0.48" in lines
    assert figures["metrics"]["misunderstandings"]["simulated"] is None
    assert [figures[key] for key in ("success_rate", "collisions", "wrong_missions")] == [
        0.5,
        10,
        5,
    ]


def test_a_run_in_which_nothing_happened_is_reported():
    found = findings(REQUEST, [Run(0, Score(time_s=1800), 0, 1, 1)], [0.5])
    figures = json.loads(json.dumps(found.figures, allow_nan=False))
    assert (figures["success_rate"], figures["accuracy"]) == (0, None)
    assert "nan" not in printed(found).split()


def test_every_rider_and_run_has_its_own_seed_under_both_presets():
    def seeds(request):
        return [request.seed_of(kind, number) for kind in (0, 1) for number in range(20)]

    assert seeds(REQUEST) == seeds(replace(REQUEST, preset="paper", runs=100, jobs=2))
    assert len({*seeds(REQUEST), *seeds(replace(REQUEST, seed=1001))}) == 80


def test_the_paper_preset_takes_22_s_a_selection_and_chooses_even_at_rest(short_recording):
    preset, screen = PRESETS["paper"], layout(PolarGrid())
    names = tuple(option.name for option in screen.options)
    decoder = OnlineDecoder(calibrate(short_recording, preset.decoder).model, preset.stopping)
    seat = Seat(SyntheticBrain(np.random.default_rng(0), 0), decoder, preset.timing, 0)
    offer = Offer(1, State.WAITING_VALIDATION, screen.options, screen.groups, names, flashing=True)
    assert seat.select(offer, None, 60).flashes == 12 * 9
    assert math.isclose(seat.now_s, 22, abs_tol=0.25)


def test_one_run_from_the_command_line(capsys):
    assert main(["study", "s-circuit", "--runs", "1", "--seed", "1000", "--json"]) == 0
    out, err = capsys.readouterr()
    result = json.loads(out)
    assert (result["runs"], result["success_rate"]) == (1, 1)
    assert result["accuracy"] > 0.9, "one wrong selection at most, which validation catches"
    assert (result["collisions"], result["wrong_missions"]) == (0, 0)
    assert result["path_ratio"] == pytest.approx(result["mean_path_length_m"] / 12, abs=0.001)
    metrics = {name: both["simulated"] for name, both in result["metrics"].items()}
    assert metrics["time_s"]["sd"] is None
    assert metrics["motion_s"]["mean"] < result["mean_time_s"]
    # The chair is 0.7 m wide, and passes a gap of 2.2 m between two triangles.
    assert 0 < metrics["least_clearance_m"]["mean"] < 0.75 < metrics["mean_clearance_m"]["mean"]
    assert "Rides" in err


@pytest.mark.parametrize(
    ("words", "cause"),
    [("maize", "s-circuit"), ("corridor --runs 0", "--runs"), ("corridor --preset x", "paper")],
)
def test_bad_input_gets_one_line(capsys, words, cause):
    assert main(["study", *words.split()]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line
