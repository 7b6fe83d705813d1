"""Whether this machine keeps up, judged by how long a node waits for a processor."""

import os
from collections import deque
from pathlib import Path

_SAMPLES = 5
_SLOW = 2.0
"""Seconds of waiting for each second of work. On two cores, a load of about 9 gives this."""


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

    @property
    def too_high(self) -> bool:
        return self.waiting > _SLOW

    def add(self, worked_s: float, waited_s: float) -> None:
        self._times.append((worked_s, waited_s))
        first_worked_s, first_waited_s = self._times[0]
        if len(self._times) > 2 and worked_s > first_worked_s:
            self.waiting = (waited_s - first_waited_s) / (worked_s - first_worked_s)


def too_slow(consequence: str) -> str:
    load, cores = os.getloadavg()[0], len(os.sched_getaffinity(0))
    return (
        f"this machine is too slow (load {load:.1f} on {cores} cores), so {consequence};"
        " close other programs"
    )
