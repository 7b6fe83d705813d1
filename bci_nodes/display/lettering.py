"""Words in the scripts that OpenCV's font lacks, drawn with the system's fonts."""

import importlib.util
import logging
import re
import subprocess
from functools import lru_cache
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from p300_core.geometry import Floats

_WORD = r"\w*[^\x00-\u017f][\w\u0180-\U0010ffff]*"
_RUN = re.compile(rf"({_WORD}(?: (?:{_WORD}|\d+))*)")
"""Spaces and numbers stay within it, since it may read from the right."""
_LETTERS = re.compile(r"([^\x00-\u017f]+)")
_log = logging.getLogger(__name__)

Ink = tuple[Floats, int, int, float]
"""A run's ink from 0 to 1, where that begins from the start of its baseline, and its advance."""


def runs(words: str) -> list[str]:
    """Alternately of the usual letters, and of others."""
    if words.isascii():
        return [words]
    parts = _RUN.split(words)
    return parts if all(map(_font_for, parts[1::2])) else _LETTERS.split(words)


@lru_cache(maxsize=256)
def rendered(run: str, size: int) -> Ink:
    path, index = _font_for(run) or _last_resort(run)
    return _ink(run, ImageFont.truetype(path, size, index))


@lru_cache(maxsize=1024)
def rendered_plain(run: str, size: float) -> Ink:
    """Of the usual letters, in a font that is always there."""
    return _ink(run, _plain_font(max(size, 1)))


@lru_cache(maxsize=128)
def _plain_font(size: float) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(_dejavu_sans(), size)


def _ink(run: str, font: ImageFont.FreeTypeFont) -> Ink:
    left, top, right, bottom = map(int, font.getbbox(run, anchor="ls"))
    ink = Image.new("L", (max(right - left, 1), max(bottom - top, 1)))
    ImageDraw.Draw(ink).text((-left, -top), run, 255, font, "ls")
    return np.asarray(ink) / 255, left, top, font.getlength(run)


@lru_cache(maxsize=256)
def _font_for(run: str) -> tuple[str, int] | None:
    """The file of one that has all these letters, and its number in that file."""
    letters = " ".join(f"{ord(letter):x}" for letter in sorted(set(run)) if letter.isprintable())
    pattern = f":scalable=true:color=false:charset={letters}"
    if _ask("fc-list", pattern, "file"):
        index, _, path = _ask("fc-match", "-f", "%{index} %{file}", f"sans{pattern}").partition(" ")
        if path:
            return path, int(index) % 2**16
    return None


@lru_cache(maxsize=256)
def _last_resort(run: str) -> tuple[str, int]:
    _log.warning("no font is known to have '%s'; install fontconfig and fonts-noto", run)
    return _dejavu_sans(), 0


def _dejavu_sans() -> str:
    matplotlib = importlib.util.find_spec("matplotlib")
    assert matplotlib is not None
    return str(Path(str(matplotlib.origin)).with_name("mpl-data") / "fonts/ttf/DejaVuSans.ttf")


def _ask(*words: str) -> str:
    try:
        return subprocess.run(words, capture_output=True, text=True, timeout=10).stdout
    except (OSError, subprocess.TimeoutExpired):
        return ""
