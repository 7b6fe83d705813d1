"""Node processes that load their libraries, and then wait to be started. Loading takes seconds."""

import json
import os
import subprocess
import sys
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

from p300_tools.running.executables import ONE_THREAD, module_of

_STARTER = Path(__file__).with_name("start_node.py")


def _environment() -> dict[str, str]:
    from p300_core.nodes.discovery import SUPERVISOR_VARIABLE  # It refuses an old ROS.

    defaults = ONE_THREAD | {"RCUTILS_CONSOLE_OUTPUT_FORMAT": "{message}"}
    return defaults | dict(os.environ) | {SUPERVISOR_VARIABLE: str(os.getpid())}


class Standby:
    """A waiting process has not joined ROS, so it can do nothing."""

    def __init__(self) -> None:
        self._waiting: dict[str, subprocess.Popen[str]] = {}

    def load(self, names: Iterable[str]) -> None:
        for name in names:
            if name not in self._waiting:
                self._waiting[name] = subprocess.Popen(
                    (sys.executable, str(_STARTER), module_of(name)),
                    env=_environment(),
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.STDOUT,
                    text=True,
                    errors="replace",
                    start_new_session=True,  # Ctrl-C comes here alone, and is passed on.
                )

    def start(self, name: str, arguments: Sequence[str]) -> "subprocess.Popen[str]":
        self.load([name])
        child = self._waiting.pop(name)
        assert child.stdin is not None
        with suppress(BrokenPipeError), child.stdin:  # If it has died, its output says why.
            child.stdin.write(json.dumps([arguments, _environment()]))
        return child

    def close(self, but: Iterable[str] = ()) -> None:
        """Ends those that were never started."""
        for name in self._waiting.keys() - but:
            with self._waiting.pop(name) as child:
                child.kill()
