"""Who rides, and for how long."""

from pydantic import Field

from bci_nodes.paradigms.catalogue import ParadigmSettings
from p300_core.robot import RobotSettings


class RiderSettings(RobotSettings, ParadigmSettings):
    world: str = Field("s-circuit", description="The circuit; the same as the chair's.")
    seed: int = Field(0, ge=0, lt=2**32, description="Of the EEG, or of the relabelling.")
    stream: str = Field("p300_nav rider", description="Name of the LSL outlet.")
    missions: int = Field(0, ge=0, description="End after this many; 0 rides to the finish.")
    recordings: tuple[str, ...] = Field((), description="Files to play; none for synthetic EEG.")
    read_options: str = Field("{}", description="How to read them, as JSON; `demo` sets it.")
