"""The settings of the nodes that differ by paradigm."""

from functools import cache
from typing import Any

import numpy as np
from pydantic import Field, create_model, model_validator

from bci_nodes.decoding.stopping import Stopping
from bci_nodes.display.settings import Appearance
from bci_nodes.paradigms.catalogue import DEFAULT_PARADIGM, paradigms
from bci_nodes.paradigms.contract import Paradigm
from bci_nodes.stimuli.guided_calibration import Course
from p300_core.errors import InputError
from p300_core.home import HomeSettings
from p300_core.parameters import Parameters
from p300_core.robot import RobotSettings
from p300_core.settings import S, Settings


class ParadigmSettings(Settings):
    paradigm: str = Field(DEFAULT_PARADIGM, description="A built-in paradigm, or a plug-in's.")

    @property
    def chosen(self) -> Paradigm:
        return paradigms()[self.paradigm]

    @model_validator(mode="before")
    @classmethod
    def _with_its_defaults(cls, values: Any) -> Any:
        if not (isinstance(values, dict) and "paradigm" in values):
            return values
        try:
            defaults = paradigms()[str(values["paradigm"])].defaults
        except InputError as error:
            raise ValueError(f"paradigm: {error}") from None
        given = {group: values.get(group, {}) for group in defaults.keys() & cls.model_fields}
        return values | {g: {**defaults[g], **v} for g, v in given.items() if isinstance(v, dict)}


class DisplaySettings(Appearance, RobotSettings, ParadigmSettings):
    pass


class PanelSettings(RobotSettings, HomeSettings, ParadigmSettings):
    screen: int = Field(
        -1, ge=-1, description="Which monitor; -1 for the last. Keep it out of the rider's view."
    )
    beside_rider: bool = Field(
        False, description="On a single monitor, show the panel instead of minimising it."
    )


class DecoderSettings(ParadigmSettings):
    model: str = Field("", description="The rider's model file.")
    sound_model: str = Field("", description="The model for validation by sound.")
    stopping: Stopping = Stopping()
    allow_unusable: bool = Field(
        False, description="Accept a model that is near chance. For simulated controls only."
    )


class ProtocolSettings(RobotSettings, ParadigmSettings):
    seed: int = Field(
        -1, ge=-1, lt=2**32, description="Seeds the order of mazes and lights; -1 is random."
    )

    def random(self) -> np.random.Generator:
        return np.random.default_rng(None if self.seed < 0 else self.seed)


class CalibratorSettings(ParadigmSettings):
    course: Course = Course()
    seed: int = Field(-1, ge=-1, lt=2**32, description="Seeds the order of cues; -1 is random.")
    recording: str = Field("", description="Internal: the file to record to.")
    training: str = Field("{}", description="Internal: the flags of `calibrate`, as JSON.")


@cache
def extended(model: type[S]) -> type[S]:
    """With what every paradigm adds, so that one parameter file can serve them all."""
    added = (m for p in paradigms().values() for m in p.settings if issubclass(m, model))
    return create_model(model.__name__, __base__=(*reversed(dict.fromkeys(added)), model))


def node_settings() -> dict[str, type[Settings]]:
    return {
        "display": extended(DisplaySettings),
        "panel": PanelSettings,
        "decoder": DecoderSettings,
        "protocol": extended(ProtocolSettings),
        "calibrator": CalibratorSettings,
    }


def paradigm_of(parameters: Parameters) -> Paradigm:
    return parameters.get(ProtocolSettings).chosen
