"""XML as leniently as Gazebo reads it, and the numbers in it."""

import math
import re
from pathlib import Path
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from p300_core import limits
from p300_core.errors import InputError
from p300_core.files import read_text

_ASIDES = re.compile(r"<!--.*?(-->|\Z)|<\?xml.*?(\?>|\Z)", re.DOTALL)


def read_xml(path: Path) -> Element:
    """A prefix needs no namespace, and a comment may hold anything and stand anywhere."""
    text = _ASIDES.sub(
        lambda aside: "\n" * aside[0].count("\n"), read_text(path, limits.WORLD_BYTES)
    )
    parser, tree, depth = expat.ParserCreate(), TreeBuilder(), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth
        if (depth := depth + 1) > limits.NESTING:
            raise InputError(f"{path}: it is nested more than {limits.NESTING} levels deep")
        tree.start(tag, attributes)

    def end(tag: str) -> None:
        nonlocal depth
        depth -= 1
        tree.end(tag)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = tree.data
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise InputError(f"{path}: not an SDF file: {error}") from None
    return tree.close()


def label(element: Element) -> str:
    return f"<{element.tag} name='{element.get('name', '')}'>"


def word(element: Element, tag: str, default: str = "") -> str:
    return element.findtext(tag, "").strip() or default


def is_true(text: str | None) -> bool:
    return (text or "").strip().lower() in ("true", "1")


def numbers(text: str | None, count: int, what: str) -> list[float]:
    try:
        found = [float(each) for each in (text or "").split()]
    except ValueError:
        found = []
    if len(found) != count or not all(math.isfinite(n) and abs(n) < 1e6 for n in found):
        given = " ".join((text or "").split())
        raise ValueError(f"{what} must hold {count} number{'s' * (count > 1)}, not '{given:.60}'")
    return found


def sizes(element: Element, tag: str, count: int) -> list[float]:
    found = numbers(element.findtext(tag), count, f"<{tag}>")
    if min(found) <= 0:
        raise ValueError(f"<{tag}> must be positive")
    return found
