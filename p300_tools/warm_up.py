"""`python -m p300_tools.warm_up`: compiles every hot loop into Numba's cache, ahead of a ride."""

import compileall
from pathlib import Path

from navigation.warm_up import warm_up
from p300_core.compiling import on_compiling
from p300_sim.warm_up import warm_up_simulator

_NOTICE = "Compiling the inner loops; this takes about a minute, once."
_PACKAGES = ("bci_nodes", "drone_bridge", "navigation", "p300_core", "p300_sim", "p300_tools")


def main() -> None:
    # On standard output, since colcon reports all else as a warning.
    with on_compiling(lambda: print(_NOTICE, flush=True)):
        warm_up()
        warm_up_simulator()
    # An editable or colcon install has no bytecode, and each node would compile its own.
    for package in _PACKAGES:
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=2)


if __name__ == "__main__":
    main()
