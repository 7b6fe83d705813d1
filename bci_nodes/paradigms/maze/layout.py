"""A maze of square cells, its text form, and what each action does in it."""

import heapq
import json
import math
from dataclasses import astuple, dataclass

from bci_nodes.stimuli.offer import NOTHING, TURN, Layout, Option
from p300_core.errors import InputError

CELL_M = 2.0
WALL, FLOOR, GUIDE, HURDLE, EXIT, STARTS = "#", ".", "*", "=", "E", "^>v<"
JUMP, LOOK_AROUND, STRAFE = "jump", "look_around", "strafe"
MOST_CELLS = 100
"""In a row or a column."""

ACTIONS = (
    Option("turn_left", TURN, math.pi / 2),
    Option("forward", "forward", CELL_M),
    Option("turn_right", TURN, -math.pi / 2),
    Option("strafe_left", STRAFE, CELL_M),
    Option(NOTHING, NOTHING),
    Option("strafe_right", STRAFE, -CELL_M),
    Option(JUMP, JUMP),
    Option("back", "backward", CELL_M),
    Option(LOOK_AROUND, LOOK_AROUND),
)
"""In reading order, as on the number pad."""
_NAMES = tuple(action.name for action in ACTIONS)
MATRIX = Layout(
    ACTIONS, (*(_NAMES[at : at + 3] for at in (0, 3, 6)), *(_NAMES[at::3] for at in range(3)))
)

_STEPS = ((0, -1), (1, 0), (0, 1), (-1, 0))
_QUARTERS = {"forward": 0, "strafe_right": 1, "back": 2, "strafe_left": 3}
_TURNS = {"turn_left": -1, "turn_right": 1}
_EFFORT = {"strafe_left": 1.7, "strafe_right": 1.7, "back": 2.5}
"""Against 1 for the others: people like to see where they go."""


@dataclass(frozen=True, order=True)
class Place:
    column: int
    row: int
    heading: int
    """In quarter turns clockwise from the top of the text."""

    def step(self, quarters: int = 0) -> "Place":
        across, down = _STEPS[(self.heading + quarters) % 4]
        return Place(self.column + across, self.row + down, self.heading)


@dataclass(frozen=True)
class Maze:
    name: str
    rows: tuple[str, ...]
    """Of equal length, and without the start's mark."""
    start: Place

    def cell(self, column: int, row: int) -> str:
        inside = 0 <= row < len(self.rows) and 0 <= column < len(self.rows[0])
        return self.rows[row][column] if inside else WALL

    def is_exit(self, place: Place) -> bool:
        return self.cell(place.column, place.row) == EXIT

    def after(self, place: Place, action: str) -> Place:
        """A wall or a hurdle stops a step. A jump clears a hurdle that is just ahead."""
        if action in _TURNS:
            return Place(place.column, place.row, (place.heading + _TURNS[action]) % 4)
        end = place.step(_QUARTERS.get(action, 0))
        if action == JUMP and self.cell(end.column, end.row) == HURDLE:
            end = end.step()
        elif action not in _QUARTERS:
            return place
        return place if self.cell(end.column, end.row) in (WALL, HURDLE) else end

    def way_out(self, place: Place) -> tuple[str, ...] | None:
        """The actions of least effort to an exit; None if there is no way."""
        came: dict[Place, tuple[Place, str]] = {}
        frontier = [(0.0, place, place, "")]
        while frontier:
            effort, here, before, action = heapq.heappop(frontier)
            if here in came:
                continue
            came[here] = (before, action)
            if self.is_exit(here):
                actions = []
                while here != place:
                    here, action = came[here]
                    actions.append(action)
                return tuple(actions[::-1])
            for name in _NAMES:
                if (there := self.after(here, name)) not in came:
                    heapq.heappush(frontier, (effort + _EFFORT.get(name, 1), there, here, name))
        return None


@dataclass(frozen=True)
class MazeScene:
    """Where the rider stands, and the action that is being shown from there."""

    maze: Maze
    place: Place
    action: str = ""
    duration_s: float = 0.0

    def to_text(self) -> str:
        return json.dumps(astuple(self))

    @staticmethod
    def from_text(text: str) -> "MazeScene":
        (name, rows, start), place, action, duration_s = json.loads(text)
        return MazeScene(Maze(name, tuple(rows), Place(*start)), Place(*place), action, duration_s)


def parse_maze(text: str, source: str, name: str) -> Maze:
    rows: list[str] = []
    starts: list[tuple[int, Place]] = []
    for number, line in enumerate(text.splitlines(), 1):
        row = line.partition(";")[0].replace("\N{NO-BREAK SPACE}", " ").rstrip()
        if not row:
            continue
        if len(row) > MOST_CELLS or len(rows) == MOST_CELLS:
            raise InputError(
                f"{source}: line {number}: a maze has {MOST_CELLS} cells a side at most"
            )
        row = row.replace(" ", FLOOR).replace("e", EXIT).replace("V", "v")
        for column, mark in enumerate(row):
            if mark in STARTS:
                starts.append((number, Place(column, len(rows), STARTS.index(mark))))
            elif mark not in (WALL, FLOOR, GUIDE, HURDLE, EXIT):
                raise InputError(
                    f"{source}: line {number}, column {column + 1}: {mark!r} is none of"
                    " # . * = E ^ > v <"
                )
        rows.append(row.translate(str.maketrans(STARTS, FLOOR * 4)))
    if len(starts) != 1:
        where = f"line {starts[1][0]}: a second start" if starts else "there is no start"
        raise InputError(f"{source}: {where}; mark one cell with ^ > v or <")
    if EXIT not in "".join(rows):
        raise InputError(f"{source}: there is no exit; mark a cell with E")
    width = max(map(len, rows))
    maze = Maze(name, tuple(row.ljust(width, WALL) for row in rows), starts[0][1])
    if maze.way_out(maze.start) is None:
        raise InputError(f"{source}: no way leads from the start to an exit")
    return maze
