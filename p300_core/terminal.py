"""Progress on standard error, results on standard output."""

import json
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from rich.console import Console
from rich.text import Text

_PLAIN_PERIOD_S = 10.0
_console = Console(stderr=True, highlight=False, markup=False, emoji=False, soft_wrap=True)


def log(line: str) -> None:
    _console.print(line)


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """A line that updates in place on a terminal; elsewhere it is printed now and then."""
    if _console.is_terminal:
        with _console.status("") as status:
            yield lambda line: status.update(Text(line, no_wrap=True, overflow="ellipsis"))
        return
    printed_s = time.monotonic()

    def print_sometimes(line: str) -> None:
        nonlocal printed_s
        if time.monotonic() - printed_s >= _PLAIN_PERIOD_S:
            printed_s = time.monotonic()
            log(line)

    yield print_sometimes


def show_result(result: Mapping[str, object], as_json: bool) -> None:
    if as_json:
        print(json.dumps(result, allow_nan=False))
        return
    width = max(map(len, result), default=0)
    for key, value in result.items():
        print(f"{key:<{width}}  {_plain(value)}")


def _plain(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_plain(inner)}" for key, inner in value.items())
    if isinstance(value, list):
        return " ".join(map(_plain, value)) or "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None else str(value)
