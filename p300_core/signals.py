"""The signals that end a node. Importing this loads nothing that takes time."""

import os
import signal
import sys
from typing import NoReturn

ENDING = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def end_quietly() -> None:
    """While a node loads its libraries there is nothing to stop, and no cause for a traceback.

    Its starter may have blocked the signals, so that none arrives before Python can take it.
    """
    for number in ENDING:
        signal.signal(number, lambda *_: os._exit(0))
    signal.pthread_sigmask(signal.SIG_UNBLOCK, ENDING)


def end_at_once() -> NoReturn:
    """For a node that has closed. Unloading its libraries is slow, and Fast DDS can hang in it."""
    sys.stdout.flush()
    sys.stderr.flush()
    os._exit(0)
