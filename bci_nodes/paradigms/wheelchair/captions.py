"""The words on the wheelchair's screens."""

from functools import partial

from bci_nodes.display import captions
from bci_nodes.paradigms.wheelchair.home_options import TURN_ROUND
from bci_nodes.paradigms.wheelchair.layout import on_grid
from bci_nodes.stimuli.offer import Option


def caption(option: Option) -> str:
    if on_grid(option):
        way = f", {captions.side(option.bearing_rad)}" if option.bearing_rad else " ahead"
        return f"{option.magnitude:g} m{way}"
    return "Turn round" if option.name == TURN_ROUND else captions.caption(option)


headline = partial(captions.headline, prompt="Choose a place or a turn", caption=caption)
