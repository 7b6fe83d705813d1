"""Runs what a request asks for, and follows it in the terminal."""

import faulthandler
import gc
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from bci_nodes.paradigms.catalogue import DEFAULT_PARADIGM
from p300_core.errors import InputError, NodeDiedError
from p300_core.terminal import log, progress
from p300_tools.running.request import RunRequest
from p300_tools.running.standby import Standby
from p300_tools.running.supervisor import Supervisor
from p300_tools.running.watcher import Watcher, watching

if TYPE_CHECKING:
    from p300_tools.running.graph import Graph

_PATIENCE_S = 20.0
"""Longer than the supervisor waits for the other nodes."""


@dataclass(frozen=True)
class Nodes:
    """A graph that is ready to start."""

    graph: "Graph"
    _folder: Path
    _watcher: Watcher
    _standby: Standby

    def run(self, status: Callable[[Watcher], str | None]) -> Watcher:
        """Until a node ends, Ctrl-C is pressed, or `status` gives None for its line of progress."""
        graph, watcher = self.graph, self._watcher
        self._standby.close(but=graph.executables)
        self._standby.load(graph.executables)
        watcher.guard(graph)
        if graph.log:
            log(f"The log is {graph.log}")
        with Supervisor(graph, self._folder, log, self._standby) as supervisor, progress() as show:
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

    def about_log(self) -> dict[str, object]:
        path = self.graph.log
        return {"log": str(path)} if path and path.exists() else {}


@contextmanager
def readied(request: RunRequest, standby: Standby) -> Iterator[Nodes]:
    """The files that its nodes will read last as long as this context.

    ROS begins to discover its peers first, since that takes as long as checking the settings.
    """
    with tempfile.TemporaryDirectory() as folder, watching(request.allow_network, log) as watcher:
        if request.has_vehicle and request.paradigm in (None, DEFAULT_PARADIGM):
            standby.load(["navigator"])
        with _importing():
            from p300_tools.running.graph import graph_of
            from p300_tools.running.settings import settle

        graph = graph_of(request, settle(request, Path(folder)))
        yield Nodes(graph, Path(folder), watcher, standby)


@contextmanager
def _importing() -> Iterator[None]:
    """Importing makes many objects and little garbage."""
    modules = len(sys.modules)
    gc.disable()
    try:
        yield
    finally:
        if len(sys.modules) > modules:
            gc.freeze()
        gc.enable()


def _end_at_the_latest() -> None:
    """Fast DDS can hang on shared memory, which other programs still offer. The status is 1."""
    faulthandler.dump_traceback_later(_PATIENCE_S, file=os.open(os.devnull, os.O_WRONLY), exit=True)
