"""Runs a node's module as `python -m` would, but without looking in the working folder.

A roboticist's own `navigation` package may well lie there.
"""

import gc
import runpy
import sys

if __name__ == "__main__":
    gc.disable()  # Until `run_node`. Importing makes many objects and little garbage.
    runpy.run_module(sys.argv.pop(1), run_name="__main__")
