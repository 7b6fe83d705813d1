"""What a home needs beside the paper's grid: near places, more turns, ways out, and help."""

import math
from collections.abc import Iterable, Sequence

from bci_nodes.paradigms.wheelchair.layout import (
    PolarGrid,
    arrange,
    icon_row,
    paused_layout,
    place_rows,
)
from bci_nodes.stimuli.offer import (
    BACKWARD,
    ERASE,
    GO_TO,
    HELP,
    NOTHING,
    SHOW,
    TURN,
    WAKE,
    Layout,
    Option,
)
from p300_core.geometry import Pose
from p300_core.reach import MOST_WAYS, Reach

BACK_OUT, GO_BACK, TURN_ROUND = "back_out", "go_back", "turn_round"
DOORWAY, PLACE = "doorway", "place"
_NEAR_M = 1.0
CALL, PLACES = Option(HELP, HELP), Option("places", SHOW)


def with_near_row(grid: PolarGrid) -> PolarGrid:
    if min(grid.ranges_m) < 1.5 * _NEAR_M:
        return grid
    return grid.model_copy(update={"ranges_m": (_NEAR_M, *grid.ranges_m)})


def way_number(option: Option) -> int:
    """From 1 for a doorway or a far place; 0 for any other option."""
    kind, _, number = option.name.partition("_")
    return int(number) if kind in (DOORWAY, PLACE) and number.isdigit() else 0


def found_options(reach: Reach | None, began_at: Pose | None) -> dict[Option, Pose | None]:
    """The options whose place depends on the room, each with its end in the reach's frame, if any.

    There are always as many, and the ways are numbered from the left.
    """
    ways: list[tuple[str, Pose | None]] = []
    if reach:
        kinds = ((DOORWAY, reach.doorways), (PLACE, reach.far_places))
        found = [(kind, end) for kind, ends in kinds for end in ends]
        ways += sorted(found, key=lambda way: -math.atan2(way[1].y, way[1].x))
    ways = (ways + [(PLACE, None)] * MOST_WAYS)[:MOST_WAYS]
    ends = {f"{kind}_{number}": end for number, (kind, end) in enumerate(ways, 1)}
    ends[BACK_OUT] = reach.back if reach else None
    ends[GO_BACK] = reach.chair.relative(began_at) if reach and began_at else None
    return {_towards(name, end or Pose()): end for name, end in ends.items()}


def _towards(name: str, end: Pose) -> Option:
    verb = BACKWARD if name == BACK_OUT else GO_TO
    return Option(name, verb, math.hypot(end.x, end.y), math.atan2(end.y, end.x))


def home_layout(
    grid: PolarGrid, found: Iterable[Option] = (), second_icon: str = ERASE, places: bool = False
) -> Layout:
    """With the default grid it is six by six, as a speller is. The icons are in screen order.

    Args:
        places: Whether the way to the named places stands in for stop.
    """
    *ways, back_out, go_back = found or found_options(None, None)
    left, second, validate, stop, right = icon_row(grid, second_icon)
    half_rad, half = left.magnitude / 2, f"{grid.turn_deg / 2:g}"
    others = [
        *ways,
        *(left, Option(f"turn_left{half}", TURN, half_rad), Option(TURN_ROUND, TURN, math.pi)),
        *(back_out, second, validate, PLACES if places else stop, go_back, CALL),
        *(Option(f"turn_right{half}", TURN, -half_rad), right),
    ]
    rows = place_rows(with_near_row(grid))
    width = max(len(rows[0]), len(ways)) + 1
    options = [option for row in rows for option in row] + others
    for row in rows:
        while len(row) < width and others:
            row.append(others.pop(0))
    rows += [others[first : first + width] for first in range(0, len(others), width)]
    return Layout(tuple(options), arrange(rows, width).groups)


def with_help(grid: PolarGrid, can_wake: bool) -> Layout:
    """The icons of a pause, and help. A halt has nothing to wake from."""
    icons: Sequence[Option] = paused_layout(grid).options
    icons = [o if can_wake or o.verb != WAKE else Option(f"{NOTHING}_4", NOTHING) for o in icons]
    return arrange([*([] for _ in grid.ranges_m), [*icons, CALL]], len(icons) + 1)
