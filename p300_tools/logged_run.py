"""Runs a graph, with its log."""

import faulthandler
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from p300_core.errors import InputError, NodeDiedError
from p300_tools.graph import Graph
from p300_tools.supervisor import Supervisor
from p300_tools.terminal import log
from p300_tools.watcher import Watcher

_PATIENCE_S = 20.0
"""Longer than the supervisor waits for the other nodes."""


@contextmanager
def running(
    graph: Graph, folder: Path, watcher: Watcher, log_file: Path | None
) -> Iterator[Supervisor]:
    if log_file:
        log(f"The log is {log_file}")
    with Supervisor(graph, folder, log) as supervisor:
        try:
            yield supervisor
        except (InputError, NodeDiedError) as error:
            if isinstance(error, NodeDiedError):
                log(f"Stopping: {error}")
                _end_at_the_latest()
            watcher.announce(str(error))  # For the log, and for a panel on another computer.
            raise


def _end_at_the_latest() -> None:
    """Fast DDS can hang on shared memory, which other programs still offer. The status is 1."""
    faulthandler.dump_traceback_later(_PATIENCE_S, file=os.open(os.devnull, os.O_WRONLY), exit=True)


def about_log(log_file: Path | None) -> dict[str, object]:
    return {"log": str(log_file)} if log_file and log_file.exists() else {}
