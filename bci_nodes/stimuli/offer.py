"""What a protocol tells the screen, the decoder and the outside world."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from enum import Enum
from typing import Any

from p300_core.geometry import Pose

GO_TO, TURN, STOP, VALIDATE, ERASE = "go_to", "turn", "stop", "validate", "erase"
PAUSE, WAKE, NOTHING, HELP, SHOW = "pause", "wake", "nothing", "help", "show"
DIRECTION, REPEAT, STIMULUS, BACKWARD = "direction", "repeat", "stimulus", "backward"
HELP_CALLED = "help has been called"
TOP_UP = "a short calibration follows"
"""How a fault ends if the decoder can learn from cued targets."""
WITHOUT = "decoding without"
"""How the decoder's warning of a lost electrode begins."""
ENDED = "the protocol has ended"
"""The reason for the last halt, which is no fault."""


class State(Enum):
    WAITING_COMMAND = "waiting_command"
    WAITING_VALIDATION = "waiting_validation"
    WAITING_MAGNITUDE = "waiting_magnitude"
    MOVING = "moving"
    PAUSED = "paused"
    HALTED = "halted"
    CHECKING = "checking"
    CALIBRATING = "calibrating"
    FINISHED = "finished"


@dataclass(frozen=True)
class Option:
    name: str
    verb: str
    magnitude: float = 0.0
    """Metres for a destination, radians for a turn."""
    bearing_rad: float = 0.0
    prior: float = 1.0
    """How likely it is to be wanted, against an ordinary option."""

    def end_pose(self, chair: Pose) -> Pose:
        """Where the chair ends up, if this option moves it."""
        if self.verb == TURN:
            return chair.compose(Pose(yaw=self.magnitude))
        return chair.compose(Pose(yaw=self.bearing_rad)).compose(Pose(self.magnitude))


@dataclass(frozen=True)
class Layout:
    options: tuple[Option, ...]
    groups: tuple[tuple[str, ...], ...]
    """What each flash of a sequence lights."""


@dataclass(frozen=True)
class SingleTrial:
    """The two stimuli of a paradigm that judges each one alone. Any third is ignored."""

    target: str
    other: str
    names: tuple[str, str]
    """What reports call the targets and the others."""


@dataclass(frozen=True)
class Electrode:
    label: str
    fault: str


@dataclass(frozen=True)
class Offer:
    """The fields of the ProtocolState message."""

    trial: int
    state: State
    options: tuple[Option, ...]
    groups: tuple[tuple[str, ...], ...]
    offered: tuple[str, ...] = ()
    flashing: bool = False
    pending: str = ""
    reason: str = ""
    command_sequence: int = 0
    mission_failed: bool = False
    cue: str = ""
    progress: float = 0.0
    electrodes: tuple[Electrode, ...] = ()
    sequences: int = 0
    audible: bool = False
    single_trial: bool = False
    scene: str = ""

    def lit_by(self, group: int) -> tuple[str, ...]:
        return tuple(name for name in self.groups[group] if name in self.offered)


PLAIN_FIELDS = tuple(each.name for each in fields(Offer) if each.type in (int, bool, str, float))
"""Those that the message holds as they are."""


def offer_from(message: Any) -> Offer:
    """From a ProtocolState, whether ROS or the reader of a log made it."""
    return Offer(
        state=State(message.state),
        options=tuple(
            Option(o.name, o.verb, o.magnitude, o.bearing_rad, getattr(o, "prior", 1.0))
            for o in message.options
        ),
        groups=tuple(tuple(group.options) for group in message.groups),
        offered=tuple(option.name for option in message.options if option.offered),
        electrodes=tuple(Electrode(e.label, e.fault) for e in message.electrodes),
        **{name: getattr(message, name) for name in PLAIN_FIELDS},
    )


@dataclass(frozen=True)
class Flash:
    trial: int
    onset_s: float
    options: tuple[str, ...]


@dataclass(frozen=True)
class Belief:
    """How likely the decoder finds each option on offer, so far in a trial."""

    trial: int
    probabilities: Mapping[str, float]


@dataclass(frozen=True)
class Command:
    sequence: int
    option: Option
    goal: Pose | None
    confidence: float
    place: str = ""
