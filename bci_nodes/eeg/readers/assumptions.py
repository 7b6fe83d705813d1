"""Collects what had to be assumed while a file was read, for `inspect` to show."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

_log = logging.getLogger(__name__)

_assumed: ContextVar[list[str]] = ContextVar("assumed")


@contextmanager
def collecting() -> Iterator[list[str]]:
    token = _assumed.set([])
    try:
        yield _assumed.get()
    finally:
        _assumed.reset(token)


def assume(path: Path, what: str, *, warn: bool = True) -> None:
    """Without `warn` for what is true of nearly every such file."""
    _assumed.get([]).append(what)
    if warn:
        _log.warning("%s: %s", path, what)
