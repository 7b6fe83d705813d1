"""Runs a study's jobs on all cores, with progress."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from joblib import Parallel, cpu_count, delayed  # type: ignore[import-untyped]
from threadpoolctl import threadpool_limits  # type: ignore[import-untyped]

from p300_core.terminal import log, progress

T = TypeVar("T")


def run_all(what: str, jobs: Sequence[Callable[[], T]], processes: int | None) -> list[T]:
    """The results, in the order of the jobs."""
    log(f"{what}: {len(jobs)} to do.")
    parallel = Parallel(min(processes or cpu_count(), len(jobs)), return_as="generator")
    results: list[T] = []
    with progress() as show:
        show(f"{what}: 0 of {len(jobs)}")
        for result in parallel(delayed(_on_one_thread)(job) for job in jobs):
            results.append(result)
            show(f"{what}: {len(results)} of {len(jobs)}")
    return results


def _on_one_thread(job: Callable[[], T]) -> T:
    """Threads change the order of a sum, so results would depend on the number of processes."""
    with threadpool_limits(1):
        return job()
