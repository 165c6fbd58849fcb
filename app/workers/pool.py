"""Where a batch's tasks run."""

import os
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager
from typing import Any, Protocol

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.records.network import Network
from gasnlp.workers.worker_pool import WorkerPool

Task = Callable[[Network], object]


class Pool(Protocol):
    @property
    def capacity(self) -> int:
        """How many tasks can run at once just now."""

    def submit(self, task: Task, seconds: float) -> Future[Any]:
        """The task is killed once it has run for so many seconds."""

    def result(self, future: Future[Any]) -> Any:
        """Raises what the task raised, a RunError if it was lost, or a PoolError."""


class PoolError(Exception):
    """No task can run any more."""


class _LocalPool:
    def __init__(self, workers: WorkerPool, threads: ThreadPoolExecutor, jobs: int) -> None:
        self._workers, self._threads, self.capacity = workers, threads, jobs

    def submit(self, task: Task, seconds: float) -> Future[Any]:
        return self._threads.submit(self._workers.call, pickle.dumps(task), seconds)

    def result(self, future: Future[Any]) -> Any:
        return future.result()


@contextmanager
def local_pool(startup: bytes, jobs: int | None) -> Iterator[Pool]:
    jobs = cores(jobs)
    with ThreadPoolExecutor(jobs) as threads, closing(WorkerPool(startup)) as workers:
        yield _LocalPool(workers, threads, jobs)


def cores(jobs: int | None) -> int:
    """By default, all that this process may use."""
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs must be 1 or more, not {jobs}")
    return jobs or _all_cores()


def _all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
