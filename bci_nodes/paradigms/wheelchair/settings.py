"""The wheelchair's own settings."""

from typing import Literal

from pydantic import Field

from bci_nodes.paradigms.settings import DisplaySettings, ProtocolSettings
from bci_nodes.paradigms.wheelchair.layout import PolarGrid
from p300_core.home import HomeSettings


class WheelchairSettings(ProtocolSettings, HomeSettings):
    grid: PolarGrid = PolarGrid()
    grid_only: bool = Field(
        False, description="The paper's screen: no near places, ways, further turns or help."
    )
    validation_timeout_s: float = Field(
        90.0, ge=1, description="A choice that is not validated within this time is dropped."
    )
    validate_by: Literal["screen", "sound"] = Field(
        "screen", description="`screen`, or `sound`, which needs the decoder's `sound_model`."
    )
    brake: bool = Field(True, description="Whether stop flashes while the chair moves.")


class WheelchairLook(DisplaySettings):
    option_radius: float = Field(
        0.016, ge=0.005, le=0.1, description="Of a destination, as a share of the height."
    )
    flash_radius: float = Field(
        0.052, ge=0.005, le=0.15, description="Of a flash, as a share of the height."
    )
    icon_radius: float = Field(
        0.042, ge=0.01, le=0.06, description="Of an icon, as a share of the height."
    )
    eye_height_m: float = Field(1.2, ge=0.3, le=2, description="Of the camera above the floor.")
