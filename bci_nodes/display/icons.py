"""The icons of the bottom row. Each fits a circle of the given radius."""

import numpy as np

from bci_nodes.display.drawing import Bgr, Image, circle, mix, polygon, polyline
from bci_nodes.stimuli.offer import (
    BACKWARD,
    ERASE,
    GO_TO,
    HELP,
    PAUSE,
    SHOW,
    STOP,
    TURN,
    VALIDATE,
    WAKE,
    Option,
)
from p300_core.geometry import Floats


def _bend(turn_rad: float) -> Floats:
    """The line of an arrow that goes up and bends to the right, centred with room for its head."""
    angles = np.linspace(0, turn_rad, 16)
    arc = 0.55 * np.column_stack([1 - np.cos(angles), -np.sin(angles)])
    onwards = np.array([np.sin(turn_rad), -np.cos(turn_rad)])
    line = np.vstack([[0, 0.7 if turn_rad > 1 else 0.5], arc, arc[-1] + 0.25 * onwards])
    whole = np.vstack(
        [
            line,
            line[-1] + 0.55 * onwards,
            line[-1] + 0.45 * onwards[::-1] * (-1, 1),
            line[-1] - 0.45 * onwards[::-1] * (-1, 1),
        ]
    )
    return line - (whole.min(axis=0) + whole.max(axis=0)) / 2


def draw_icon(
    image: Image, option: Option, centre: Floats, radius: float, colour: Bgr, ground: Bgr
) -> None:
    def placed(points: object) -> Floats:
        return centre + radius * np.asarray(points, float)

    def arrow(line: Floats) -> None:
        along = (line[-1] - line[-2]) / np.linalg.norm(line[-1] - line[-2])
        across, base = along[::-1] * (1, -1), line[-1] - 0.05 * along
        polyline(image, placed(line), colour, 0.26 * radius)
        polygon(
            image, placed([base + 0.48 * across, base + 0.62 * along, base - 0.48 * across]), colour
        )

    if option.verb == TURN:
        line = _bend(abs(option.magnitude))
        arrow(line * (-np.sign(option.magnitude), 1))
    elif option.verb == BACKWARD:
        arrow(np.array([[0, -0.75], [0, 0.3]]))
    elif option.verb == GO_TO:  # Back to a place.
        angles = np.linspace(0.8, -0.72, 20) * np.pi
        arrow(0.68 * np.column_stack([np.cos(angles), np.sin(angles)]) + (0.1, 0.1))
        circle(image, placed([0.1, 0.1]), 0.2 * radius, colour)
    elif option.verb == HELP:  # A bell.
        angles = np.linspace(0, np.pi, 12)
        dome = np.column_stack([0.56 * np.cos(angles), -0.2 - 0.56 * np.sin(angles)])
        polygon(
            image, placed([[0.85, 0.55], [0.58, 0.2], *dome, [-0.58, 0.2], [-0.85, 0.55]]), colour
        )
        for y, size in ((0.74, 0.17), (-0.8, 0.12)):
            circle(image, placed([0, y]), size * radius, colour)
    elif option.verb == SHOW and option.name.startswith("more"):
        for x in (-0.65, 0.05):
            polyline(image, placed([[x, -0.6], [x + 0.6, 0], [x, 0.6]]), colour, 0.24 * radius)
    elif option.verb == SHOW and option.name == "places":  # A house.
        half = np.array([[0, -0.9], [0.95, 0], [0.65, 0], [0.65, 0.8], [0.2, 0.8], [0.2, 0.25]])
        polygon(image, placed([*half, *half[::-1] * (-1, 1)]), colour)
    elif option.verb == SHOW:  # A fan of destinations.
        for reach in (0.85, 1.5):
            for angle in (-0.6, 0, 0.6):
                at = placed([reach * np.sin(angle), 0.8 - reach * np.cos(angle)])
                circle(image, at, 0.17 * radius, colour)
        polygon(image, placed([[0, 0.35], [0.3, 0.9], [-0.3, 0.9]]), colour)
    elif option.verb == VALIDATE:
        circle(image, centre, 0.95 * radius, colour)
        polyline(image, placed([[-0.45, 0.03], [-0.12, 0.36], [0.46, -0.3]]), ground, 0.17 * radius)
    elif option.verb == STOP:
        angles = np.pi / 8 + np.arange(8) * np.pi / 4
        polygon(image, placed(np.column_stack([np.cos(angles), np.sin(angles)])), colour)
        polyline(image, placed([[-0.45, 0], [0.45, 0]]), ground, 0.24 * radius)
    elif option.verb == ERASE:
        body = [[0.3, -0.85], [0.9, -0.25], [0.2, 0.45], [-0.4, -0.15]]
        tip = [[-0.48, -0.07], [0.12, 0.53], [-0.1, 0.75], [-0.5, 0.75], [-0.9, 0.35]]
        polygon(image, placed(body), colour)
        polygon(image, placed(tip), mix(colour, ground, 0.4))
        polyline(image, placed([[0.15, 0.75], [0.85, 0.75]]), colour, 0.07 * radius)
    elif option.verb == PAUSE:
        for x in (-0.35, 0.35):
            polyline(image, placed([[x, -0.6], [x, 0.6]]), colour, 0.36 * radius)
    elif option.verb == WAKE:
        polygon(image, placed([[-0.55, -0.8], [0.85, 0], [-0.55, 0.8]]), colour)
    else:
        circle(image, centre, 0.38 * radius, colour)
