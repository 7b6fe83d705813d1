"""The wheelchair's own settings."""

from typing import Literal

from pydantic import Field

from bci_nodes.paradigms.settings import DisplaySettings, ProtocolSettings
from bci_nodes.paradigms.wheelchair.layout import PolarGrid
from p300_core.home import HomeSettings


class WheelchairSettings(ProtocolSettings, HomeSettings):
    grid: PolarGrid = PolarGrid()
    grid_only: bool = Field(
        False, description="Offer only the wheelchair paper's 15 destinations and five icons."
    )
    validation_timeout_s: float = Field(
        90.0, ge=1, description="A choice that is not validated within this time is dropped."
    )
    validate_by: Literal["screen", "sound"] = Field(
        "screen", description="`screen`, or `sound`, which needs the decoder's `sound_model`."
    )
    brake: bool = Field(True, description="Whether the rider can brake.")


class WheelchairLook(DisplaySettings):
    option_radius: float = Field(
        0.016, ge=0.005, le=0.1, description="A destination's radius, in screen heights."
    )
    flash_radius: float = Field(
        0.052, ge=0.005, le=0.15, description="A flash's radius, in screen heights."
    )
    icon_radius: float = Field(
        0.042, ge=0.01, le=0.06, description="An icon's radius, in screen heights."
    )
    eye_height_m: float = Field(
        1.2, ge=0.3, le=2, description="The viewpoint's height above the floor."
    )
