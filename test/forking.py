"""Starts navigation's nodes as forks of a process that has already loaded their libraries.

Each fork is a new node in a process of its own, which starts ROS by itself.
"""

import multiprocessing.forkserver
import os
import runpy
import subprocess
import sys
from pathlib import Path
from unittest.mock import patch

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(["forking_preload"])


class Fork:
    """What the tests use of the `Popen` of `python -m MODULE ...`."""

    def __init__(self, words, stdout, stderr, cwd):
        paths = filter(None, (str(Path(__file__).parent), os.environ.get("PYTHONPATH")))
        with patch.dict(os.environ, PYTHONPATH=os.pathsep.join(paths)):
            multiprocessing.forkserver.ensure_running()
        given = (words[2:], dict(os.environ), cwd, stdout.name, stderr.name)
        self._process = _FORKS.Process(target=_run_module, args=given)
        self._process.start()
        self.pid, self.kill = self._process.pid, self._process.kill

    def poll(self):
        return self._process.exitcode

    def wait(self, timeout_s=None):
        self._process.join(timeout_s)
        if self.poll() is None:
            raise subprocess.TimeoutExpired(self._process.name, timeout_s)
        return self.poll()

    def send_signal(self, number):
        os.kill(self.pid, number)


def _run_module(words, environment, folder, *outputs):
    os.setsid()
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for descriptor, name in enumerate(outputs, 1):
        os.dup2(os.open(name, os.O_WRONLY), descriptor)
    sys.argv = words
    runpy.run_module(words[0], run_name="__main__")
