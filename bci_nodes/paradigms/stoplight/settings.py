"""The stoplight's own settings."""

from typing import Literal

from pydantic import Field

from bci_nodes.paradigms.settings import DisplaySettings, ProtocolSettings
from p300_core.settings import Settings


class StoplightSettings(Settings):
    lights: int = Field(90, ge=1, le=10_000, description="How many lights a drive has.")


class RoadLook(Settings):
    colours: Literal["usual", "swapped"] = Field(
        "usual", description="`swapped` has green for slow, yellow for stop and red for go."
    )


class WithStoplight(ProtocolSettings):
    stoplight: StoplightSettings = StoplightSettings()


class WithRoadLook(DisplaySettings):
    stoplight: RoadLook = RoadLook()
