"""What the protocol, display and panel nodes ask of a paradigm."""

from typing import Protocol

from bci_nodes.display.dashboard import Dashboard
from bci_nodes.display.drawing import Image
from bci_nodes.paradigms.offer import Offer

SILENCE_S = 1.5
"""A node that has not been heard for so long counts as gone."""


class Task(Protocol):
    """A paradigm's state machine, joined to what it moves."""

    @property
    def offer(self) -> Offer: ...

    def check(self, eeg_fault: str) -> None:
        """Halts, for this fault or one of its own, or else lets the state machine go on."""

    def select(self, trial: int, option: str, probability: float) -> None:
        """Unless it has a fault of its own, announces any command, and executes it."""

    def halt(self, reason: str) -> None: ...


class Scene(Protocol):
    """The rider's screen."""

    def picture(self, offer: Offer | None, lit: tuple[str, ...]) -> Image:
        """Within a frame. The very same array as last time, if nothing has changed."""

    def close(self) -> None: ...


class Overview(Protocol):
    """The operator's panel."""

    @property
    def dashboard(self) -> Dashboard: ...

    def picture(self) -> Image: ...
