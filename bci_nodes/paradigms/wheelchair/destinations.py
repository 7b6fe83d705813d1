"""The named places, as pages of options."""

import math
from collections import Counter

from bci_nodes.paradigms.wheelchair.home_options import CALL
from bci_nodes.paradigms.wheelchair.layout import arrange
from bci_nodes.stimuli.offer import GO_TO, SHOW, VALIDATE, Layout, Option
from p300_core.geometry import Pose
from p300_core.places import Place

ROWS, COLUMNS = 2, 4
NEARBY, MORE = Option("nearby", SHOW), Option("more_places", SHOW)
_PREFIX = "place:"
_THERE_M, _THERE_RAD = 0.15, math.radians(10)


def place_name(option: Option) -> str:
    """Empty for any other option."""
    return option.name.removeprefix(_PREFIX) if option.name.startswith(_PREFIX) else ""


class Destinations:
    """A place keeps its tile however often it is used, so that the rider knows where to look."""

    def __init__(self) -> None:
        self.places: tuple[Place, ...] = ()
        """Those that may be offered now: none while the chair is unsure of its pose."""
        self.uses: Counter[str] = Counter()
        self.wanted = True
        """Whether the rider prefers these to the polar grid."""
        self._page = 0

    def turn(self, to: Option) -> None:
        self.wanted, self._page = to != NEARBY, self._page + 1 if to == MORE else 0

    def goal(self, option: Option) -> Pose | None:
        return next((p.pose for p in self.places if p.name == place_name(option)), None)

    def page(self, chair: Pose, second_icon: str, weighed: bool) -> tuple[Layout, set[str]]:
        """Its layout, and those of its places and pages that are on offer.

        Args:
            weighed: Whether half of the places' prior is shared out by their use.
        """
        size = ROWS * COLUMNS
        pages = math.ceil(len(self.places) / size)
        shown = self.places[self._page % pages * size :][:size]
        away = [place for place in shown if not place.pose.near(chair, _THERE_M, _THERE_RAD)]
        uses = {place: self.uses[place.name] + 1 for place in away if weighed}
        tiles = []
        for place in shown:
            end = chair.relative(place.pose)
            prior = 0.5 + 0.5 * len(uses) * uses[place] / sum(uses.values()) if place in uses else 1
            way = (math.hypot(end.x, end.y), math.atan2(end.y, end.x))
            tiles.append(Option(_PREFIX + place.name, GO_TO, *way, float(prior)))
        icons = [NEARBY, Option(second_icon, second_icon), Option(VALIDATE, VALIDATE), MORE, CALL]
        rows = [tiles[first : first + COLUMNS] for first in range(0, size, COLUMNS)]
        offered = {_PREFIX + place.name for place in away} | {NEARBY.name}
        return arrange([*rows, icons], len(icons)), offered | ({MORE.name} if pages > 1 else set())
