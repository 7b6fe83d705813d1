"""The menu's own settings."""

from pydantic import Field

from bci_nodes.paradigms.settings import ProtocolSettings
from p300_core.settings import Settings


class MenuSettings(Settings):
    validation_timeout_s: float = Field(
        90.0, ge=1, description="A selection that is not validated within this time is dropped."
    )


class WithMenu(ProtocolSettings):
    menu: MenuSettings = MenuSettings()
