"""What every study is asked, and what it answers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from rich.console import Group, RenderableType
from rich.constrain import Constrain
from rich.padding import Padding
from rich.text import Text

from bci_nodes.eeg.recording import Recording
from p300_sim.studies.junit import Case
from p300_sim.studies.tables import WIDTH

RIDER_SEEDS, RUN_SEEDS = 0, 1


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
    flags: dict[str, Any] = field(default_factory=dict, kw_only=True)
    """Those of the study's own that were given, by their names."""

    def seed_of(self, kind: int, number: int) -> int:
        """The same whatever the preset, the number of runs and the process that asks."""
        return int(np.random.SeedSequence(self.seed, spawn_key=(kind, number)).generate_state(1)[0])


@dataclass(frozen=True)
class Findings:
    figures: dict[str, object]
    """For `--json`."""
    page: RenderableType
    cases: Sequence[Case] = field(default=(), kw_only=True)
    """For `--junit`."""


def report(
    request: Request, title: str, lines: str, figures: dict[str, object], *tables: RenderableType
) -> Findings:
    """`lines` say who took part and how it went."""
    about: dict[str, object] = {
        "study": request.name,
        "preset": request.preset,
        "seed": request.seed,
        "simulated": True,
        "rider": "recorded" if request.test else "synthetic",
        "runs": request.runs,
    }
    given = f"Runs: {request.runs}. Seed: {request.seed}. Preset: {request.preset}."
    heading = Text.assemble((f"{title}\n", "bold"), f"{given}\n{lines}")
    page = Group(*(Padding(part, (0, 0, 1, 0)) for part in (heading, *tables)))
    return Findings(about | figures, Constrain(page, WIDTH))
