"""Four switches in a room. Each selection turns one light on or off."""

from functools import partial

import numpy as np
from pydantic import Field

from bci_nodes.display.captions import caption, headline
from bci_nodes.display.drawing import Image, bgr, circle, mix, polygon, text
from bci_nodes.display.screen import Still
from bci_nodes.display.top_bar import framed
from bci_nodes.paradigms.contract import Paradigm
from bci_nodes.paradigms.machine import Machine
from bci_nodes.paradigms.offer import Command, Layout, Offer, Option, State
from bci_nodes.paradigms.settings import DisplaySettings, ProtocolSettings

PLACES = {"ceiling": (0.5, 0.2), "desk": (0.17, 0.5), "bedside": (0.83, 0.5), "floor": (0.5, 0.76)}
"""Of each light, as shares of the screen's width and height."""
SWITCHES = Layout(
    options=tuple(Option(name, "switch") for name in PLACES),
    groups=tuple((name,) for name in PLACES),
)
_headline = partial(headline, prompt="Choose a light")


class LightsSettings(ProtocolSettings):
    lights_on: tuple[str, ...] = Field((), description="The lights that are on at the start.")


class Switchboard(Machine):
    """Its commands go out on `bci/command`, for another program to carry out."""

    def __init__(self, settings: LightsSettings, first_trial: int) -> None:
        super().__init__(SWITCHES, first_trial)
        self._on = set(settings.lights_on)

    def tick(self, now_s: float) -> None:
        if self.offer.state is State.HALTED:
            self._ask()

    def select(self, trial: int, name: str, probability: float, now_s: float) -> Command | None:
        if not self._awaits(trial, name):
            return None
        self._on ^= {name}
        verb = "switch_on" if name in self._on else "switch_off"
        command = self._command(Option(name, verb), probability)
        self._ask()
        return command

    def _ask(self) -> None:
        """The screen is another process. It learns which lights are on from the `scene`."""
        self._show(State.WAITING_COMMAND, flashing=True, scene=" ".join(sorted(self._on)))


def draw(settings: DisplaySettings, offer: Offer, lit: tuple[str, ...]) -> Image:
    image, nothing_more = framed(settings, offer, _headline(offer), asking=bool(offer.cue))
    if nothing_more:
        return image
    colours, size = settings.colours, np.array([settings.width_px, settings.height_px])
    ground, floor, warm = bgr(colours.background), bgr(colours.floor), bgr(colours.pending)
    polygon(image, size * [(0, 0.1), (1, 0.1), (1, 1), (0, 1)], mix(ground, floor, 0.25))
    polygon(
        image, size * [(0.3, 0.34), (0.7, 0.34), (0.7, 0.62), (0.3, 0.62)], mix(ground, floor, 0.5)
    )
    polygon(image, size * [(0.3, 0.62), (0.7, 0.62), (1, 1), (0, 1)], floor)
    for option in SWITCHES.options:
        (x, y), radius = size * PLACES[option.name], 0.05 * size[1]
        on = option.name in offer.scene.split()
        circle(image, (x, y), radius, bgr(colours.flash) if option.name in lit else ground)
        circle(image, (x, y), 0.5 * radius, warm if on else bgr(colours.option), 0 if on else 3)
        if option.name == offer.cue and not offer.flashing:
            circle(image, (x, y), 1.25 * radius, warm, 4)
        words = f"{caption(option)}: {'on' if on else 'off'}"
        text(image, words, (x, y + 1.8 * radius), 0.55 * radius, bgr(colours.text), 0.5)
    return image


LIGHTS = Paradigm(
    layout=lambda settings: SWITCHES,
    screen=lambda settings: Still(partial(draw, settings)),
    machine=Switchboard,
    headline=_headline,
    defaults={"timing": {"flash_s": 0.1, "gap_s": 0.15, "steered": False}},
    settings=(LightsSettings,),
)
