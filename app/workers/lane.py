"""A worker that keeps working on one subject beside its caller, on a core that is spare."""

import pickle
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from math import inf
from typing import Any

from gasnlp.workers.failures import Failure, RunError
from gasnlp.workers.startup import Choices, pack, pickled, unpack
from gasnlp.workers.worker_pool import WorkerPool

_PATIENCE = 1.5
"""CPU seconds before a core is spare. Easy work is over by then, also on a busy machine."""

_spare: ContextVar[tuple[int, float, list["Lane"]]] = ContextVar("spare")
"""How many lanes may be open, from when on, and all that were opened."""


class Lane:
    """No call waits for the worker. A thread hands it the messages, so it need not wait either."""

    def __init__(self, module: str) -> None:
        self._workers, self._thread = WorkerPool(pack([], {}, module)), ThreadPoolExecutor(1)
        self._work = self._thread.submit(self._call, len)  # any task starts the process
        self._messages, self._replies = deque[Any](), deque[Any]()
        self.is_open = True

    @property
    def is_idle(self) -> bool:
        """Raises what has ended the work, such as a RunError if the worker has crashed."""
        if is_done := self._work.done():
            self._work.result()
        return is_done

    def begin(self, step: Callable[[list[Any]], object], choices: Choices) -> None:
        """The worker calls a copy of `step` with the new messages, until the reply is None."""
        self._work = self._thread.submit(self._run, pack(pickled(step), choices))

    def exchange(self, message: object) -> list[Any]:
        """The replies that have come in."""
        self._messages.append(message)
        return _emptied(self._replies)

    def close(self) -> None:
        self.is_open = False
        self._workers.close()
        self._thread.shutdown()

    def _run(self, startup: bytes) -> None:
        self._call(partial(_keep, startup))
        while (reply := self._call(partial(_step, _emptied(self._messages)))) is not None:
            self._replies.append(reply)

    def _call(self, task: Callable[[list[Any]], object]) -> object:
        return self._workers.call(pickle.dumps(task), inf)


@contextmanager
def spare_cores(count: int) -> Iterator[None]:
    """Within the block, so many lanes may be open at once. None outlives it."""
    lanes: list[Lane] = []
    token = _spare.set((count, time.process_time() + _PATIENCE, lanes))
    try:
        yield
    finally:
        _spare.reset(token)
        for lane in lanes:
            lane.close()


def open_lane(module: str) -> Lane | None:
    """None unless a core is spare. The worker loads the `module` at once."""
    count, since, lanes = _spare.get((0, inf, []))
    if sum(lane.is_open for lane in lanes) >= count or time.process_time() < since:
        return None
    lanes.append(Lane(module))
    return lanes[-1]


def _emptied(queue: deque[Any]) -> list[Any]:
    return [queue.popleft() for _ in range(len(queue))]


def _keep(startup: bytes, kept: list[Any]) -> None:
    kept.append(pickle.loads(unpack(startup)))


def _step(messages: list[Any], kept: list[Any]) -> object:
    if not kept:  # the pool has put a new worker in its place
        raise RunError(Failure.CRASH, "The worker process died.")
    return kept[0](messages)
