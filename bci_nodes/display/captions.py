"""The words on the screens."""

import math

from bci_nodes.paradigms.home_options import BACK_OUT, GO_BACK, TURN_ROUND, way_number
from bci_nodes.paradigms.maze import ACTIONS
from bci_nodes.paradigms.offer import (
    DIRECTION,
    GO_TO,
    HELP,
    NOTHING,
    STIMULUS,
    TURN,
    Offer,
    Option,
    State,
)
from p300_core.keys import ATTENDED


def caption(option: Option) -> str:
    if option.name in (BACK_OUT, GO_BACK, TURN_ROUND) or way_number(option):
        return option.name.replace("_", " ").capitalize()
    if option.verb == HELP:
        return "Call for help"
    angle_rad = option.magnitude if option.verb == TURN else option.bearing_rad
    angle = f"{abs(math.degrees(angle_rad)):.4g}° {'left' if angle_rad > 0 else 'right'}"
    if option.verb == TURN:
        return f"Turn {angle}"
    if option.verb == GO_TO:
        return f"{option.magnitude:g} m, {angle}" if angle_rad else f"{option.magnitude:g} m ahead"
    if option.verb in (DIRECTION, STIMULUS) or (option in ACTIONS and option.verb != NOTHING):
        return option.name.replace("_", " ").capitalize()
    if option.magnitude:
        return f"{option.verb.capitalize()} {option.magnitude:g} m"
    return "" if option.verb == NOTHING else option.verb.capitalize()


def headline(offer: Offer) -> str:
    pending = next((caption(o) for o in offer.options if o.name == offer.pending), "")
    cue = next((caption(o) for o in offer.options if o.name == offer.cue), "")
    how = "Count the rising tones to go" if offer.audible else "Validate, or choose again"
    if offer.pending == HELP and offer.state in (State.PAUSED, State.HALTED):
        return f"{pending}? Validate to call"
    return {
        State.WAITING_COMMAND: "Choose a place or a turn",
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
