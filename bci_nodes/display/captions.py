"""The words on the screens."""

import math
from collections.abc import Callable

from bci_nodes.stimuli.offer import (
    HELP,
    NOTHING,
    TURN,
    Offer,
    Option,
    State,
)
from p300_core.keys import ATTENDED


def side(angle_rad: float) -> str:
    return f"{abs(math.degrees(angle_rad)):.4g}° {'left' if angle_rad > 0 else 'right'}"


def caption(option: Option) -> str:
    if option.verb == TURN:
        return f"Turn {side(option.magnitude)}"
    words = {HELP: "Call for help", NOTHING: ""}
    return words.get(option.verb, option.name.replace("_", " ").capitalize())


def headline(
    offer: Offer, prompt: str = "Choose an option", caption: Callable[[Option], str] = caption
) -> str:
    pending = next((caption(o) for o in offer.options if o.name == offer.pending), "")
    cue = next((caption(o) for o in offer.options if o.name == offer.cue), "")
    how = "Count the rising tones to go" if offer.audible else "Validate, or choose again"
    if offer.pending == HELP and offer.state in (State.PAUSED, State.HALTED):
        return f"{pending}? Validate to call"
    return {
        State.WAITING_COMMAND: prompt,
        State.WAITING_VALIDATION: f"{pending}? {how}",
        State.WAITING_MAGNITUDE: f"{offer.pending.capitalize()}: how far?",
        State.MOVING: f"Moving: {pending}" + ". Look at Stop to brake" * offer.flashing,
        State.PAUSED: "Wake? Validate to go on" if pending else "Paused. Choose Wake to go on",
        State.HALTED: ATTENDED.capitalize() if offer.reason == ATTENDED else "Halted",
        State.CHECKING: "Checking the electrodes",
        State.CALIBRATING: f"Count the flashes of: {cue}" if cue else "Rest for a while",
        State.FINISHED: "Calibration is over. Thank you",
    }[offer.state]


def remark(offer: Offer) -> str:
    """What the headline leaves unsaid."""
    reason = "" if (offer.state, offer.reason) == (State.HALTED, ATTENDED) else offer.reason
    return reason[:1].upper() + reason[1:]
