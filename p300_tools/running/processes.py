"""Runs what a request asks for, and follows it in the terminal."""

import faulthandler
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from p300_core.errors import InputError, NodeDiedError
from p300_core.terminal import log, progress
from p300_tools.running.graph import Graph, graph_of
from p300_tools.running.request import RunRequest
from p300_tools.running.settings import settle
from p300_tools.running.supervisor import Supervisor
from p300_tools.running.watcher import Watcher, watching

_PATIENCE_S = 20.0
"""Longer than the supervisor waits for the other nodes."""


@contextmanager
def readied(request: RunRequest) -> Iterator[Graph]:
    """The files that its nodes will read last as long as this context."""
    with tempfile.TemporaryDirectory() as folder:
        yield graph_of(request, settle(request, Path(folder)))


def run(graph: Graph, allow_network: bool, status: Callable[[Watcher], str | None]) -> Watcher:
    """Until a node ends, Ctrl-C is pressed, or `status` gives None for its line of progress."""
    with tempfile.TemporaryDirectory() as folder, watching(allow_network, log) as watcher:
        watcher.guard(graph)
        if graph.log:
            log(f"The log is {graph.log}")
        with Supervisor(graph, Path(folder), log) as supervisor, progress() as show:
            try:
                while supervisor.running() and (line := status(watcher)) is not None:
                    show(line)
                    watcher.listen()
            except (InputError, NodeDiedError) as error:
                if isinstance(error, NodeDiedError):
                    log(f"Stopping: {error}")
                    _end_at_the_latest()
                watcher.announce(str(error))  # For the log, and for a panel on another computer.
                raise
    return watcher


def _end_at_the_latest() -> None:
    """Fast DDS can hang on shared memory, which other programs still offer. The status is 1."""
    faulthandler.dump_traceback_later(_PATIENCE_S, file=os.open(os.devnull, os.O_WRONLY), exit=True)


def about_log(graph: Graph) -> dict[str, object]:
    return {"log": str(graph.log)} if graph.log and graph.log.exists() else {}
