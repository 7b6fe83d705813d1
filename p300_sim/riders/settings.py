"""Who rides, and for how long."""

from pydantic import Field, field_validator

from bci_nodes.paradigms.settings import ParadigmSettings
from p300_core.home import HomeSettings
from p300_sim.chair import Coordinate, StartSettings
from p300_sim.riders.movement import Posture


class RiderSettings(StartSettings, HomeSettings, ParadigmSettings):
    world: str = Field("s-circuit", description="The same as the chair's.")
    goal: tuple[Coordinate, ...] = Field((), description="x and y; empty for the world's goal.")
    seed: int = Field(0, ge=0, lt=2**32, description="Seeds the simulated rider.")
    stream: str = Field("p300_nav rider", description="Name of the LSL outlet.")
    missions: int = Field(
        0, ge=0, description="End after this many missions; 0 rides to the finish."
    )
    posture: Posture = Field(
        "sitting", description="The synthetic rider is `sitting`, `standing` or `walking`."
    )
    brake_after_s: float = Field(
        0.0, ge=0, description="Try to brake this long into each mission; 0 for never."
    )
    recordings: tuple[str, ...] = Field((), description="Files to play; empty for synthetic EEG.")
    read_options: str = Field("{}", description="Internal: how to read those files, as JSON.")

    @field_validator("goal")
    @classmethod
    def _is_a_place(cls, goal: tuple[float, ...]) -> tuple[float, ...]:
        if len(goal) not in (0, 2):
            raise ValueError("it needs x and y")
        return goal
