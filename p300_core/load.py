"""Whether this machine keeps up, judged by how long a node waits for a processor."""

import os
from collections import deque
from pathlib import Path

TOO_SLOW = "this machine is too slow"
_SAMPLES = 5
_SLOW, _WELL = 3.0, 1.5
"""Seconds of waiting for each second of work. A ride on two idle cores stays near 0.5."""


def processor_times_s() -> tuple[float, float]:
    """How long the main thread has worked, and has been ready to but had to wait."""
    try:
        worked_ns, waited_ns, *_ = Path("/proc/self/schedstat").read_text().split()
    except (OSError, ValueError):  # Not every kernel keeps these.
        return 0.0, 0.0
    return int(worked_ns) / 1e9, int(waited_ns) / 1e9


class Load:
    """Give it `processor_times_s` once a second."""

    def __init__(self) -> None:
        self._times: deque[tuple[float, float]] = deque(maxlen=_SAMPLES)
        self.waiting = 0.0
        self.too_high = False

    def add(self, worked_s: float, waited_s: float) -> None:
        self._times.append((worked_s, waited_s))
        first_worked_s, first_waited_s = self._times[0]
        if len(self._times) > 2 and worked_s > first_worked_s:
            self.waiting = (waited_s - first_waited_s) / (worked_s - first_worked_s)
            self.too_high = self.waiting > (_WELL if self.too_high else _SLOW)


def complaint() -> str:
    cores = len(os.sched_getaffinity(0))
    return (
        f"{TOO_SLOW} (load {os.getloadavg()[0]:.1f} on {cores} cores), so the ride may halt;"
        " close other programs"
    )
