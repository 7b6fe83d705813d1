"""Gives the decoder its models: from files, or by calibrating a simulated rider."""

import logging
from pathlib import Path

from bci_nodes.decoding.model import Model, require_made_for
from bci_nodes.decoding.model_file import load_model, save_model
from bci_nodes.eeg.recording import Recording
from bci_nodes.paradigms.settings import (
    DecoderSettings,
    DisplaySettings,
    ProtocolSettings,
    paradigm_of,
)
from bci_nodes.training import fit_to_model, train
from p300_core.errors import InputError
from p300_core.parameters import Parameters
from p300_core.terminal import progress
from p300_sim.riders.cued_runs import parameters_for, synthetic_calibration
from p300_sim.riders.settings import RiderSettings
from p300_tools.running.request import RunRequest

SIMULATED_MODELS = {"model": "simulated-rider.model", "sound_model": "simulated-listener.model"}
"""Their names, by the decoder's setting. They last as long as the ride."""
_log = logging.getLogger(__name__)


def use_model_file(request: RunRequest, parameters: Parameters) -> None:
    """The request's, or else the parameter file's."""
    decoder, protocol = parameters.get(DecoderSettings), parameters.get(ProtocolSettings)
    if not (request.model or decoder.model):
        raise InputError("model: none is given; make one with p300-nav calibrate")
    model = load_model(path := request.model or Path(decoder.model))
    fit_to_model(parameters, request.preset, model, str(path))
    _fit_screen_delay(parameters, model, path)
    parameters.set("decoder", model=str(path.resolve()))
    if protocol.chosen.also_listens(protocol):
        by_ear, name = protocol.chosen.by_ear, decoder.sound_model
        if not name:
            raise InputError(
                f"sound_model: none is given; make one with calibrate --paradigm {by_ear}"
            )
        require_made_for(load_model(Path(name)), by_ear, name)
        parameters.set("decoder", sound_model=str(Path(name).resolve()))


def _fit_screen_delay(parameters: Parameters, model: Model, path: Path) -> None:
    """Unless told of another screen's, stamps are corrected as they were in calibration."""
    parameters.suggest(display={"screen_delay_s": model.screen_delay_s})
    if parameters.get(DisplaySettings).screen_delay_s and not model.screen_delay_s:
        _log.warning(
            "%s: it was calibrated without screen_delay_s; if that was on this screen,"
            " calibrate again, or the responses will seem to come early",
            path,
        )


def train_simulated_rider(
    request: RunRequest, parameters: Parameters, recorded: Recording | None, folder: Path
) -> None:
    """It is also calibrated by ear, if that is needed."""
    protocol, seed = parameters.get(ProtocolSettings), parameters.get(RiderSettings).seed
    paradigm, listens = protocol.chosen, protocol.chosen.also_listens(protocol)
    if listens and parameters.get(RiderSettings).recordings:
        raise InputError("validate_by: a recorded rider cannot hear")
    if request.shuffle_labels:
        parameters.set("decoder", stopping={"rule": "fixed"}, allow_unusable=True)
    recording = recorded or synthetic_calibration(parameters)
    how = {"stand_ins": request.stand_ins, "shuffle_seed": seed if request.shuffle_labels else None}
    with progress() as show:
        show("Calibrating")
        model = train(recording, paradigm, request.preset, request.decoder, **how)[0].model
    if not (model.usable or parameters.get(DecoderSettings).allow_unusable):
        raise InputError(f"{recording.source}: too near chance to drive (AUC {model.auc:.2f})")
    fit_to_model(parameters, request.preset, model, "the rider's model")
    models = {"model": model}
    if listens:
        by_ear = parameters_for(paradigm.by_ear, "default", seed)
        models["sound_model"] = train(synthetic_calibration(by_ear), paradigm_of(by_ear))[0].model
    for role, made in models.items():
        save_model(made, path := folder / SIMULATED_MODELS[role])
        parameters.set("decoder", **{role: str(path)})
