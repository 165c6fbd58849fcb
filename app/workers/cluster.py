"""Tasks on a Dask cluster. Each Dask thread hands them to a worker process that can be killed."""

import pickle
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from typing import Any
from uuid import uuid4

from gasnlp.codegen.errors import BackendError, GasnlpError, InputError
from gasnlp.workers.failures import Failure, RunError
from gasnlp.workers.pool import Pool, PoolError, Task
from gasnlp.workers.worker_pool import WorkerPool

_CONNECT_SECONDS = 10

_pools: dict[str, WorkerPool] = {}
"""In a Dask worker, by batch."""


class _ClusterPool:
    def __init__(self, client: Any, startup: bytes, jobs: int | None) -> None:
        self._client, self._jobs = client, jobs
        self._executor = client.get_executor(pure=False)
        self._batch, self._startup = uuid4().hex, startup

    @property
    def capacity(self) -> int:
        with self._connected():
            threads = sum(self._client.nthreads().values())
        return max(1, min(threads, self._jobs or threads))

    def submit(self, task: Task, seconds: float) -> Future[Any]:
        # The start-up data go with every task, so that a worker may join or die at any time.
        with self._connected():
            future: Future[Any] = self._executor.submit(
                _call, self._batch, self._startup, pickle.dumps(task), seconds
            )
        return future

    def result(self, future: Future[Any]) -> Any:
        try:
            reply = future.result()
        except CancelledError:
            raise PoolError("the scheduler has dropped the study's tasks") from None
        except Exception as error:
            raise RunError(Failure.CRASH, f"The cluster lost the run: {error}") from None
        if isinstance(reply, Exception):
            raise reply
        return reply

    def close(self) -> None:
        with suppress(PoolError), self._connected():
            self._executor.shutdown(wait=False)
            self._client.run(_close_pool, self._batch, on_error="ignore")

    @contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # Dask's kinds of error for this vary with its state
            raise PoolError(f"the connection to the scheduler is lost: {error}") from None


@contextmanager
def cluster_pool(startup: bytes, address: str, jobs: int | None) -> Iterator[Pool]:
    """`jobs` caps the number of tasks that run at once."""
    try:
        from distributed import Client
    except ImportError:
        raise BackendError("a cluster needs Dask: pip install 'gasnlp[cluster]'") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except ValueError as error:
        raise InputError(f"'{address}' is no address of a scheduler: {error}") from None
    except (OSError, RuntimeError) as error:
        raise BackendError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        pool = _ClusterPool(client, startup, jobs)
        try:
            yield pool
        except PoolError as error:
            raise BackendError(f"{error}. The same command resumes the study.") from None
        finally:
            pool.close()


def _call(batch: str, startup: bytes, task: bytes, seconds: float) -> object:
    """Errors are returned, as Dask would log them as its own."""
    try:
        return _pools.setdefault(batch, WorkerPool(startup)).call(task, seconds)
    except (GasnlpError, RunError) as error:
        return error


def _close_pool(batch: str) -> None:
    if workers := _pools.pop(batch, None):
        workers.close()
