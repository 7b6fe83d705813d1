"""A menu's options above a row of icons, and the groups in which they flash."""

import math
from collections.abc import Iterable, Sequence

from bci_nodes.paradigms.menu.request import one_line
from bci_nodes.stimuli.offer import ERASE, NOTHING, VALIDATE, Layout, Option

CHOOSE = "choose"
_PREFIX = "menu:"
"""So that a caption such as `validate` is never taken for the icon of that name."""

_DOTS = [Option(f"{NOTHING}_{number}", NOTHING) for number in range(1, 5)]
ICONS = (_DOTS[0], Option(ERASE, ERASE), *_DOTS[1:3], Option(VALIDATE, VALIDATE), _DOTS[3])
"""From the left. The dots flash and do nothing: they keep the target rare in a small menu."""

NO_MENU = Layout((), ())


def menu_layout(captions: Sequence[str], icons: Sequence[Option] = ICONS) -> Layout:
    """The groups are the rows and columns of a square, whatever the shape of the screen."""
    own = (Option(_PREFIX + one_line(each), CHOOSE, float(n)) for n, each in enumerate(captions))
    options = (*own, *icons)
    names, side = tuple(option.name for option in options), math.ceil(math.sqrt(len(options)))
    rows = (names[first : first + side] for first in range(0, len(names), side))
    return Layout(options, (*rows, *(names[column::side] for column in range(side))))


def entries(options: Iterable[Option]) -> list[Option]:
    """The program's own options. The magnitude of each is its index."""
    return [option for option in options if option.verb == CHOOSE]


def caption_of(name: str) -> str:
    return name.removeprefix(_PREFIX)


CALIBRATION = menu_layout(
    (
        *("Water", "Tea", "Coffee", "Juice"),
        *("Music", "Radio", "Film", "Book"),
        *("Light", "Window", "Door", "Telephone"),
    ),
    [icon for icon in ICONS if icon.verb != NOTHING],
)
"""It has no dots, since a cue could not name one."""
