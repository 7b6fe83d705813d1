"""The paradigms, and the data in which they differ."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from pydantic import Field

from bci_nodes.paradigms.drone import DroneSettings
from bci_nodes.paradigms.offer import Layout
from bci_nodes.paradigms.polar_grid import PolarGrid, layout
from bci_nodes.paradigms.schedule import Timing
from bci_nodes.paradigms.t9_layout import FIRST_STAGE
from bci_nodes.paradigms.wheelchair import ProtocolSettings
from p300_core.settings import Settings

ParadigmName = Literal["wheelchair", "drone"]
SPACE = "space"


@dataclass(frozen=True)
class Paradigm:
    timing: Timing
    """What the display's `timing` is, where the user has not set it."""
    calibration_screen: Callable[[PolarGrid], Layout]
    keys: tuple[str, ...] = ()
    """Those that its windows report on bci/key."""


PARADIGMS: dict[str, Paradigm] = {
    "wheelchair": Paradigm(Timing(), layout),
    "drone": Paradigm(
        Timing(flash_s=0.03125, gap_s=0.09375, steered=False), lambda _: FIRST_STAGE, (SPACE,)
    ),
}


class ParadigmSettings(Settings):
    """The part of their settings that all nodes which differ by paradigm share."""

    paradigm: ParadigmName = Field("wheelchair", description="`wheelchair` or `drone`.")


class ProtocolNodeSettings(ProtocolSettings, ParadigmSettings):
    drone: DroneSettings = DroneSettings()
