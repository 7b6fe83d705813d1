"""The paper's metrics of one run.

A run succeeds if a mission ended behind the finish line and nothing was touched. Its path and time
run from the first offer to the end of the last mission, however far past the line that is. Time in
motion is the time on missions, turns included, and velocity is the path over that time. The counts
of rows, arrows and validations include errors. Clearance is sampled five times a second.

DA is destinations less turns, CA is turns, and SA is destinations at 8 m, each divided by the
selections other than validations.

Some of the paper's figures are inconsistent. In Task 1, 15.7 m is 1.31 times the best path and not
1.20, and the mean time ratio lies below the least. Task 2's ratios fit a best path of 34 m, not 32,
and its SD of CA exceeds the whole range.
"""

from bci_nodes.paradigms.wheelchair.layout import PolarGrid, layout
from bci_nodes.paradigms.wheelchair.published import Task
from bci_nodes.stimuli.offer import VALIDATE
from p300_core.statistics import ratio
from p300_sim.paradigms.wheelchair.runs import Run


def measure(run: Run, task: Task) -> dict[str, float]:
    """It lacks useful errors and misunderstandings, which a simulated rider cannot have."""
    score, selected = run.score, run.score.selected
    far, middle, near = (sum(map(selected.count, row)) for row in layout(PolarGrid()).groups[:3])
    left, right = selected.count("turn_left"), selected.count("turn_right")
    # Equations 1 to 3 divide by "selections", but only without validations do they give Table VI.
    choices = score.selections - selected.count(VALIDATE)
    errors = score.selections - score.right_selections
    accuracy = ratio(score.right_selections, score.selections)
    return {
        "success": score.success,
        "path_length_m": score.path_length_m,
        "time_s": score.time_s,
        "path_ratio": score.path_length_m / task.best_path_m,
        "time_ratio": score.time_s / task.best_time_s,
        "collisions": score.collisions,
        "accuracy": accuracy,
        "useful_accuracy": accuracy,
        "errors": errors,
        "useless_errors": errors,
        "mission_time_s": ratio(score.time_s, score.missions),
        "far_row": far,
        "middle_row": middle,
        "near_row": near,
        "left_turns": left,
        "right_turns": right,
        "validations": selected.count(VALIDATE),
        "usability_rate": ratio(score.selections, score.missions),
        "missions": score.missions,
        "velocity_m_s": ratio(score.path_length_m, run.motion_s),
        "motion_s": run.motion_s,
        "least_clearance_m": run.least_clearance_m,
        "mean_clearance_m": run.mean_clearance_m,
        "da": ratio(far + middle + near - left - right, choices),
        "pm_m": ratio(score.path_length_m, score.missions),
        "tm_s": ratio(run.motion_s, score.missions),
        "ca": ratio(left + right, choices),
        "sa": ratio(far, choices),
    }


def rates(run: Run) -> list[float]:
    """Table VII: selections, missions, metres and useless errors, each a minute."""
    score = run.score
    errors = score.selections - score.right_selections
    amounts = (score.selections, score.missions, score.path_length_m, errors)
    return [ratio(amount, score.time_s / 60) for amount in amounts]
