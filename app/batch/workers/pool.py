"""Where a batch's tasks run."""

import os
import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager
from typing import Any, Protocol

from gasnlp.batch.workers.worker_pool import WorkerPool
from gasnlp.codegen.records.network import Network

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
    """By default with a worker for each core that this process may use."""
    jobs = jobs or _cores()
    with ThreadPoolExecutor(jobs) as threads, closing(WorkerPool(startup)) as workers:
        yield _LocalPool(workers, threads, jobs)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
