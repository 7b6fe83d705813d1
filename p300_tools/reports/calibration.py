"""The report of a calibration."""

from pathlib import Path

from bci_nodes.decoding.calibration import LEAST_USABLE_AUC, Calibration
from bci_nodes.decoding.forecast import PATIENCE_S, Forecast
from bci_nodes.decoding.papers.repetitions import LEAST_USABLE_ACCURACY, WANTED_ACCURACY, Search
from bci_nodes.decoding.single_trial import Hits
from bci_nodes.eeg.recording import Recording
from bci_nodes.paradigms.contract import Paradigm
from p300_tools.reports import plots
from p300_tools.reports.pages import render

Outlook = Forecast | Search | Hits
"""What is expected of the model: by simulation, by the T9 paper's search, or of single trials."""


def verdict(calibration: Calibration, forecast: Outlook) -> str:
    if not calibration.model.usable:
        return (
            "This model is too near chance to drive, and run refuses it. Check the electrodes,"
            " make sure that the rider counts the cued flashes or sounds, and record again."
        )
    if isinstance(forecast, Hits):
        targets, others, _ = forecast.shares
        return f"It judges {targets:.0%} of the targets rightly, and {others:.0%} of the others."
    if isinstance(forecast, Search):
        reached = forecast.accuracy >= WANTED_ACCURACY
        return (
            f"With {forecast.repetitions} repetitions, {forecast.accuracy:.0%} of the trials were"
            f" right{'' if reached else f', short of {WANTED_ACCURACY:.0%}'}. Fly it with"
            " --preset paper, which chooses even when the rider attends to nothing."
        )
    if forecast.expected_s is None:
        return (
            "This model is better than chance, but many selections would take over"
            f" {PATIENCE_S:g} s. More EEG, or electrodes at the back of the head, should help."
        )
    return f"This model can drive. A selection should take about {forecast.expected_s:.0f} s."


def calibration_report(
    calibration: Calibration,
    forecast: Outlook,
    recording: Recording,
    earlier: Recording | None,
    model_file: Path,
    paradigm: Paradigm,
) -> str:
    model, attending = calibration.model, calibration.epochs.attending
    eeg = calibration.epochs.data[attending, : len(model.gate.labels)]
    targets = calibration.epochs.targets[attending]
    waves = (eeg, targets, model.gate.labels, model.rate_hz)
    outlook: dict[str, object]
    if isinstance(forecast, Hits):
        names = paradigm.single_trial and paradigm.single_trial.names
        outlook = {"hits": forecast, "names": names, "slow": False}
    elif isinstance(forecast, Search):
        outlook = {
            "search": forecast,
            "slow": forecast.accuracy < WANTED_ACCURACY,
            "least_accuracy": LEAST_USABLE_ACCURACY,
            "accuracy": plots.search(forecast),
        }
    else:
        outlook = {
            "forecast": forecast,
            "slow": forecast.expected_s is None,
            "accuracy": plots.accuracy(forecast),
            "time_to_select": plots.time_to_select(forecast),
        }
    return render(
        "calibration.html",
        name=model_file.name,
        calibration=calibration,
        model=model,
        paradigm=paradigm.name,
        recording=recording,
        earlier=earlier,
        verdict=verdict(calibration, forecast),
        least_auc=LEAST_USABLE_AUC,
        patience_s=PATIENCE_S,
        responses=plots.responses(*waves),
        r_squared=plots.r_squared_map(*waves),
        roc=plots.roc(calibration.scores[attending], targets),
        **{"search": None, "hits": None} | outlook,
    )
