"""Finds what other packages add through entry points."""

import logging
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from importlib.metadata import EntryPoint, entry_points
from typing import TypeVar

from p300_core.errors import InputError
from p300_core.settings import unknown

logger = logging.getLogger(__name__)

T = TypeVar("T")


class Plugins(dict[str, T]):
    """Those that work, by name. Asking for any other raises an InputError that says why."""

    def __init__(self, kind: type[T], noun: str, own: Mapping[str, T] | None = None) -> None:
        super().__init__(own or {})
        self._kind, self._noun = kind, noun
        self._failures: dict[str, str] = {}

    def __missing__(self, name: str) -> T:
        raise self.error(name)

    def error(self, name: str) -> InputError:
        return InputError(self._failures.get(name) or unknown(self._noun, name, list(self)))

    def load(self, points: list[EntryPoint], admit: Callable[[str, T], T] | None = None) -> None:
        """`admit` may refuse a value by raising, or complete it."""
        for point in points:
            if point.name in self:
                logger.warning("%s is left out: the name %s is taken", point.value, point.name)
                continue
            with self.trying(point.name):
                if not isinstance(value := point.load(), self._kind):
                    raise TypeError(f"{point.value} is not a {self._kind.__name__}")
                self[point.name] = admit(point.name, value) if admit else value

    @contextmanager
    def trying(self, name: str) -> Iterator[None]:
        """Whatever goes wrong within is the fault of this one, which is named and left out."""
        try:
            yield
        except (Exception, SystemExit) as error:
            self.pop(name, None)
            cause = " ".join(f"{type(error).__name__}: {error}".split())
            self._failures[name] = f"the {self._noun} '{name}' failed to load: {cause}"
            logger.warning(self._failures[name])


def installed(group: str) -> list[EntryPoint]:
    return sorted(entry_points(group=group), key=lambda point: (point.name, point.value))
