"""Starts the nodes as processes, and ends them all when one of them ends."""

import signal
import subprocess
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from p300_core.errors import InputError, NodeDiedError
from p300_core.signals import ENDING
from p300_tools.running.executables import MODULES
from p300_tools.running.standby import Standby

if TYPE_CHECKING:
    from p300_tools.running.graph import Graph

_GRACE_S, _HEAD_START_S = 8.0, 0.1
_COMPLAINT = "p300-nav: "


class Supervisor:
    """A context in which the graph runs. `log` gets each line that a node prints."""

    def __init__(
        self,
        graph: "Graph",
        folder: Path,
        log: Callable[[str], None],
        standby: Standby | None = None,
    ) -> None:
        self._names, self._standby = graph.executables, standby or Standby()
        self._braking = {
            n for n in self._names if n in ("safety", "nav2_adapter") or n not in MODULES
        }
        """These move things. They go first, before the others' endings take the processor."""
        file = graph.parameters.write(folder)
        self._arguments: tuple[str, ...] = (
            "--ros-args",
            "--disable-external-lib-logs",
            "--params-file",
            str(file),
        )
        self._arguments += tuple(w for rule in graph.remappings for w in ("-r", ":=".join(rule)))
        self._log = log
        self._children: dict[str, tuple[subprocess.Popen[str], threading.Thread]] = {}
        self._complaints: dict[str, str] = {}
        self._ended: list[str] = []
        self._interrupted = False

    def __enter__(self) -> "Supervisor":
        self._handlers = {number: signal.signal(number, self._on_signal) for number in ENDING}
        for name in self._names:
            child = self._standby.start(name, self._arguments)
            relay = threading.Thread(target=self._relay, args=(name, child), daemon=True)
            relay.start()
            self._children[name] = (child, relay)
        return self

    def __exit__(self, *_: object) -> None:
        if self._brake():
            time.sleep(_HEAD_START_S)
        for name in self._children.keys() - self._braking:
            self._children[name][0].terminate()
        deadline_s = time.monotonic() + _GRACE_S
        for name, (child, relay) in self._children.items():
            try:
                child.wait(max(deadline_s - time.monotonic(), 0))
            except subprocess.TimeoutExpired:
                self._log(f"{name}: did not end when asked, and was killed")
                child.kill()
                child.wait()
            relay.join()
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def running(self) -> bool:
        """False after Ctrl-C, or once a window was closed. Raises if a node gave up or died."""
        if self._interrupted:
            return False
        if not self._ended:
            return True
        name = self._ended[0]  # Those after it may have been ended for its sake.
        status = self._children[name][0].wait()
        if name in self._complaints:
            raise InputError(self._complaints[name])
        if status != 0:
            how = f"signal {-status}" if status < 0 else f"status {status}"
            raise NodeDiedError(f"the {name} node died ({how}), so all nodes were stopped")
        self._log(f"{name}: ended")
        return False

    def _brake(self) -> bool:
        """Whether there is a node to end for that."""
        braking = [self._children[name][0] for name in self._braking if name in self._children]
        for child in braking:
            child.terminate()
        return bool(braking)

    def _on_signal(self, *_: object) -> None:
        self._interrupted = True

    def _relay(self, name: str, child: "subprocess.Popen[str]") -> None:
        assert child.stdout is not None
        with child.stdout:
            for line in map(str.rstrip, child.stdout):
                if line.startswith(_COMPLAINT):
                    self._complaints[name] = line.removeprefix(_COMPLAINT)
                elif line:
                    self._log(f"{name}: {line}")
        self._ended.append(name)
        self._brake()  # From here, because a node's death can hold the main thread up in DDS.
