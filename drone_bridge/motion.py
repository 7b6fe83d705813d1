"""The move under way."""

import math
from dataclasses import dataclass

from p300_core.drone import BACKWARD, DOWN, FORWARD, LONGEST_MOVE_M, UP, WIDEST_TURN_RAD

_ROUNDING = 1.001
"""So that 3.1416 passes for half a turn."""


@dataclass(frozen=True)
class Move:
    """A displacement in the drone's own axes. The default one is to hover."""

    forward_m: float = 0.0
    up_m: float = 0.0
    turn_rad: float = 0.0


def move_for(verb: str, magnitude: float) -> Move:
    """Raises ValueError for what the drone's interface could not have commanded."""
    if verb == "stop":
        return Move()
    if verb == "turn":
        if not 0 < abs(magnitude) <= WIDEST_TURN_RAD * _ROUNDING:
            raise ValueError(
                f"a turn must be more than 0 and at most pi radians, not {magnitude:g}"
            )
        return Move(turn_rad=magnitude)
    moves = {
        FORWARD: Move(forward_m=magnitude),
        BACKWARD: Move(forward_m=-magnitude),
        UP: Move(up_m=magnitude),
        DOWN: Move(up_m=-magnitude),
    }
    if verb not in moves:
        raise ValueError(f"'{verb}' is not a verb of the drone")
    if not 0 < magnitude <= LONGEST_MOVE_M:
        raise ValueError(
            f"a move must be more than 0 and at most {LONGEST_MOVE_M:g} m, not {magnitude:g}"
        )
    return moves[verb]


class Motion:
    """Every move takes `move_s`. A new one replaces it, and the same one again follows it."""

    def __init__(self, move_s: float) -> None:
        self._move_s = move_s
        self._move, self._end_s = Move(), -math.inf

    def begin(self, move: Move, now_s: float) -> None:
        left_s = self._end_s - now_s if move == self.move(now_s) != Move() else 0.0
        self._move, self._end_s = move, now_s + min(left_s, self._move_s) + self._move_s

    def stop(self) -> None:
        self._move = Move()

    def move(self, now_s: float) -> Move:
        return self._move if now_s < self._end_s else Move()
