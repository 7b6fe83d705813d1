"""`--preset paper`: each paradigm as its paper ran it. A parameter file still has the last word."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.decoders import DEFAULT_DECODER
from bci_nodes.decoding.live_training import CalibratorSettings
from bci_nodes.decoding.model import Model
from bci_nodes.decoding.online import DecoderSettings, require_fitting_stopping, require_yes_no
from bci_nodes.decoding.papers.repetitions import (
    MOST_REPETITIONS,
    TRAINING_TRIALS,
    calibrate_with_search,
)
from bci_nodes.display.settings import DisplaySettings
from bci_nodes.eeg.recording import Recording
from bci_nodes.paradigms.t9_layout import FIRST_STAGE, REGIONS
from p300_core.drone import UP
from p300_core.errors import InputError
from p300_sim.riders.cued_runs import cued_run, road_run
from p300_sim.riders.settings import RiderSettings
from p300_sim.riders.synthetic import calibration_run
from p300_tools.parameters import Parameters

PAPER = "paper"
BETWEEN_SELECTIONS_S = 4.1
"""The T9 paper's: 1.1 s for the last response, and 3 s to read the screen."""
_T9_CUES = [UP] * TRAINING_TRIALS + [option.name for option in FIRST_STAGE.options] * 4
_WHOLE_COURSE = {"course": {"good_auc": 1.0}}

_DECODERS = {"drone": "nearest", "maze": "swlda", "stoplight": "kalman", "auditory": "sffs"}
_SETTINGS: dict[str, dict[str, dict[str, Any]]] = {
    "drone": {
        "display": {"timing": {"pause_s": 3.0}, "large_flashes": True},
        "decoder": {"stopping": {"rule": "fixed"}},
        # Fixed stopping chooses even when nobody attends, so it would end a pause by itself.
        "protocol": {"drone": {"wake_by_eeg": False, "second_stage_s": 120.0}},
        "calibrator": {
            "course": {
                "cues": _T9_CUES,
                "most_targets": len(_T9_CUES),
                "sequences": MOST_REPETITIONS,
                "good_auc": 1.0,
                "rests_after": list(range(TRAINING_TRIALS + REGIONS, len(_T9_CUES), REGIONS)),
            }
        },
    },
    "maze": {
        "display": {"large_flashes": True},
        "decoder": {"stopping": {"rule": "fixed", "sequences": 10}},
        "calibrator": _WHOLE_COURSE,
    },
    "stoplight": {"calibrator": _WHOLE_COURSE},
    "auditory": {"calibrator": _WHOLE_COURSE},
}


def apply(parameters: Parameters, preset: str) -> None:
    if preset != PAPER:
        return
    if parameters.paradigm not in _SETTINGS:
        hint = "; p300-nav study has one" * (parameters.paradigm == "wheelchair")
        raise InputError(f"preset: paper is not for the {parameters.paradigm} paradigm{hint}")
    for node, values in _SETTINGS[parameters.paradigm].items():
        parameters.suggest(node, **values)


def parameters_for(paradigm: str, preset: str, seed: int) -> Parameters:
    parameters = Parameters(None)
    parameters.set_everywhere(paradigm=paradigm, seed=seed)
    apply(parameters, preset)
    return parameters


def decoder_for(paradigm: str, preset: str, chosen: str | None = None) -> str:
    return chosen or (_DECODERS[paradigm] if preset == PAPER else DEFAULT_DECODER)


def searches(paradigm: str, preset: str) -> bool:
    """Whether the calibration is the T9 paper's."""
    return (paradigm, preset) == ("drone", PAPER)


def marked(model: Model, paradigm: str) -> Model:
    return replace(model, paradigm=paradigm) if paradigm == "yes-no" else model


def fit_to_model(parameters: Parameters, preset: str, model: Model, source: str) -> None:
    """The T9 paper's selections take the rider's R sequences, and a move takes two selections."""
    if searches(parameters.paradigm, preset):
        if not model.repetitions:
            raise InputError(f"{source}: it was not made by calibrate --preset paper")
        parameters.suggest("decoder", stopping={"sequences": model.repetitions})
        parameters.suggest("bridge", move_s=2 * (model.repetitions + BETWEEN_SELECTIONS_S))
    if parameters.paradigm == "yes-no":
        require_yes_no(model, source)
    require_fitting_stopping(model, parameters.get(DecoderSettings).stopping, source)


def synthetic_calibration(parameters: Parameters) -> Recording:
    """The whole of the calibrator's course, with no early end."""
    rider, timing = parameters.get(RiderSettings), parameters.get(DisplaySettings).timing
    course = parameters.get(CalibratorSettings).course
    if parameters.paradigm == "wheelchair":
        return calibration_run(rider.seed, timing)
    if parameters.paradigm == "stoplight":
        return road_run(rider.seed, 2 * course.most_targets)
    cues = (course.cues * course.most_targets)[: course.most_targets] or course.most_targets
    return cued_run(parameters.paradigm, rider.seed, timing, cues, course.sequences, rider.posture)


def train(
    recording: Recording,
    paradigm: str,
    preset: str = "default",
    decoder: str | None = None,
    stand_ins: Mapping[str, str] | None = None,
    shuffle_seed: int | None = None,
) -> Model:
    decoder = decoder_for(paradigm, preset, decoder)
    if searches(paradigm, preset):
        return calibrate_with_search(recording, decoder, stand_ins, shuffle_seed)[0].model
    result = calibrate(recording, decoder, stand_ins=stand_ins, shuffle_seed=shuffle_seed)
    return marked(result.model, paradigm)
