"""The oddball's own settings."""

from pydantic import Field

from bci_nodes.paradigms.settings import ProtocolSettings
from p300_core.settings import Settings


class AuditorySettings(Settings):
    runs: int = Field(1, ge=1, le=1000, description="How many runs of 150 sounds.")
    rest_s: float = Field(20.0, ge=1, le=3600, description="The rest between runs.")


class WithAuditory(ProtocolSettings):
    auditory: AuditorySettings = AuditorySettings()
