"""A maze from the rider's eye, and from above. Lengths are in cells; y points up the text."""

import math

import cv2
import numpy as np

from bci_nodes.display.drawing import Bgr, Image, bgr, circle, mix, polygon
from bci_nodes.display.perspective import Eye
from bci_nodes.paradigms.maze.layout import (
    EXIT,
    GUIDE,
    HURDLE,
    JUMP,
    LOOK_AROUND,
    WALL,
    Maze,
    MazeScene,
)

_SIGHT = 9
_EYE_HEIGHT, _WALL_HEIGHT, _HURDLE_HEIGHT, _JUMP_HEIGHT = 0.5, 0.95, 0.22, 0.3
_BEHIND = 0.35
"""The eye is this far behind the middle of its cell, so that it sees the openings at its sides."""
_SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1))
_SQUARE = np.array([[1, 1], [1, -1], [-1, -1], [-1, 1]]) / 2
_SKY, _HAZE, _TILE = bgr("#16202e"), bgr("#1d2938"), bgr("#46525f")
_BRICK, _GUIDE, _EXIT, _HURDLE = bgr("#86a0c0"), bgr("#ffb020"), bgr("#35b96b"), bgr("#e5534b")


def pose_at(scene: MazeScene, elapsed_s: float) -> tuple[float, float, float, float]:
    """x, y, the height of a jump, and the yaw."""
    start, end = scene.place, scene.maze.after(scene.place, scene.action)
    share = min(elapsed_s / (0.8 * scene.duration_s), 1) if scene.action else 1
    eased = share**2 * (3 - 2 * share)
    quarters = 4 if scene.action == LOOK_AROUND else (end.heading - start.heading + 1) % 4 - 1
    return (
        start.column + eased * (end.column - start.column),
        -start.row - eased * (end.row - start.row),
        4 * _JUMP_HEIGHT * share * (1 - share) * (scene.action == JUMP),
        (1 - start.heading - eased * quarters) * math.pi / 2,
    )


def draw_maze(image: Image, scene: MazeScene, elapsed_s: float) -> None:
    """Fills `image`."""
    x, y, lift, yaw = pose_at(scene, elapsed_s)
    ahead = np.array([math.cos(yaw), math.sin(yaw)])
    at = np.array([x, y]) - _BEHIND * ahead
    eye = Eye(image, (*at, _EYE_HEIGHT + lift), yaw, 92, 0.47)
    cv2.rectangle(image, (0, 0), image.shape[1::-1], _SKY, cv2.FILLED)
    cv2.rectangle(image, (0, eye.horizon_row), image.shape[1::-1], _HAZE, cv2.FILLED)
    near = range(-_SIGHT, _SIGHT + 1)
    cells = [
        (column, -row, mark)
        for column in (round(x) + step for step in near)
        for row in (round(-y) + step for step in near)
        if (mark := scene.maze.cell(column, row)) != WALL
        and (column - at[0]) * ahead[0] + (-row - at[1]) * ahead[1] > -1
    ]
    cells.sort(key=lambda cell: -math.dist(cell[:2], at))
    for cell_x, cell_y, mark in cells:
        _draw_floor(eye, cell_x, cell_y, mark)
    for cell_x, cell_y, mark in cells:
        _draw_walls(eye, scene.maze, cell_x, cell_y, mark)


def _hazy(eye: Eye, colour: Bgr, x: float, y: float) -> Bgr:
    return mix(colour, _HAZE, min(math.dist((x, y), eye.position_m[:2]) / _SIGHT, 1) ** 0.8)


def _draw_floor(eye: Eye, x: int, y: int, mark: str) -> None:
    def tile(size: float, colour: Bgr) -> None:
        corners = np.column_stack([_SQUARE * size + (x, y), np.zeros(4)])
        eye.fill(corners, _hazy(eye, colour, x, y))

    tile(0.97, _EXIT if mark == EXIT else _TILE)
    if mark == GUIDE:
        tile(0.2, _GUIDE)


def _draw_walls(eye: Eye, maze: Maze, x: int, y: int, mark: str) -> None:
    """Those of a cell's sides that face the eye. Two cells' walls meet only at their edges."""

    def panel(
        side: tuple[int, int], out: float, half: float, heights: tuple[float, float], colour: Bgr
    ) -> None:
        middle, along = np.add((x, y), np.multiply(side, out)), np.array(side[::-1]) * half
        ends = ((middle - along, 0), (middle + along, 0), (middle + along, 1), (middle - along, 1))
        shaded = mix(colour, _HAZE, 0.25 * abs(side[0]))
        eye.fill([(*end, heights[top]) for end, top in ends], _hazy(eye, shaded, *middle))

    for side in _SIDES:
        inside = np.dot(eye.position_m[:2] - (x, y), side) < 0.5
        if inside and maze.cell(x + side[0], -y - side[1]) == WALL:
            colour = _EXIT if mark == EXIT else _BRICK
            panel(side, 0.5, 0.5, (0, _WALL_HEIGHT), mix(colour, _HAZE, 0.45))
            panel(side, 0.5, 0.47, (0.08, _WALL_HEIGHT - 0.03), colour)
    if mark == HURDLE:
        for side in _SIDES:
            if np.dot(eye.position_m[:2] - (x, y), side) > 0.4:
                panel(side, 0.4, 0.4, (0, _HURDLE_HEIGHT), mix(_HURDLE, _HAZE, 0.2))
        top = np.column_stack([_SQUARE * 0.8 + (x, y), np.full(4, _HURDLE_HEIGHT)])
        eye.fill(top, _hazy(eye, _HURDLE, x, y))


def draw_plan(image: Image, scene: MazeScene, elapsed_s: float) -> None:
    """For the operator. As in the paper, the rider never sees it."""
    rows, (height, width, _) = scene.maze.rows, image.shape
    size = min((height - 24) / len(rows), (width - 24) / len(rows[0]), 56)
    origin = np.array([width - size * (len(rows[0]) - 1), height - size * (len(rows) - 1)]) / 2
    for row, marks in enumerate(rows):
        for column, mark in enumerate(marks):
            middle = origin + size * np.array([column, row])
            if mark != WALL:
                colour = {EXIT: _EXIT, HURDLE: _HURDLE}.get(mark, _TILE)
                polygon(image, middle + 0.94 * size * _SQUARE, colour)
            if mark == GUIDE:
                circle(image, middle, 0.09 * size, _GUIDE)
    x, y, _, yaw = pose_at(scene, elapsed_s)
    angles = -yaw + np.radians([0, 140, -140])
    arrow = np.column_stack([np.cos(angles), np.sin(angles)]) * max(0.38 * size, 5)
    polygon(image, origin + size * np.array([x, -y]) + arrow, bgr("#ffffff"))
