"""How the model shows a move (section 5.2 of the T9 paper), as pulse widths and joint angles."""

import math
from collections.abc import Sequence

from drone_bridge.motion import Move
from drone_bridge.settings import BridgeSettings, Servo
from p300_core.drone import LONGEST_MOVE_M, WIDEST_TURN_RAD


def widths_us(move: Move, settings: BridgeSettings) -> tuple[int, ...]:
    """The nose dips to go forward, the body rises to go up, and the pointer shows a turn."""
    lift, dip = (settings.leg_swing_deg * m / LONGEST_MOVE_M for m in (move.up_m, move.forward_m))
    point = settings.pointer_swing_deg * move.turn_rad / WIDEST_TURN_RAD
    angles_deg = (lift - dip, lift - dip, lift + dip, lift + dip, point)
    widths = []
    for servo, angle_deg in zip(settings.servos, angles_deg, strict=True):
        width = round(servo.rest_us + _us_per_degree(servo, settings) * angle_deg)
        widths.append(min(max(width, servo.min_us), servo.max_us))
    return tuple(widths)


def angles_rad(widths: Sequence[float], settings: BridgeSettings) -> tuple[float, ...]:
    return tuple(
        math.radians((width - servo.rest_us) / _us_per_degree(servo, settings))
        for servo, width in zip(settings.servos, widths, strict=True)
    )


def slewed(widths: Sequence[float], aims: Sequence[int], most_us: float) -> tuple[float, ...]:
    """The step that the firmware would take, for a model without a board."""
    return tuple(
        min(max(aim, width - most_us), width + most_us)
        for width, aim in zip(widths, aims, strict=True)
    )


def _us_per_degree(servo: Servo, settings: BridgeSettings) -> float:
    return -settings.us_per_degree if servo.reversed else settings.us_per_degree
