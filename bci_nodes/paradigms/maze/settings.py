"""The maze's own settings."""

from pydantic import Field

from bci_nodes.paradigms.settings import ProtocolSettings
from p300_core.settings import Settings


class MazeSettings(Settings):
    mazes: tuple[str, ...] = Field(
        (), description="Built-in mazes or files; empty for the paper's course."
    )
    look_s: float = Field(
        1.5, ge=0.2, le=30, description="Time to watch an action, and to look at a new maze."
    )
    log: str = Field("", description="A new file for the selections and typed intentions.")


class WithMaze(ProtocolSettings):
    maze: MazeSettings = MazeSettings()
