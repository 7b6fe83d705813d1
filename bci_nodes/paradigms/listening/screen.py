"""The screen of the listening paradigms. Nothing flashes on it, so that only the ears respond."""

import cv2
import numpy as np

from bci_nodes.display.captions import headline
from bci_nodes.display.drawing import Image, bgr, mix, polyline, text
from bci_nodes.display.screen import Still
from bci_nodes.display.settings import Appearance, Colours
from bci_nodes.display.sounds import CHIME, DESCRIPTIONS, NO, RATE_HZ, YES, waveform
from bci_nodes.display.top_bar import framed
from bci_nodes.stimuli.offer import Offer, State

_LONGEST_S, _BARS = 0.3, 30


def listening_headline(offer: Offer) -> str:
    if offer.cue in DESCRIPTIONS:
        return f"Count {DESCRIPTIONS[offer.cue]}"
    if offer.state is State.WAITING_COMMAND:
        return "Count the chime" if offer.single_trial else "Count the sound of your answer"
    if offer.state is State.MOVING:
        return f"You said {offer.pending}"
    if offer.state is State.FINISHED and not offer.electrodes:
        return "The runs are over. Thank you"
    return "Rest for a while" if offer.state is State.PAUSED else headline(offer)


def listening_screen(settings: Appearance) -> Still:
    return Still(lambda offer, lit: _draw(settings, offer))


def _draw(settings: Appearance, offer: Offer) -> Image:
    image, whole = framed(settings, offer, listening_headline(offer), bool(offer.cue))
    names = [option.name for option in offer.options if option.name in DESCRIPTIONS]
    if whole or not names:
        return image
    height, width, _ = image.shape
    side = min(int(0.96 * width / len(names)), height // 2)
    left, top, gap = (width - side * len(names)) // 2, (height - side) // 2, side // 24
    wanted = offer.cue or offer.pending or CHIME * offer.flashing
    for number, name in enumerate(names):
        card = image[top : top + side, left + number * side :][:, gap : side - gap]
        _draw_card(settings.colours, card, name, name == wanted)
    return image


def _draw_card(colours: Colours, card: Image, name: str, wanted: bool) -> None:
    """With the sound's envelope."""
    height, width, _ = card.shape
    tile = mix(bgr(colours.background), bgr(colours.floor), 0.55)
    ink = bgr(colours.pending if wanted else colours.option)
    cv2.rectangle(card, (0, 0), (width, height), tile, cv2.FILLED)
    wave = np.abs(waveform(name)).max(axis=1)
    parts = np.array_split(wave, round(_BARS * len(wave) / RATE_HZ / _LONGEST_S))
    for number, part in enumerate(parts):
        column = width * (0.5 + 0.8 * (number - (len(parts) - 1) / 2) / _BARS)
        half = 0.16 * height * part.max() / wave.max()
        bar = [(column, 0.34 * height - half), (column, 0.34 * height + half)]
        polyline(card, bar, ink, 0.008 * width)
    text(card, name.capitalize(), (width / 2, 0.68 * height), 0.14 * height, ink, 0.5)
    if name in (YES, NO):
        words = f"{DESCRIPTIONS[name][4:]}, {'right' if name == YES else 'left'} ear"
        text(card, words, (width / 2, 0.85 * height), 0.065 * height, ink, 0.5)
