"""Runs the graph of a guided calibration."""

import tempfile
from pathlib import Path

from bci_nodes.paradigms.offer import State
from p300_tools.graph import Graph
from p300_tools.logged_run import running
from p300_tools.terminal import log, progress
from p300_tools.watcher import watching


def record(path: Path, graph: Graph, allow_network: bool, log_file: Path | None = None) -> bool:
    """False if it was interrupted."""
    with tempfile.TemporaryDirectory() as folder, watching(allow_network, log) as watcher:
        watcher.guard(graph.own_topics)
        log(f"Recording to {path}. The screen will flash. Ctrl-C ends it, and keeps the data.")
        with running(graph, Path(folder), watcher, log_file) as supervisor, progress() as show:
            while supervisor.running():
                watcher.listen()
                show(watcher.state)
        return watcher.state == State.FINISHED.value
