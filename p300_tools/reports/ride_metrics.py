"""A logged ride's figures, as its paradigm's paper defines them."""

import math
from dataclasses import dataclass

import numpy as np

from bci_nodes.decoding.single_trial import Hits
from bci_nodes.paradigms.catalogue import PARADIGMS
from bci_nodes.paradigms.maze import ACTIONS
from bci_nodes.paradigms.offer import GO_TO, TURN, VALIDATE, State
from bci_nodes.paradigms.polar_grid import on_grid
from p300_tools.reports.ride import Ride
from p300_tools.studies.bitrate import bits
from p300_tools.studies.drone import itr
from p300_tools.studies.wheelchair.metrics import ratio
from p300_tools.studies.wheelchair.published import TASKS


@dataclass(frozen=True)
class Metric:
    name: str
    value: float
    """NaN if the log cannot tell."""
    form: str = "{:.2f}"
    published: tuple[float, ...] = ()

    def shown(self, value: float) -> str:
        return "\N{EN DASH}" if math.isnan(value) else self.form.format(value)


@dataclass(frozen=True)
class Metrics:
    rows: list[Metric]
    papers: tuple[str, ...] = ()
    """The headings of the published figures."""


def metrics_of(ride: Ride) -> Metrics:
    paradigm = ride.log.about.get("paradigm", "")
    if not ride.choices:
        return Metrics([])
    if paradigm == "wheelchair":
        return Metrics(_wheelchair(ride), ("The paper's S circuit", "The paper's corridor"))
    if paradigm in PARADIGMS and (names := PARADIGMS[paradigm].single_trial):
        return Metrics(_single_trials(ride, names))
    rows = [
        Metric("Accuracy", ride.accuracy, "{:.1%}"),
        Metric("A selection (s)", selection_s(ride)),
    ]
    if paradigm == "drone":
        speed = (ride.accuracy, selection_s(ride))
        rows.append(Metric("Bits a minute", itr.bits_a_minute(*speed), "{:.1f}"))
        rows.append(Metric("Commands a minute", itr.commands_a_minute(*speed), "{:.1f}"))
    elif paradigm == "maze":
        rows.append(Metric("Bits a selection", bits(ride.accuracy, len(ACTIONS))))
    return Metrics(rows)


def selection_s(ride: Ride) -> float:
    """From an offer to its selection, the pause before the flashes included."""
    return float(np.mean([choice.time_s - choice.trial.start_s for choice in ride.choices]))


def _single_trials(ride: Ride, names: tuple[str, str]) -> list[Metric]:
    judged = [(c.decision.option == c.decision.stimulus, c.right) for c in ride.choices]
    hits = Hits.of((taken == right, taken) for taken, right in judged if right is not None)
    titles = (*(f"Of the {name}, judged rightly" for name in names), "Of all")
    return [
        Metric(title, share, "{:.1%}") for title, share in zip(titles, hits.shares, strict=True)
    ]


def _wheelchair(ride: Ride) -> list[Metric]:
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
    return [
        Metric(*row, tuple(task.spreads[key].mean for task in TASKS.values()))
        for key, row in rows.items()
    ]
