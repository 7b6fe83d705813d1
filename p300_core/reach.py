"""Where the chair can drive from where it stands. The navigator finds it, and the offers use it."""

from dataclasses import dataclass

from p300_core.geometry import Floats, Pose, wrap
from p300_core.grid import Grid

REACHABLE, DIRECT, DEAD_END = 1, 2, 4
"""Flags of a place. A direct one needs no long detour. A dead end can be left only in reverse, by a
chair that cannot."""
MOST_WAYS = 5
"""Doorways and far places together."""
_SAME_M, _SAME_RAD, _SAME_TURN_RAD = 0.1, 0.05, 0.051


@dataclass(frozen=True, eq=False)
class Reach:
    chair: Pose
    """In the map. All else is in the frame of this pose."""
    places: Grid
    """Its cells hold the flags."""
    turns_rad: tuple[float, ...] = ()
    """The headings that it can take where it stands, if need be by shunting."""
    doorways: tuple[Pose, ...] = ()
    """Beyond each, or before it if the floor beyond is unseen."""
    far_places: tuple[Pose, ...] = ()
    """Spread over the floor that no doorway is near."""
    back: Pose | None = None
    """Where reversing would end."""

    def is_from(self, chair: Pose) -> bool:
        return chair.near(self.chair, _SAME_M, _SAME_RAD)

    def covers(self, point: Floats) -> bool:
        """Whether a point in the map is near enough to have been judged."""
        return bool(self.places.holds(self.chair.to_local(point)))

    def flags(self, point: Floats) -> int:
        """Of a point in the map."""
        return int(self.places.sample(self.places.cells, self.chair.to_local(point), 0))

    def can_turn(self, turn_rad: float) -> bool:
        return any(abs(wrap(turn_rad - each)) < _SAME_TURN_RAD for each in self.turns_rad)
