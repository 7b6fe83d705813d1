"""Runs a node's module as `python -m` would, but without looking in the working folder.

A roboticist's own `navigation` package may well lie there. The node's arguments come on standard
input, as a JSON list; until then it only loads its libraries.
"""

import gc
import importlib
import json
import runpy
import sys

if __name__ == "__main__":
    gc.disable()  # Until `run_node`. Importing makes many objects and little garbage.
    importlib.import_module(module := sys.argv.pop(1))
    if arguments := sys.stdin.read():  # None come if the supervisor has died.
        sys.argv += json.loads(arguments)
        del sys.modules[module]
        runpy.run_module(module, run_name="__main__")
