"""The mazes of Curtin et al., section II-E, as far as its text describes them."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from bci_nodes.paradigms.maze.layout import EXIT, FLOOR, JUMP, Maze, parse_maze
from p300_core.errors import InputError
from p300_core.files import read_text
from p300_core.settings import unknown

SHORT, LONG = ("t", "double-t"), ("long-1", "long-2")
_MAZES = {
    "t": """
        ?...?
        ##.##
        ##^##
    """,
    "double-t": """
        ?###?
        .....
        ?#.#?
        ##^##
    """,
    "long-1": """
        ..***=**#E
        #.*####*#*
        ..*..##***
        ##**##.###
        ..#*.....#
        #.#^###.##
    """,
    "long-2": """
        >**#...#..
        .#*###****
        .#***#*##*
        .###*#*#.=
        ...#***##*
        ##....##E*
    """,
}
"""One `?` becomes the exit."""


def load_course(names: Sequence[str], random: np.random.Generator) -> list[Maze]:
    """Each name is a built-in maze or a file. None gives the paper's phases 2 and 3."""
    names = names or [*random.permutation(SHORT * 3).tolist(), *LONG]
    return [_built_in(name, random) if name in _MAZES else _read(name) for name in names]


def room_for(action: str) -> Maze:
    """A single-action room of phase 1."""
    middle = "..=.." if action == JUMP else "....."
    return parse_maze(f"..E..\n.....\n{middle}\n..^..\n.....", action, "room")


def _built_in(name: str, random: np.random.Generator) -> Maze:
    marks = list("\n".join(_MAZES[name].split()))
    if corners := [at for at, mark in enumerate(marks) if mark == "?"]:
        marks[random.choice(corners)] = EXIT
    return parse_maze("".join(marks).replace("?", FLOOR), name, name)


def _read(name: str) -> Maze:
    path = Path(name)
    if not (path.exists() or path.suffix or len(path.parts) > 1):
        raise InputError(f"{unknown('maze', name, list(_MAZES))}, and there is no such file")
    return parse_maze(read_text(path), name, path.stem)
