"""The drone's screens: eight regions round an empty centre, in reading order."""

import math

from bci_nodes.stimuli.offer import (
    DIRECTION,
    NOTHING,
    PAUSE,
    REPEAT,
    TURN,
    VALIDATE,
    WAKE,
    Layout,
    Option,
)
from p300_core.drone import BACKWARD, DOWN, FORWARD, LONGEST_MOVE_M, UP, WIDEST_TURN_RAD

LEFT, RIGHT = "left", "right"
REGIONS = 8


def _layout(*options: Option) -> Layout:
    return Layout(options, tuple((option.name,) for option in options))


def _move(direction: str, share: float) -> Option:
    if direction in (LEFT, RIGHT):
        angle_rad = share * WIDEST_TURN_RAD
        name = f"{direction}_{math.degrees(angle_rad):g}deg"
        return Option(name, TURN, angle_rad if direction == LEFT else -angle_rad)
    return Option(f"{direction}_{share * LONGEST_MOVE_M:g}m", direction, share * LONGEST_MOVE_M)


_DIRECTIONS = (UP, FORWARD, LEFT, RIGHT, BACKWARD, DOWN)
FIRST_STAGE = _layout(
    Option(REPEAT, REPEAT), *(Option(name, DIRECTION) for name in _DIRECTIONS), Option(PAUSE, PAUSE)
)
SECOND_STAGES = {
    direction: _layout(*(_move(direction, step / REGIONS) for step in range(1, REGIONS + 1)))
    for direction in _DIRECTIONS
}
PAUSED = _layout(
    *(
        Option(verb, verb) if verb else Option(f"{NOTHING}_{number}", NOTHING)
        for number, verb in enumerate(("", WAKE, "", "", "", "", VALIDATE, ""), 1)
    )
)
MOVES = {move.name: move for stage in SECOND_STAGES.values() for move in stage.options}
COMMANDS = (REPEAT, PAUSE, *MOVES)


def first_choice(command: str) -> str:
    """The option of the first stage that leads to this command."""
    return command.partition("_")[0]
