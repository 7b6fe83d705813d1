"""The moves that can be offered from one pose."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from bci_nodes.paradigms.wheelchair.home_options import BACK_OUT, GO_BACK, found_options, way_number
from bci_nodes.paradigms.wheelchair.layout import on_grid, possible
from bci_nodes.stimuli.offer import GO_TO, TURN, Option
from p300_core.geometry import Pose
from p300_core.grid import Grid
from p300_core.reach import DEAD_END, DIRECT, REACHABLE, Reach
from p300_core.robot import Footprint

_WORTH_M = 0.3


@dataclass(frozen=True, eq=False)
class Menu:
    goals: dict[str, Pose] = field(default_factory=dict)
    """Of each move that can be driven, in the map."""
    found: tuple[Option, ...] = tuple(found_options(None, None))
    """The options whose place depends on the room."""
    reach: Reach | None = None

    def allows(self, option: Option, goal: Pose) -> bool:
        """Whether a move from an earlier menu of this pose can still be driven."""
        if way_number(option):
            return bool(self.reach and self.reach.flags(goal.xy) & REACHABLE)
        return option.name in self.goals

    def is_dead_end(self, option: Option) -> bool:
        reach, goal = self.reach, self.goals[option.name]
        return bool(option.verb == GO_TO and reach and reach.flags(goal.xy) & DEAD_END)

    def much_like(self, other: "Menu") -> bool:
        """The ways may be others, as long as each menu's could be on the other."""
        return self._within(other) and other._within(self)

    def _within(self, other: "Menu") -> bool:
        ways = {option.name: option for option in self.found if way_number(option)}
        return all(
            other.allows(ways[name], goal) if name in ways else name in other.goals
            for name, goal in self.goals.items()
        )


def make_menu(
    fixed: Sequence[Option],
    grid: Grid,
    chair: Pose,
    footprint: Footprint,
    reach: Reach | None,
    began_at: Pose | None,
) -> Menu:
    """The navigator's reach decides. What lies beyond it, or all without one, the map decides.

    Args:
        fixed: The grid's places and the turns.
        began_at: Where the last mission began.
    """
    ends = {o: o.end_pose(chair) for o in fixed if o.verb == TURN or on_grid(o)}
    beyond = tuple(o for o, end in ends.items() if not (reach and reach.covers(end.xy)))
    names = set(possible(beyond, grid, chair, footprint) if beyond else ())
    found = found_options(reach, began_at)
    if reach:
        for option in set(ends) - set(beyond):
            direct = reach.flags(ends[option].xy) & DIRECT
            if reach.can_turn(option.magnitude) if option.verb == TURN else direct:
                names.add(option.name)
        for option, end in found.items():
            if end:
                ends[option] = goal = reach.chair.compose(end)
                worth = option.name != GO_BACK or option.magnitude >= _WORTH_M
                if option.name == BACK_OUT or (worth and reach.flags(goal.xy) & REACHABLE):
                    names.add(option.name)
    return Menu({o.name: end for o, end in ends.items() if o.name in names}, tuple(found), reach)
