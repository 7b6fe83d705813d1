"""`python -m p300_tools.warm_up`: compiles every hot loop into Numba's cache, ahead of a ride."""

from navigation.warm_up import warm_up
from p300_core.compiling import on_compiling
from p300_sim.warm_up import warm_up_simulator

_NOTICE = "Compiling the inner loops; this takes about a minute, once."


def main() -> None:
    # On standard output, since colcon reports all else as a warning.
    with on_compiling(lambda: print(_NOTICE, flush=True)):
        warm_up()
        warm_up_simulator()


if __name__ == "__main__":
    main()
