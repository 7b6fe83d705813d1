"""`Request` and `Findings`, as they were released."""

from dataclasses import dataclass

from p300_sim.studies import study
from p300_sim.studies.study import Findings

__all__ = ["Findings", "Request"]


@dataclass(frozen=True)
class Request(study.Request):
    mazes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        self.flags.setdefault("--maze", self.mazes)
