"""Working through a batch: what is stored stays, and the rest goes to the workers."""

import time
from collections import defaultdict, deque
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, replace
from typing import Any

from gasnlp.batch.cases import Case
from gasnlp.batch.records import RunRecord, failed_run
from gasnlp.batch.setup import Setup
from gasnlp.batch.store import Store
from gasnlp.batch.tasks import Find, FindAndSolve, Reply, Solve
from gasnlp.batch.variants import Variant
from gasnlp.codegen.errors import GasnlpError
from gasnlp.codegen.records.nomination import Nomination
from gasnlp.jobs.output import REPORT
from gasnlp.report import failure_html
from gasnlp.search.feasibility.recorded import SearchRecord
from gasnlp.search.heuristics.memory import Memory
from gasnlp.solving.stages.stage_runner import Progress
from gasnlp.workers.failures import RunError, as_run_error
from gasnlp.workers.pool import Pool, Task

_GRACE_SECONDS = 15.0
_GRACE_SHARE = 0.25
"""A task is killed when it overruns the time limit by these seconds and this share of it."""
_PROGRAM_GRACE_SECONDS = 300.0
"""On top, where a solver's program may still be writing its solution. Its runner ends it sooner."""

_TICK_SECONDS = 0.5

Records = dict[tuple[Case, Variant], RunRecord]


@dataclass(frozen=True)
class _Work:
    """A search that its variants wait for, or the run of one variant."""

    case: Case
    variants: list[Variant]
    search: SearchRecord | None
    is_alone: bool = False
    """No other run shares its decisions."""
    nomination: Nomination | None = None
    started: float = 0.0


class Schedule:
    def __init__(
        self,
        setup: Setup,
        cases: Sequence[Case],
        store: Store,
        pool: Pool,
        progress: Progress | None,
    ) -> None:
        self._store, self._pool = store, pool
        self._progress = progress or (lambda _: None)
        self._memories: dict[object, Memory] = defaultdict(Memory)
        """By changes and search: what was learned under one need not hold under another."""
        self.records: Records = {}
        """Of the runs that have ended."""
        self._waiting = deque(
            work for case in cases for group in setup.groups for work in self._resume(case, group)
        )
        self._running: dict[Future[Any], _Work] = {}
        self._total = len(cases) * len(setup.variants)
        self._resumed, self._started = len(self.records), time.monotonic()

    def work(self) -> Iterator[None]:
        """Yields whenever a task has ended, and at short intervals."""
        self._progress(f"{self._total} runs, {self._resumed} of them stored already")
        while self._waiting or self._running:
            capacity = self._pool.capacity
            while self._waiting and len(self._running) < capacity:
                self._start(self._waiting.popleft())
            yield
            for future in wait(self._running, _TICK_SECONDS, FIRST_COMPLETED).done:
                self._collect(self._running.pop(future), future)

    def _resume(self, case: Case, group: list[Variant]) -> list[_Work]:
        """Take over the stored runs that still hold, and return the work for the others."""
        stored = self._store.load_search(case, group[0])
        is_alone = len(group) == 1 and not group[0].given
        if not (group[0].given or is_alone or (stored and stored.shareable)):
            return [_Work(case, group, None)]
        left = []
        for variant in group:
            search = variant.given or stored
            if search and (record := self._store.load_run(case, variant, search)):
                self.records[case, variant] = record
            else:
                left.append(_Work(case, [variant], search, is_alone))
        return left

    def _start(self, work: _Work) -> None:
        work = replace(work, started=time.monotonic())
        try:
            nomination = work.nomination or replace(work.case.read(), name=work.case.name)
        except Exception as error:
            self._fail(work, error)
            return
        limit = work.variants[0].settings.time_limit
        limit = limit * (1 + _GRACE_SHARE) + _GRACE_SECONDS
        if any(variant.plan.backend not in (None, "embedded") for variant in work.variants):
            limit += _PROGRAM_GRACE_SECONDS
        future = self._pool.submit(self._task(work, nomination), limit)
        self._running[future] = replace(work, nomination=nomination)

    def _task(self, work: _Work, nomination: Nomination) -> Task:
        settings, known = work.variants[0].settings.under(work.case.what_if), self._memory(work)
        if work.case.task:
            return work.case.task(settings)
        if work.is_alone:
            return FindAndSolve(nomination, settings, known.entries, work.search)
        if work.search:
            return Solve(nomination, settings, work.search)
        return Find(nomination, settings, known.entries)

    def _memory(self, work: _Work) -> Memory:
        return self._memories[work.case.what_if.describe(), work.variants[0].search_key]

    def _collect(self, work: _Work, future: Future[Any]) -> None:
        try:
            reply = self._pool.result(future)
        except (GasnlpError, RunError) as error:
            self._fail(work, error)
        else:
            self._accept(work, reply)

    def _accept(self, work: _Work, reply: Reply) -> None:
        self._memory(work).merge(reply.learned)
        if reply.search:
            self._store.save_search(work.case, work.variants[0], reply.search)
            work = replace(work, search=reply.search)
        if reply.run:
            self._finish(work, work.variants[0], reply.run, reply.files)
        else:  # a nomination is finished before the next is begun
            self._waiting.extendleft(replace(work, variants=[v]) for v in reversed(work.variants))

    def _fail(self, work: _Work, error: Exception) -> None:
        record = failed_run(as_run_error(error), work.search, time.monotonic() - work.started)
        for variant in work.variants:
            page = failure_html(work.case.name, record.reason, variant.settings.analysis.question)
            self._finish(work, variant, record, {REPORT: page.encode()})

    def _finish(
        self, work: _Work, variant: Variant, record: RunRecord, files: Mapping[str, bytes]
    ) -> None:
        self._store.save_run(work.case, variant, work.search, record, files)
        self.records[work.case, variant] = record
        done = len(self.records)
        seconds_each = (time.monotonic() - self._started) / (done - self._resumed)
        name = work.case.label or f"{work.case.name} {variant.folder}"
        left = _duration(seconds_each * (self._total - done))
        ending = record.failure or record.verdict
        self._progress(f"{done}/{self._total} runs, about {left} left. {name}: {ending}")


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
