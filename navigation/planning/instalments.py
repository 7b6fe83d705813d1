"""Long work, done a cycle's worth at a time."""

from collections.abc import Generator
from typing import Generic, TypeVar

T = TypeVar("T")

_WORK_A_SECOND = 300_000
"""In poses tried. It takes about a fifth of one core. Counting work keeps a run repeatable."""


class Instalments(Generic[T]):
    """`work` yields how much it has done since it last yielded, and returns the result."""

    def __init__(self, work: Generator[int, None, T], rate_hz: float) -> None:
        self._work, self._allowance = work, _WORK_A_SECOND / rate_hz

    def advance(self) -> T | None:
        """The result, in the cycle that completes it."""
        done = 0
        try:
            while done < self._allowance:
                done += next(self._work)
        except StopIteration as end:
            return end.value
        return None
