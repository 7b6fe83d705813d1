"""Who rides, and for how long."""

from pydantic import Field, field_validator

from bci_nodes.paradigms.settings import ParadigmSettings
from p300_core.home import HomeSettings
from p300_sim.chair import Coordinate, StartSettings
from p300_sim.riders.movement import Posture


class RiderSettings(StartSettings, HomeSettings, ParadigmSettings):
    world: str = Field("s-circuit", description="The circuit; the same as the chair's.")
    goal: tuple[Coordinate, ...] = Field((), description="x and y; none for the world's own.")
    seed: int = Field(0, ge=0, lt=2**32, description="Of the EEG, or of the relabelling.")
    stream: str = Field("p300_nav rider", description="Name of the LSL outlet.")
    missions: int = Field(0, ge=0, description="End after this many; 0 rides to the finish.")
    posture: Posture = Field(
        "sitting", description="Of the synthetic rider: `sitting`, `standing` or `walking`."
    )
    brake_after_s: float = Field(
        0.0, ge=0, description="Attend to stop after so long on each mission; 0 for never."
    )
    recordings: tuple[str, ...] = Field((), description="Files to play; none for synthetic EEG.")
    read_options: str = Field("{}", description="How to read them, as JSON; `demo` sets it.")

    @field_validator("goal")
    @classmethod
    def _is_a_place(cls, goal: tuple[float, ...]) -> tuple[float, ...]:
        if len(goal) not in (0, 2):
            raise ValueError("it needs x and y")
        return goal
