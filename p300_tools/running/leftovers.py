"""Drops from a dumped parameter file what held for its own ride alone."""

import re
from pathlib import Path

from bci_nodes.eeg.settings import EegSettings
from bci_nodes.paradigms.settings import DecoderSettings
from p300_core.logs.settings import RecorderSettings
from p300_core.parameters import Parameters
from p300_tools.running.models import SIMULATED_MODELS
from p300_tools.running.request import RunRequest
from p300_tools.running.seating import SIMULATED_STREAM

_OUR_LOG = re.compile(r"\d{4}-\d\d-\d\d_\d\d-\d\d-\d\d_.+_[0-9a-f]{4}\.mcap")


def drop_leftovers(request: RunRequest, parameters: Parameters) -> None:
    """A simulated rider's models and stream are gone, and a log's name has that ride's date."""
    for role, name in SIMULATED_MODELS.items():
        if Path(getattr(parameters.get(DecoderSettings), role)).name == name:
            parameters.set("decoder", **{role: ""})
    if re.fullmatch(SIMULATED_STREAM.format("[0-9a-f]{8}"), parameters.get(EegSettings).stream):
        parameters.set("eeg", stream="", wait_s=EegSettings().wait_s)
        parameters.set("display", scripted=False)
        if not request.simulated_rider:  # A person needs the screen and the alarm.
            parameters.set("display", headless=False, sound={"mute": False})
    log = Path(parameters.get(RecorderSettings).log)
    if not request.log and _OUR_LOG.fullmatch(log.name):
        parameters.set("recorder", log=str(log.parent) if log.parent.is_dir() else "")
