"""The drone model in three dimensions, as its joints hold it. Lengths are in legs."""

import math
from collections.abc import Sequence

import cv2
import numpy as np

from bci_nodes.display.drawing import Bgr, Image, bgr, circle, mix, polygon, polyline, text
from bci_nodes.display.settings import Colours
from p300_core.geometry import Floats

_HALF_BODY, _THICKNESS = np.array([1.1, 0.6]), 0.22
_CORNERS = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
"""Forward and left, in the order of the legs."""
_RIM = [0, 1, 3, 2]
_REST_RAD = math.radians(45)
"""Of a leg, below the body."""
_EYE_AZIMUTH_RAD, _EYE_ELEVATION_RAD = math.radians(-112), math.radians(24)
_ARROW = np.array([[-0.45, 0.07], [0.3, 0.07], [0.3, 0.24], [0.85, 0]])

_COLOURS = Colours()
_GROUND, _FLOOR, _BODY = bgr(_COLOURS.background), bgr(_COLOURS.floor), bgr(_COLOURS.wall)
_INK, _FAINT, _ACCENT = bgr(_COLOURS.text), bgr(_COLOURS.option), bgr(_COLOURS.pending)


def stance(legs_rad: Sequence[float]) -> tuple[float, float, Floats]:
    """The body's height and pitch (nose down) on a level table, and its feet in its own axes."""
    below = _REST_RAD + np.asarray(legs_rad)
    hips = _CORNERS * _HALF_BODY
    feet = np.column_stack(
        [hips[:, 0] + _CORNERS[:, 0] * np.cos(below), hips[:, 1], -np.sin(below)]
    )
    along, _, rise = feet[:2].mean(axis=0) - feet[2:].mean(axis=0)
    pitch_rad = math.atan2(rise, along)
    return -float((feet @ _pitching(pitch_rad).T)[:, 2].min()), pitch_rad, feet


def draw_drone(
    image: Image, joints_rad: Sequence[float] | None, velocity: tuple[float, float, float]
) -> None:
    """Fills `image`. `velocity` is forward and up in m/s, and to the left in rad/s."""
    rows, columns, _ = image.shape
    if joints_rad is None or not np.isfinite(joints_rad).all():
        text(image, "No bridge is heard", (columns / 2, rows / 2), 16, _FAINT, 0.5)
        return
    *legs_rad, pointer_rad = joints_rad
    height, pitch_rad, feet = stance(legs_rad)

    def pixels(points: object) -> Floats:
        return np.asarray(points) @ _camera().T * 0.33 * rows + (columns / 2, 0.64 * rows)

    def on_body(points: Floats, z: float | None = None) -> Floats:
        points = points if z is None else np.column_stack([points, np.full(len(points), z)])
        return points @ _pitching(pitch_rad).T + (0, 0, height)

    def leg(number: int, colour: Bgr) -> None:
        hip, foot = pixels([hips[number], on_body(feet)[number]])
        polyline(image, [hip, foot], colour, 0.028 * rows)
        circle(image, hip, 0.026 * rows, colour)
        circle(image, hip, 0.009 * rows, _GROUND)

    rim = _CORNERS[_RIM] * _HALF_BODY
    hips, top, bottom = on_body(_CORNERS * _HALF_BODY, 0), on_body(rim, _THICKNESS), on_body(rim, 0)
    polygon(image, pixels(np.column_stack([rim * (2, 2), np.zeros(4)])), mix(_GROUND, _FLOOR, 0.7))
    polygon(image, pixels(bottom * (1, 1, 0)), mix(_GROUND, _FLOOR, 0.25))
    for far in (0, 2):
        leg(far, mix(_FAINT, _GROUND, 0.45))
    for (a, b), shade in (((1, 2), 0.35), ((2, 3), 0.55)):
        side = [top[a], top[b], bottom[b], bottom[a]]
        polygon(image, pixels(side), mix(_BODY, _GROUND, shade))
    polygon(image, pixels(top), _BODY)
    for near in (1, 3):
        leg(near, _INK)
    arrow = np.vstack([_ARROW, _ARROW[::-1] * (1, -1)])
    arrow = arrow @ cv2.getRotationMatrix2D((0, 0), math.degrees(pointer_rad), 1)[:, :2]
    polygon(image, pixels(on_body(arrow, _THICKNESS)), mix(_BODY, _GROUND, 0.4))
    polygon(image, pixels(on_body(arrow, _THICKNESS + 0.1)), _ACCENT)
    text(image, "front", tuple(pixels([2.0, 0, 0]) + np.array([14, 0])), 13, _FAINT)
    text(image, _describe(*velocity), (14, 18), 16, _INK)


def _describe(forward_m_s: float, up_m_s: float, left_rad_s: float) -> str:
    for value, names, unit in (
        (forward_m_s, ("Forward", "Backward"), " m/s"),
        (up_m_s, ("Rising", "Sinking"), " m/s"),
        (math.degrees(left_rad_s), ("Turning left", "Turning right"), "°/s"),
    ):
        if value:
            return f"{names[value < 0]} at {abs(value):.3g}{unit}"
    return "Hovering"


def _pitching(pitch_rad: float) -> Floats:
    cos, sin = math.cos(pitch_rad), math.sin(pitch_rad)
    return np.array([[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]])


def _camera() -> Floats:
    """To the right and down on the screen, for an eye behind the model's right side."""
    x, y, dip = math.cos(_EYE_AZIMUTH_RAD), math.sin(_EYE_AZIMUTH_RAD), _EYE_ELEVATION_RAD
    return np.array([[-y, x, 0], [x * math.sin(dip), y * math.sin(dip), -math.cos(dip)]])
