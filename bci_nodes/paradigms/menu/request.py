"""The menu that a program asks for, and what makes one unfit to show."""

import unicodedata
from dataclasses import dataclass

from p300_core.errors import InputError

FEWEST_OPTIONS, MOST_OPTIONS = 2, 12
LONGEST_CAPTION, LONGEST_PROMPT = 60, 80
"""In characters. Longer ones are refused, since two that were cut short might look the same."""


@dataclass(frozen=True)
class Menu:
    """Raises InputError if the rider could not read it, or could not tell its options apart."""

    options: tuple[str, ...]
    prompt: str = ""
    timeout_s: float = 0.0
    """0 for none."""

    def __post_init__(self) -> None:
        if not FEWEST_OPTIONS <= len(self.options) <= MOST_OPTIONS:
            raise InputError(
                f"options: a menu needs {FEWEST_OPTIONS} to {MOST_OPTIONS},"
                f" and this one has {len(self.options)}"
            )
        looks = [_look(caption) for caption in self.options]
        for index, (caption, look) in enumerate(zip(self.options, looks, strict=True)):
            _check_length(f"options[{index}]", caption, LONGEST_CAPTION)
            if not look:
                raise InputError(f"options[{index}]: it is empty")
            if (first := looks.index(look)) < index:
                raise InputError(f"options[{index}]: '{look}' repeats options[{first}]")
        _check_length("prompt", self.prompt, LONGEST_PROMPT)
        if not self.timeout_s >= 0:
            raise InputError(f"timeout_s: it must be 0 or more (got {self.timeout_s:g})")


def one_line(words: str) -> str:
    """As the screen shows them: each run of blanks and control characters is one space."""
    letters = (" " if unicodedata.category(each) == "Cc" else each for each in words)
    return " ".join(unicodedata.normalize("NFC", "".join(letters)).split())


def _look(caption: str) -> str:
    """Without the characters that have no ink of their own, such as a space of no width."""
    return one_line("".join(each for each in caption if unicodedata.category(each) != "Cf"))


def _check_length(field: str, words: str, longest: int) -> None:
    if len(words) > longest:
        raise InputError(f"{field}: it has {len(words)} characters, and at most {longest} fit")
