"""What every study is asked, and what it answers."""

from dataclasses import dataclass, field

import numpy as np
from rich.console import RenderableType

from bci_nodes.eeg.recording import Recording
from p300_sim.readers.errands import Errand


@dataclass(frozen=True)
class Request:
    name: str
    preset: str
    """`default` for the product's settings, or `paper` for those of the paper."""
    runs: int
    seed: int
    jobs: int | None = None
    """How many processes; None for one on each core."""
    train: Recording | None = None
    test: Recording | None = None
    """Of a recorded rider; None for synthetic ones."""
    stand_ins: dict[str, str] = field(default_factory=dict)
    mazes: tuple[str, ...] = ()
    errands: tuple[Errand, ...] = ()
    day: int = 0
    """How many errands are chained; 0 to run those of the file."""
    robot: str | None = None

    def seed_of(self, kind: int, number: int) -> int:
        """The same whatever the preset, the number of runs and the process that asks."""
        return int(np.random.SeedSequence(self.seed, spawn_key=(kind, number)).generate_state(1)[0])


@dataclass(frozen=True)
class Findings:
    figures: dict[str, object]
    """For `--json`."""
    page: RenderableType
