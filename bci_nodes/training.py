"""Trains a paradigm's model, and judges a calibration that is still being recorded."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import Field, model_validator

from bci_nodes.decoding.calibration import FEWEST_TARGETS, Calibration, calibrate
from bci_nodes.decoding.decoders import DEFAULT_DECODER
from bci_nodes.decoding.model import Model, require_made_for
from bci_nodes.decoding.montage import choose_channels
from bci_nodes.decoding.online import require_fitting_stopping
from bci_nodes.decoding.papers.repetitions import Search, calibrate_with_search
from bci_nodes.eeg.frame import Frame
from bci_nodes.eeg.readers import ReadOptions
from bci_nodes.eeg.recording import Recording, join
from bci_nodes.paradigms.contract import Paradigm
from bci_nodes.paradigms.settings import (
    DecoderSettings,
    ProtocolSettings,
    extended,
    paradigm_of,
)
from bci_nodes.reading import read_recording
from p300_core.errors import InputError
from p300_core.parameters import Parameters
from p300_core.settings import Settings

_FEWEST_WITH_OTHERS = 30
"""Clean target flashes."""


class Training(Settings):
    """What `calibrate` is told on its command line."""

    decoder: str = DEFAULT_DECODER
    stand_ins: dict[str, str] = Field(default_factory=dict)
    earlier: tuple[Path, ...] = ()
    others: tuple[Path, ...] = ()
    read_options: ReadOptions = ReadOptions()
    protocol: dict[str, Any] = Field(default_factory=dict)
    """The protocol's settings, for the layout. They may also be given beside the other keys."""

    @model_validator(mode="before")
    @classmethod
    def _gather(cls, values: Any) -> Any:
        keys = extended(ProtocolSettings).model_fields if isinstance(values, dict) else ()
        if not (own := {key: values[key] for key in keys if key in values}):
            return values
        return {key: value for key, value in values.items() if key not in own} | {"protocol": own}

    def read_earlier(self, like: Recording) -> Recording | None:
        files = [read_recording(path, self.read_options) for path in self.earlier]
        return join(files, like) if files else None

    def read_others(self, like: Recording) -> list[Recording]:
        return [join([read_recording(path, self.read_options)], like) for path in self.others]


def train(
    recording: Recording,
    paradigm: Paradigm,
    preset: str = "default",
    decoder: str | None = None,
    **how: Any,
) -> tuple[Calibration, Search | None]:
    """`how` goes to `calibrate`. Only some presets search for the number of repetitions."""
    chosen, search = paradigm.preset(preset), None
    decoder = decoder or chosen.decoder or DEFAULT_DECODER
    if chosen.by_repetitions:
        result, search = calibrate_with_search(
            recording, decoder, how.get("stand_ins"), how.get("shuffle_seed")
        )
    else:
        result = calibrate(recording, decoder, **how)
    mark = paradigm.name * (paradigm.by_ear == paradigm.name)
    return replace(result, model=replace(result.model, paradigm=mark)), search


def fit_to_model(parameters: Parameters, preset: str, model: Model, source: str) -> None:
    """Completes the settings, or refuses a model that was made for something else."""
    paradigm = paradigm_of(parameters)
    if by_repetitions := paradigm.preset(preset).by_repetitions:
        if not model.repetitions:
            raise InputError(f"{source}: it was not made by calibrate --preset paper")
        parameters.suggest(**by_repetitions(model.repetitions))
    if paradigm.by_ear == paradigm.name:
        require_made_for(model, paradigm.name, source)
    require_fitting_stopping(model, parameters.get(DecoderSettings).stopping, source)


class LiveTraining:
    """Raises at once if the stream of `first` could never be trained on."""

    def __init__(self, training: Training, first: Frame) -> None:
        stream = Recording("the EEG stream", first.labels, first.rate_hz, ())
        choose_channels(training.decoder, stream, training.stand_ins, ())
        self._training, self._earlier = training, training.read_earlier(stream)
        self._others = training.read_others(stream)
        self.auc: float | None = None

    def good_enough(self, path: Path, good_auc: float) -> bool:
        try:
            return self.judge(join([read_recording(path)]), good_auc)
        except InputError:  # Too little so far. A lasting fault is named by the final training.
            return False

    def judge(self, recording: Recording, good_auc: float) -> bool:
        training = self._training
        result = calibrate(
            recording,
            training.decoder,
            earlier=self._earlier,
            others=self._others,
            stand_ins=training.stand_ins,
        )
        self.auc = result.model.auc
        return result.is_surely(
            good_auc, _FEWEST_WITH_OTHERS if self._others else 2 * FEWEST_TARGETS
        )
