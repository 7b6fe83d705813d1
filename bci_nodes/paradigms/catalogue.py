"""The paradigms, and the data in which they differ."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import Field

from bci_nodes.paradigms.drone import SPACE, DroneSettings
from bci_nodes.paradigms.guided_calibration import GuidedCalibration
from bci_nodes.paradigms.listening import CHIME, ODDBALL, RUN_SEQUENCES, YES_NO, AuditorySettings
from bci_nodes.paradigms.maze import MATRIX
from bci_nodes.paradigms.maze_protocol import KEYS, MazeSettings
from bci_nodes.paradigms.offer import Layout
from bci_nodes.paradigms.polar_grid import PolarGrid, layout
from bci_nodes.paradigms.schedule import Timing
from bci_nodes.paradigms.stoplight import LIGHTS, RoadCalibration, StoplightSettings
from bci_nodes.paradigms.t9_layout import FIRST_STAGE
from bci_nodes.paradigms.wheelchair import ProtocolSettings
from p300_core.settings import Settings

ParadigmName = Literal["wheelchair", "drone", "maze", "stoplight", "auditory", "yes-no"]


@dataclass(frozen=True)
class Paradigm:
    timing: Timing
    """What the display's `timing` is, where the user has not set it."""
    calibration_screen: Callable[[PolarGrid], Layout]
    keys: tuple[str, ...] = ()
    """Those that its windows report on bci/key."""
    course: Mapping[str, object] = field(default_factory=dict)
    """Likewise for the calibrator's `course`."""
    stopping: Mapping[str, object] = field(default_factory=dict)
    """And for the decoder's `stopping`."""
    calibration: type[GuidedCalibration] = GuidedCalibration
    audible: bool = False
    single_trial: tuple[str, str] | None = None
    """If each stimulus is judged alone: what the targets and the others are called."""


PARADIGMS: dict[str, Paradigm] = {
    "wheelchair": Paradigm(Timing(), layout),
    "drone": Paradigm(
        Timing(flash_s=0.03125, gap_s=0.09375, steered=False), lambda _: FIRST_STAGE, (SPACE,)
    ),
    "maze": Paradigm(
        Timing(flash_s=0.08, gap_s=0.16, pause_s=2.0, steered=False),
        lambda _: MATRIX,
        tuple(KEYS),
        {"most_targets": 36, "rests_after": (12, 24), "rest_s": 20.0},
        {"confidence": 0.98},  # A wrong step harms nobody, and is soon undone.
    ),
    "stoplight": Paradigm(
        Timing(pause_s=0.0),
        lambda _: LIGHTS,
        course={"most_targets": 45},
        calibration=RoadCalibration,
        single_trial=("stop lights", "slow lights"),
    ),
    "auditory": Paradigm(
        Timing(flash_s=0.3, gap_s=0.7),
        lambda _: ODDBALL,
        course={
            "cues": (CHIME,),
            "sequences": RUN_SEQUENCES,
            "most_targets": 3,
            "rests_after": (1, 2),
            "rest_s": 20.0,
        },
        audible=True,
        single_trial=("chimes", "buzzes"),
    ),
    "yes-no": Paradigm(Timing(flash_s=0.3, gap_s=0.1), lambda _: YES_NO, audible=True),
}


class ParadigmSettings(Settings):
    """The part of their settings that all nodes which differ by paradigm share."""

    paradigm: ParadigmName = Field(
        "wheelchair", description="Or `drone`, `maze`, `stoplight`, `auditory` or `yes-no`."
    )


def with_defaults(values: Any, group: str) -> Any:
    """Fills in the paradigm's `timing`, `course` or `stopping`, beneath what is given."""
    if not isinstance(values, dict) or not isinstance(own := values.get(group, {}), dict):
        return values
    paradigm = PARADIGMS.get(str(values.get("paradigm")))
    return values | {group: dict(getattr(paradigm, group)) | own} if paradigm else values


class ProtocolNodeSettings(ProtocolSettings, ParadigmSettings):
    seed: int = Field(-1, ge=-1, lt=2**32, description="Of mazes and lights; -1 for a new order.")
    drone: DroneSettings = DroneSettings()
    maze: MazeSettings = MazeSettings()
    stoplight: StoplightSettings = StoplightSettings()
    auditory: AuditorySettings = AuditorySettings()
