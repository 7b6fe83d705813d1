"""The report of a logged ride or calibration."""

from datetime import datetime, timezone

from bci_nodes.decoding.single_trial import Hits
from bci_nodes.logged.metrics import Metric, Metrics, selections
from bci_nodes.logged.ride import Ride
from bci_nodes.logged.trials import Witness
from bci_nodes.paradigms.catalogue import paradigms
from p300_core.logs import SETTINGS
from p300_tools.reports import ride_plots
from p300_tools.reports.pages import render

_RIDERS = {
    "live": "EEG from an LSL stream",
    "synthetic": "Simulated: the synthetic rider",
    "recorded": "Simulated: a rider who replays recorded EEG",
}


def ride_page(ride: Ride) -> str:
    log, about = ride.log, ride.log.about

    def clock(time_s: float) -> str:
        minutes, tenths = divmod(round(10 * max(time_s - log.start_s, 0)), 600)
        return f"{minutes}:{tenths / 10:04.1f}"

    witnesses = {choice.trial.witness for choice in ride.choices} - {Witness.VALIDATION}
    return render(
        "ride.html",
        ride=ride,
        name=log.path.name,
        title=f"{about.get('paradigm', 'A').capitalize()} {about.get('kind', 'ride')}",
        began=datetime.fromtimestamp(log.start_s, timezone.utc),
        rider=_RIDERS.get(about.get("rider", ""), "The rider is not known"),
        clock=clock,
        errors=[trouble for trouble in ride.troubles if trouble.serious],
        failed=[mission for mission in ride.missions if mission.outcome],
        witnesses=sorted(witness.value for witness in witnesses if witness),
        cued=sum(bool(t.witness) for t in ride.trials for _ in t.flashes),
        metrics=metrics_of(ride),
        floor=ride.track and ride_plots.floor_and_path(ride.track, ride.missions),
        timeline=ride_plots.timeline(ride),
        versions={key[8:]: value for key, value in about.items() if key.startswith("version.")},
        settings=log.files.get(SETTINGS, b"").decode(errors="replace"),
    )


def metrics_of(ride: Ride) -> Metrics:
    """As the paradigm's paper defines them."""
    if not ride.choices:
        return Metrics([])
    if stimuli := ride.choices[0].trial.stimuli:
        return Metrics(_single_trials(ride, stimuli.names))
    paradigm = paradigms().get(ride.log.about.get("paradigm", ""))
    return paradigm.figures(ride) if paradigm else selections(ride)


def _single_trials(ride: Ride, names: tuple[str, str]) -> list[Metric]:
    judged = [(c.decision.option == c.decision.stimulus, c.right) for c in ride.choices]
    hits = Hits.of((taken == right, taken) for taken, right in judged if right is not None)
    titles = (*(f"Of the {name}, judged rightly" for name in names), "Of all")
    return [
        Metric(title, share, "{:.1%}") for title, share in zip(titles, hits.shares, strict=True)
    ]
