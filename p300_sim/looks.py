"""How a wheelchair, its rider and a pedestrian are drawn. Lengths are in metres."""

import math
from dataclasses import dataclass
from itertools import pairwise

Triple = tuple[float, float, float]

FRAME, TYRE = "0.62 0.08 0.1", "0.04 0.04 0.04"
_METAL, _CUSHION, _SCREEN, _SENSOR = (
    "0.7 0.72 0.75",
    "0.08 0.08 0.1",
    "0.3 0.8 0.9",
    "0.95 0.55 0.1",
)
_SHIRT, _TROUSERS, _SKIN, _CAP = "0.2 0.45 0.75", "0.16 0.2 0.3", "0.85 0.66 0.54", "0.95 0.95 0.95"


@dataclass(frozen=True)
class Part:
    shape: str
    sizes: dict[str, float | Triple]
    """By the names that SDF and URDF share."""
    centre: Triple
    colour: str = FRAME
    turn: Triple = (0.0, 0.0, 0.0)


def block(
    x: tuple[float, float], width: float, z: tuple[float, float], colour: str = FRAME
) -> Part:
    size = (x[1] - x[0], width, z[1] - z[0])
    return Part("box", {"size": size}, (sum(x) / 2, 0.0, sum(z) / 2), colour)


def rod(start: Triple, end: Triple, radius: float, colour: str) -> Part:
    x, y, z = (b - a for a, b in zip(start, end, strict=True))
    centre = (start[0] + x / 2, start[1] + y / 2, start[2] + z / 2)
    turn = (0.0, math.atan2(math.hypot(x, y), z), math.atan2(y, x))
    return Part("cylinder", {"radius": radius, "length": math.hypot(x, y, z)}, centre, colour, turn)


def _ball(centre: Triple, radius: float, colour: str) -> Part:
    return Part("sphere", {"radius": radius}, centre, colour)


def _limb(radius: float, colour: str, *joints: Triple) -> list[Part]:
    bones = [rod(a, b, radius, colour) for a, b in pairwise(joints)]
    return [*bones, *(_ball(joint, radius, colour) for joint in joints)]


def wheel(radius: float, width: float) -> list[Part]:
    """About its own centre, on an axle along y."""
    return [
        rod((0, -width / 2, 0), (0, width / 2, 0), radius, TYRE),
        rod((0, -0.52 * width, 0), (0, 0.52 * width, 0), 0.6 * radius, _METAL),
    ]


def sensor(place: Triple) -> list[Part]:
    x, y, z = place
    return [rod((x, y, z - 0.025), (x, y, z + 0.025), 0.035, _SENSOR), _post(x, y, z)]


def _post(x: float, y: float, z: float) -> Part:
    return rod((0.85 * x, 0.6 * y, 0.12), (x, y, z), 0.01, _METAL)


def seated_rider(rear: float, length: float, width: float) -> list[Part]:
    """With the seat and the screen, drawn for a chair of 1.1 by 0.7 m and fitted to this one."""

    def x(ahead: float) -> float:
        return ahead * length / 1.1 - rear

    def at(ahead: float, aside: float, up: float) -> Triple:
        return x(ahead), aside * width / 0.7, up

    seat = 0.7 * width
    parts = [
        rod(at(0.35, 0, 0.25), at(0.35, 0, 0.45), 0.06, _METAL),
        block((x(0.08), x(0.62)), seat, (0.43, 0.52), _CUSHION),
        block((x(0.04), x(0.12)), seat, (0.48, 1.05), _CUSHION),
        block((x(0.06), x(0.13)), seat / 2, (1.12, 1.28), _CUSHION),
        rod(at(0.07, 0, 1.0), at(0.07, 0, 1.2), 0.015, _METAL),
        block((x(0.74), x(1.04)), 0.75 * seat, (0.09, 0.11), _CUSHION),
        *_limb(0.012, _METAL, at(0.6, -0.29, 0.73), at(0.84, -0.2, 0.8), at(0.85, 0, 0.98)),
        block((x(0.84), x(0.84) + 0.015), 0.32, (0.9, 1.11), _CUSHION),
        block((x(0.84) - 0.003, x(0.84)), 0.29, (0.915, 1.095), _SCREEN),
        _ball(at(0.24, 0, 1.19), 0.1, _SKIN),
        _ball(at(0.225, 0, 1.215), 0.1, _CAP),
        rod(at(0.23, 0, 1.0), at(0.24, 0, 1.15), 0.045, _SKIN),
    ]
    for side in (1, -1):
        hip, knee, ankle = (
            at(a, 0.1 * side, z) for a, z in ((0.24, 0.6), (0.66, 0.6), (0.82, 0.18))
        )
        arm = (at(0.22, 0.2 * side, 1.0), at(0.27, 0.28 * side, 0.79), at(0.5, 0.28 * side, 0.79))
        rest = (at(0.08, 0.29 * side, 0.73), at(0.6, 0.29 * side, 0.73))
        parts += [
            *_limb(0.115, _SHIRT, at(0.235, 0.06 * side, 0.65), at(0.225, 0.08 * side, 0.95)),
            *_limb(0.075, _TROUSERS, hip, knee),
            rod(knee, ankle, 0.058, _TROUSERS),
            *_limb(0.048, _CUSHION, at(0.82, 0.1 * side, 0.16), at(0.97, 0.1 * side, 0.16)),
            *_limb(0.042, _SHIRT, *arm),
            _ball(at(0.56, 0.28 * side, 0.79), 0.04, _SKIN),
            *_limb(0.028, _CUSHION, *rest),
            rod(at(0.45, 0.25 * side, 0.45), at(0.45, 0.29 * side, 0.73), 0.014, _METAL),
            rod(at(0.6, 0.19 * side, 0.45), at(0.76, 0.17 * side, 0.1), 0.014, _METAL),
        ]
    return parts


def _pedestrian() -> list[Part]:
    """In mid-stride, 1.75 m tall, and within the disc by which contacts are judged."""
    jumper = "0.3 0.55 0.3"
    parts = [_ball((0.01, 0, 1.63), 0.105, _SKIN), _ball((-0.01, 0, 1.65), 0.102, "0.2 0.13 0.08")]
    for side in (1, -1):
        foot = (0.12 * side, 0.1 * side, 0.08)
        parts += [
            rod((0, 0.09 * side, 0.95), foot, 0.078, _TROUSERS),
            _ball(foot, 0.08, _CUSHION),
            *_limb(0.115, jumper, (0, 0.06 * side, 0.98), (0, 0.08 * side, 1.39)),
            *_limb(0.042, jumper, (0, 0.2 * side, 1.42), (-0.08 * side, 0.2 * side, 0.9)),
        ]
    return parts


PEDESTRIAN = _pedestrian()
