"""What the decoder found, as a value."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Decision:
    option: str
    probability: float
    flashes: int
    """Up to the one that decided, those without evidence included."""
    stimulus: str = ""
    """Of a single trial: what was judged."""
