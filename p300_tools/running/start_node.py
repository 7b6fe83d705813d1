"""Runs a node's module as `python -m` would, but without looking in the working folder.

A roboticist's own `navigation` package may well lie there. The node's arguments and environment
come on standard input, as JSON; until then it only loads its libraries.
"""

import gc
import importlib
import json
import os
import runpy
import sys

from p300_core.compiling import COMPILING, on_compiling
from p300_core.signals import end_at_once
from p300_tools.running.executables import MODULES

if __name__ == "__main__":
    gc.disable()  # Until `run_node`. Importing makes many objects and little garbage.
    loaded = importlib.import_module(module := sys.argv.pop(1))
    if module == MODULES["navigator"]:  # A ride waits longest for this one.
        with on_compiling(lambda: print(COMPILING, flush=True)):
            loaded.warm_up()
    if order := sys.stdin.read():  # None comes if the supervisor has died.
        arguments, environment = json.loads(order)
        sys.argv += arguments
        os.environ.update(environment)
        del sys.modules[module]
        runpy.run_module(module, run_name="__main__")
    end_at_once()
