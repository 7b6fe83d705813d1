"""The rider's screen: a card for each option, above a row of icons."""

import math
import textwrap
from functools import lru_cache, partial

import numpy as np

from bci_nodes.display.captions import caption, headline
from bci_nodes.display.drawing import (
    Bgr,
    Image,
    bgr,
    circle,
    fitting_size,
    mix,
    polygon,
    text,
    text_width,
)
from bci_nodes.display.icons import draw_icon
from bci_nodes.display.screen import Still
from bci_nodes.display.settings import Appearance, Colours
from bci_nodes.display.top_bar import BAR_HEIGHT, framed
from bci_nodes.paradigms.menu.layout import CHOOSE, ICONS, caption_of, entries
from bci_nodes.stimuli.offer import ERASE, VALIDATE, Offer, Option, State
from p300_core.geometry import Floats

_FLASH, _DISC, _TYPE, _GAP, _ICON_BAR, _TALLEST = 0.048, 0.037, 0.056, 0.011, 0.17, 0.46
"""As shares of the screen's height. A whole card would be too large to flash."""
_LEADING, _MOST_LINES, _CUT_WORTH = 1.15, 4, 0.6


def menu_caption(option: Option) -> str:
    if option.verb == CHOOSE:
        return caption_of(option.name)
    return "Back" if option.verb == ERASE else caption(option)


def menu_headline(offer: Offer) -> str:
    if offer.state is State.MOVING:
        return f"You chose: {caption_of(offer.pending)}"
    if offer.state is State.WAITING_VALIDATION:
        return f"{caption_of(offer.pending).rstrip('?')}? Validate, or go back"
    prompt = (offer.scene or "Choose an option") if offer.options else "No menu is open"
    return headline(offer, prompt, menu_caption)


def menu_screen(settings: Appearance) -> Still:
    dark = lru_cache(2)(partial(_draw, settings))

    def flashed(offer: Offer, lit: tuple[str, ...]) -> Image:
        image, centres = dark(offer)
        image = image.copy() if lit else image
        for name in centres.keys() & lit:
            circle(image, centres[name], _FLASH * settings.height_px, bgr(settings.colours.flash))
        return image

    return Still(flashed)


def _draw(settings: Appearance, offer: Offer) -> tuple[Image, dict[str, Floats]]:
    """The picture between flashes, and where each option flashes."""
    asking = bool(offer.cue) or offer.state is State.WAITING_VALIDATION
    image, whole = framed(settings, offer, menu_headline(offer), asking)
    colours, (height, width, _) = settings.colours, image.shape
    centres: dict[str, Floats] = {}
    if whole:
        return image, centres
    if not (options := entries(offer.options)):
        _draw_waiting(image, colours)
        return image, centres
    corners, size = _cards(len(options), width, height)
    for option, corner in zip(options, corners, strict=True):
        centres[option.name] = _draw_card(image, colours, offer, option, corner, size)
    for number, icon in enumerate(ICONS):
        if icon in offer.options:
            at = np.array([(number + 1) * width / (len(ICONS) + 1), (1 - 0.6 * _ICON_BAR) * height])
            centres[icon.name] = at
            _draw_icon(image, colours, offer, icon, at)
    return image, centres


def _cards(count: int, width: int, height: int) -> tuple[list[Floats], Floats]:
    """The top left corner of each, and their size. A row that is not full is centred."""
    rows = 1 if count <= 3 else 2 if count <= 8 else 3
    columns, gap = math.ceil(count / rows), _GAP * height
    room = np.array([width - 4 * gap, (1 - BAR_HEIGHT - _ICON_BAR) * height])
    step = np.minimum(room / (columns, rows), (width, _TALLEST * height))
    corners = []
    for number in range(count):
        row, column = divmod(number, columns)
        in_row = min(columns, count - row * columns)
        middle = np.array([width / 2, BAR_HEIGHT * height + room[1] / 2])
        corners.append(middle + step * (column - in_row / 2, row - rows / 2) + gap)
    return corners, step - 2 * gap


def _draw_card(
    image: Image, colours: Colours, offer: Offer, option: Option, corner: Floats, size: Floats
) -> Floats:
    """Returns the centre of its disc."""
    height, ground = len(image), bgr(colours.background)
    card, disc, ink = mix(ground, bgr(colours.floor), 0.5), bgr(colours.option), bgr(colours.text)
    if option.name == (offer.pending or offer.cue):
        disc = ink = bgr(colours.validate_icon if offer.state is State.MOVING else colours.pending)
        card, edge = mix(card, disc, 0.1), 0.004 * height
        _rounded(image, corner - edge, size + 2 * edge, disc)
    elif option.name not in offer.offered:
        disc, ink = mix(disc, card, 0.7), mix(ink, card, 0.7)
    _rounded(image, corner, size, card)

    above = (2 * _FLASH + _GAP) * height
    spare = max(size[1] - above - 2.6 * _TYPE * height, 0)
    centre = corner + np.array([size[0] / 2, 0.55 * spare + (_FLASH + _GAP) * height])
    circle(image, centre, _DISC * height, disc)
    text(image, f"{option.magnitude + 1:g}", (centre[0], centre[1]), 0.042 * height, ground, 0.5)
    top = centre[1] + _FLASH * height
    room = (size[0] - 3 * _GAP * height, corner[1] + size[1] - _GAP * height - top)
    lines, type_size = _wrapped(menu_caption(option), _TYPE * height, *room)
    block = _LEADING * type_size * len(lines)
    top += min((room[1] - block) / 2, 0.4 * _TYPE * height)
    for index, line in enumerate(lines):
        row = top + _LEADING * type_size * (index + 0.5)
        text(image, line, (centre[0], row), type_size, ink, 0.5)
    return centre


def _draw_icon(image: Image, colours: Colours, offer: Offer, icon: Option, at: Floats) -> None:
    height, ground = len(image), bgr(colours.background)
    faded = 0.75 * (icon.name not in offer.offered)
    usual = colours.validate_icon if icon.verb == VALIDATE else colours.option
    colour = bgr(colours.pending if icon.name == offer.cue else usual)
    draw_icon(image, icon, at, 0.042 * height, mix(colour, ground, faded), ground)
    ink = mix(bgr(colours.option), ground, faded)
    text(image, menu_caption(icon), (at[0], at[1] + 0.072 * height), 0.028 * height, ink, 0.5)


def _draw_waiting(image: Image, colours: Colours) -> None:
    height, width, _ = image.shape
    colour, side = mix(bgr(colours.background), bgr(colours.floor), 0.5), 0.12 * height
    for column in (-1, 0, 1):
        corner = np.array([width / 2 + (1.25 * column - 0.5) * side, (height - side) / 2])
        _rounded(image, corner, np.full(2, side), colour)
        circle(image, corner + side / 2, 0.14 * side, bgr(colours.floor))


def _rounded(image: Image, corner: Floats, size: Floats, colour: Bgr) -> None:
    radius, outline = 0.022 * len(image), []
    for quarter, end in enumerate(((1, 1), (0, 1), (0, 0), (1, 0))):
        angles = np.pi / 2 * np.linspace(quarter, quarter + 1, 8)
        centre = corner + radius + (size - 2 * radius) * end
        outline.append(centre + radius * np.column_stack([np.cos(angles), np.sin(angles)]))
    polygon(image, np.vstack(outline), colour)


@lru_cache(maxsize=64)
def _wrapped(words: str, size: float, width: float, height: float) -> tuple[list[str], float]:
    """The lines that give the largest type. A word is cut only if that gains much.

    Some scripts have no spaces, so all of a caption may be one word. Finding a font for a line is
    slow, so the ways are compared by their counts of characters, and only the best is measured.
    """
    room = len(words) * width / max(text_width(words, size), 1)

    def broken(count: int, cutting: bool) -> tuple[float, list[str], float]:
        widths = range(math.ceil(len(words) / count), len(words) + 1)
        ways = (textwrap.wrap(words, each, break_long_words=cutting) for each in widths)
        lines = next(way for way in ways if len(way) <= count)
        fitted = min(size * min(room / max(map(len, lines)), 1), height / (_LEADING * len(lines)))
        return fitted * (_CUT_WORTH if cutting else 1), lines, fitted

    ways = (broken(count, cut) for cut in (False, True) for count in range(1, _MOST_LINES + 1))
    _, lines, fitted = max(ways, key=lambda way: way[0])
    return lines, min(fitting_size(line, fitted, width) for line in lines)
