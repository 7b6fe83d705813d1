"""The words on the wheelchair's screens."""

from bci_nodes.display import captions
from bci_nodes.paradigms.wheelchair.destinations import NEARBY, place_name
from bci_nodes.paradigms.wheelchair.home_options import TURN_ROUND
from bci_nodes.paradigms.wheelchair.layout import on_grid
from bci_nodes.stimuli.offer import Offer, Option


def caption(option: Option) -> str:
    if on_grid(option):
        way = f", {captions.side(option.bearing_rad)}" if option.bearing_rad else " ahead"
        return f"{option.magnitude:g} m{way}"
    if name := place_name(option):
        return name
    return "Turn round" if option.name == TURN_ROUND else captions.caption(option)


def headline(offer: Offer) -> str:
    prompt = "Where to?" if NEARBY in offer.options else "Choose a place or a turn"
    return captions.headline(offer, prompt, caption)
