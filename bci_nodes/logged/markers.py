"""The text of the LSL markers: one JSON object each. docs/lab.md describes the format."""

import json
import re
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from bci_nodes.stimuli.offer import State
from p300_core.errors import InputError

FORMAT = 1
_OURS = re.compile(r'\{"p300_nav": ?(\d{1,9}),')


class _Event(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    p300_nav: int = FORMAT
    event: str
    time_s: float
    """On the ROS clock, as in the log."""

    @property
    def text(self) -> str:
        return json.dumps(self.model_dump(mode="json"), separators=(",", ":"))


class StateEvent(_Event):
    event: Literal["state"] = "state"
    trial: int
    paradigm: str
    state: State
    cue: str
    pending: str
    single_trial: bool
    screen_delay_s: float = Field(ge=-1, le=1)
    options: tuple[str, ...]
    groups: tuple[tuple[str, ...], ...]


class FlashEvent(_Event):
    event: Literal["flash"] = "flash"
    trial: int
    options: tuple[str, ...]


class SelectionEvent(_Event):
    event: Literal["selection"] = "selection"
    trial: int
    option: str
    probability: float
    flashes: int
    stimulus: str


class CommandEvent(_Event):
    event: Literal["command"] = "command"
    sequence: int
    option: str
    verb: str
    magnitude: float
    place: str


class KeyEvent(_Event):
    event: Literal["key"] = "key"
    key: str


class WishEvent(_Event):
    event: Literal["wish"] = "wish"
    trial: int
    option: str


Event = StateEvent | FlashEvent | SelectionEvent | CommandEvent | KeyEvent | WishEvent
_EVENT: TypeAdapter[Event] = TypeAdapter(Annotated[Event, Field(discriminator="event")])


def is_ours(text: str) -> bool:
    return bool(_OURS.match(text))


def parse(path: Path, text: str) -> Event | None:
    """None if it is damaged."""
    if (match := _OURS.match(text)) and int(match[1]) > FORMAT:
        raise InputError(
            f"{path}: its markers have format {match[1]}, and this version reads up to {FORMAT};"
            " update p300_nav"
        )
    try:
        return _EVENT.validate_json(text)
    except ValidationError:
        return None
