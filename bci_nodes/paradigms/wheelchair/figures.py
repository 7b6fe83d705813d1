"""A logged ride's figures, beside the paper's."""

import math

import numpy as np

from bci_nodes.logged.metrics import Metric, Metrics
from bci_nodes.logged.ride import Ride
from bci_nodes.paradigms.wheelchair.layout import on_grid
from bci_nodes.paradigms.wheelchair.published import TASKS
from bci_nodes.stimuli.offer import GO_TO, TURN, VALIDATE, State
from p300_core.statistics import ratio


def ride_figures(ride: Ride) -> Metrics:
    """Iturrate et al., Tables I to IV and VI. The brake's selections are not among the paper's."""
    choices = [choice for choice in ride.choices if choice.trial.offer.state is not State.MOVING]
    options = [o for c in choices for o in c.trial.offer.options if o.name == c.decision.option]
    ranges_m = [o.magnitude for c in choices[:1] for o in c.trial.offer.options if on_grid(o)]
    places, turns, validations = (
        sum(o.verb == v for o in options) for v in (GO_TO, TURN, VALIDATE)
    )
    far = sum(on_grid(o) and o.magnitude == max(ranges_m, default=0) for o in options)
    moves = [(m.command.time_s, m.command.time_s + m.duration_s) for m in ride.missions]
    missions, motion_s = len(moves), sum(end - start for start, end in moves)
    time_s = moves[-1][1] - choices[0].trial.start_s if moves and choices else math.nan
    path_m = ride.track.length_m if ride.track else math.nan
    clearances_m = (ride.track.clearances_m(moves).tolist() if ride.track else []) or [math.nan]
    judged = [choice.right for choice in choices if choice.right is not None]
    others = len(choices) - validations
    whole, tenths, plain = "{:.0f}", "{:.1f}", "{:.2f}"
    rows = {
        "path_length_m": ("Path (m)", path_m, tenths),
        "time_s": ("Time, to the end of the last mission (s)", time_s, whole),
        "collisions": (
            "Collisions",
            math.nan if ride.collisions is None else ride.collisions,
            whole,
        ),
        "accuracy": ("Accuracy", ratio(sum(judged), len(judged)), "{:.0%}"),
        "errors": ("Errors", judged.count(False) if judged else math.nan, "{:.2g}"),
        "missions": ("Missions", missions, "{:.4g}"),
        "usability_rate": ("Selections a mission", ratio(len(choices), missions), tenths),
        "mission_time_s": ("Time a mission, standing included (s)", ratio(time_s, missions), whole),
        "motion_s": ("Time in motion (s)", motion_s, whole),
        "velocity_m_s": ("Velocity in motion (m/s)", ratio(path_m, motion_s), plain),
        "least_clearance_m": ("Least clearance, by the map (m)", min(clearances_m), plain),
        "mean_clearance_m": ("Mean clearance, by the map (m)", float(np.mean(clearances_m)), plain),
        "pm_m": ("PM: path a mission (m)", ratio(path_m, missions), plain),
        "tm_s": ("TM: motion a mission (s)", ratio(motion_s, missions), tenths),
        "da": ("DA: places less turns, of the choices", ratio(places - turns, others), plain),
        "ca": ("CA: turns, of the choices", ratio(turns, others), plain),
        "sa": ("SA: farthest row, of the choices", ratio(far, others), plain),
    }
    metrics = [
        Metric(*row, tuple(task.spreads[key].mean for task in TASKS.values()))
        for key, row in rows.items()
    ]
    return Metrics(metrics, ("The paper's S circuit", "The paper's corridor"))
