"""The drone's own settings."""

from typing import Literal

from pydantic import Field

from bci_nodes.paradigms.settings import DisplaySettings, ProtocolSettings
from p300_core.settings import Settings


class DroneSettings(Settings):
    second_stage_s: float = Field(
        30.0, ge=1, description="Time allowed for the second selection of a move, or of waking."
    )
    wake_by_eeg: bool = Field(
        True, description="Whether the rider can end a pause; the space bar always can."
    )


class DroneLook(Settings):
    face: str = Field("", description="A picture to flash; empty for the drawn face.")
    centre: Literal["feedback", "empty", "camera"] = Field(
        "feedback", description="What the centre shows: `feedback`, `empty` or `camera`."
    )
    camera_topic: str = Field("drone/image_raw", description="The camera's image topic.")


class WithDrone(ProtocolSettings):
    drone: DroneSettings = DroneSettings()


class WithDroneLook(DisplaySettings):
    drone: DroneLook = DroneLook()
