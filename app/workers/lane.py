"""A worker that keeps working on one subject beside its caller, on a core that is spare."""

import pickle
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from math import inf
from typing import Any

from gasnlp.workers.startup import Choices, pack, pickled, unpack
from gasnlp.workers.worker_pool import WorkerPool

Step = Callable[[Any], object]
"""Gets the subject. Returns a reply, or None if there is nothing left to do."""

_spare: ContextVar[tuple[int, list["Lane"]]] = ContextVar("spare")
"""How many lanes may be open, and all that were opened. A worker has none to spare."""


class Lane:
    """No call waits for the worker. A thread hands it the steps, so it need not wait either."""

    def __init__(self, module: str) -> None:
        self._workers, self._thread = WorkerPool(pack([], {}, module)), ThreadPoolExecutor(1)
        self._work = self._thread.submit(self._call, len)  # any task starts the process
        self._replies: deque[Any] = deque()
        self.is_open = True

    @property
    def is_idle(self) -> bool:
        """Raises what has ended the work, such as a RunError if the worker has crashed."""
        if is_done := self._work.done():
            self._work.result()
        return is_done

    def take_on(self, subject: object, choices: Choices) -> None:
        """A copy of it, as it is now."""
        task = partial(_keep, pack(pickled(subject), choices))
        self._work = self._thread.submit(self._call, task)

    def replies(self, steps: Iterator[Step]) -> list[Any]:
        """Those that have come in. If the worker is idle, it goes on with these steps."""
        if self.is_idle:
            self._work = self._thread.submit(self._run, steps)
        return [self._replies.popleft() for _ in range(len(self._replies))]

    def close(self) -> None:
        self.is_open = False
        self._workers.close()
        self._thread.shutdown()

    def _run(self, steps: Iterator[Step]) -> None:
        for step in steps:
            if (reply := self._call(partial(_apply, step))) is None:
                return
            self._replies.append(reply)

    def _call(self, task: Callable[[list[Any]], object]) -> object:
        return self._workers.call(pickle.dumps(task), inf)


@contextmanager
def spare_cores(count: int) -> Iterator[None]:
    """Within the block, so many lanes may be open at once. None outlives it."""
    lanes: list[Lane] = []
    token = _spare.set((count, lanes))
    try:
        yield
    finally:
        _spare.reset(token)
        for lane in lanes:
            lane.close()


def has_spare_core() -> bool:
    count, lanes = _spare.get((0, []))
    return sum(lane.is_open for lane in lanes) < count


def open_lane(module: str) -> Lane:
    """On a spare core. The worker loads the `module` at once."""
    _spare.get()[1].append(lane := Lane(module))
    return lane


def _keep(startup: bytes, kept: list[Any]) -> None:
    kept.append(pickle.loads(unpack(startup)))


def _apply(step: Step, kept: list[Any]) -> object:
    return step(*kept)
