"""`--preset paper`: the drone as its paper ran it. A parameter file still has the last word."""

from collections.abc import Mapping

from bci_nodes.decoding.calibration import calibrate
from bci_nodes.decoding.decoders import DEFAULT_DECODER
from bci_nodes.decoding.live_training import CalibratorSettings
from bci_nodes.decoding.model import Model
from bci_nodes.decoding.online import DecoderSettings, require_fitting_stopping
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
from p300_sim.riders.settings import RiderSettings
from p300_sim.riders.synthetic import calibration_run, t9_calibration_run
from p300_tools.parameters import Parameters

PAPER = "paper"
BETWEEN_SELECTIONS_S = 4.1
"""The paper's: 1.1 s for the last response, and 3 s to read the screen."""
_SETS = 4
_CUES = [UP] * TRAINING_TRIALS + [option.name for option in FIRST_STAGE.options] * _SETS


def apply(parameters: Parameters, preset: str) -> None:
    if preset != PAPER:
        return
    if parameters.paradigm != "drone":
        raise InputError("preset: paper is for the drone; the wheelchair's is in p300-nav study")
    parameters.suggest("display", timing={"pause_s": 3.0})
    parameters.suggest("decoder", stopping={"rule": "fixed"})
    # Fixed stopping chooses even when nobody attends, so it would end a pause by itself.
    parameters.suggest("protocol", drone={"wake_by_eeg": False, "second_stage_s": 120.0})
    course = {
        "cues": _CUES,
        "most_targets": len(_CUES),
        "sequences": MOST_REPETITIONS,
        "good_auc": 1.0,
        "rests_after": list(range(TRAINING_TRIALS + REGIONS, len(_CUES), REGIONS)),
    }
    parameters.suggest("calibrator", course=course)


def decoder_for(preset: str, chosen: str | None) -> str:
    return chosen or ("nearest" if preset == PAPER else DEFAULT_DECODER)


def fit_to_model(parameters: Parameters, preset: str, model: Model, source: str) -> None:
    """The paper's selections take the rider's R sequences, and a move takes two selections."""
    if preset == PAPER:
        if not model.repetitions:
            raise InputError(f"{source}: it was not made by calibrate --preset paper")
        parameters.suggest("decoder", stopping={"sequences": model.repetitions})
        parameters.suggest("bridge", move_s=2 * (model.repetitions + BETWEEN_SELECTIONS_S))
    require_fitting_stopping(model, parameters.get(DecoderSettings).stopping, source)


def synthetic_calibration(parameters: Parameters, preset: str) -> Recording:
    seed, timing = parameters.get(RiderSettings).seed, parameters.get(DisplaySettings).timing
    if parameters.paradigm != "drone":
        return calibration_run(seed, timing)
    if preset != PAPER:
        return t9_calibration_run(seed, timing)
    course = parameters.get(CalibratorSettings).course
    return t9_calibration_run(seed, timing, _CUES, course.sequences)


def train(
    recording: Recording,
    preset: str,
    decoder: str | None = None,
    stand_ins: Mapping[str, str] | None = None,
    shuffle_seed: int | None = None,
) -> Model:
    decoder = decoder_for(preset, decoder)
    if preset == PAPER:
        return calibrate_with_search(recording, decoder, stand_ins, shuffle_seed)[0].model
    return calibrate(recording, decoder, stand_ins=stand_ins, shuffle_seed=shuffle_seed).model
