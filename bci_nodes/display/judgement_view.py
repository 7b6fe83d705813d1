"""The operator's view of single trials: how like a target each response was."""

from collections.abc import Sequence

from bci_nodes.display.drawing import Image, bgr, circle, mix, polyline, text
from bci_nodes.display.settings import Colours

SHOWN = 40
_COLOURS = Colours()
_TARGET, _OTHER = bgr(_COLOURS.pending), bgr(_COLOURS.wall)
_FAINT = mix(bgr(_COLOURS.option), bgr(_COLOURS.background), 0.6)


def draw_judgements(
    image: Image, judged: Sequence[tuple[bool, float]], names: tuple[str, str]
) -> None:
    """`judged` says of each stimulus whether it was a target, and gives the probability of a P3."""
    height, width, _ = image.shape
    left, right, top, bottom = 64, width - 20, 62, height - 20
    for kind, name, colour, column in zip(
        (True, False), names, (_TARGET, _OTHER), (14, width / 2), strict=True
    ):
        found = [chance > 0.5 for target, chance in judged if target == kind]
        text(image, f"A P3 at {sum(found)} of {len(found)} {name}", (column, 22), 16, colour)
    for share in (0, 0.5, 1):
        row = bottom + share * (top - bottom)
        polyline(image, [(left, row), (right, row)], _FAINT)
        text(image, f"{share:.0%}", (left - 10, row), 13, bgr(_COLOURS.option), 1)
    for number, (target, chance) in enumerate(judged[-SHOWN:]):
        at = (left + (number + 0.5) / SHOWN * (right - left), bottom + chance * (top - bottom))
        circle(image, at, 5 if target else 4, _TARGET if target else _OTHER)
