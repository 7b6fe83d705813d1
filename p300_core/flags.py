"""Command-line flags that a paradigm or a study declares."""

import argparse
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Flag:
    name: str
    options: Mapping[str, Any]
    """For argparse's `add_argument`, without a default: that is the setting's."""
    setting: str = ""
    """What it sets: the node's name, a dot, and the setting's."""


def number(low: float, high: float, kind: type = float) -> Callable[[str], float]:
    def parse(word: str) -> float:
        try:
            value = kind(word)
        except ValueError:
            value = math.nan
        if not low <= value <= high:
            what = "a whole number" if kind is int else "a number"
            raise argparse.ArgumentTypeError(
                f"'{word}' is not {what} from {low:.10g} to {high:.10g}"
            )
        return value

    return parse
