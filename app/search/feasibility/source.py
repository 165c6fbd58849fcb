"""The search as a source of decisions for a sequence of NLPs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from gasnlp.codegen.records.instance import Instance
from gasnlp.search.heuristics.memory import Memory
from gasnlp.solving.outcome.proofs import Proof
from gasnlp.solving.outcome.sources import Candidate, Statistics
from gasnlp.solving.planning.plan import Plan
from gasnlp.solving.stages.run import Run, run_embedded
from gasnlp.solving.stages.stage import Stage
from gasnlp.solving.stages.stage_runner import Progress

if TYPE_CHECKING:
    from gasnlp.search.feasibility.search import Search


class SearchSource:
    """Offers `first`, and loads the search and its solvers only if those do not do."""

    def __init__(
        self,
        instance: Instance,
        plan: Plan,
        *,
        first: Sequence[Candidate] = (),
        memory: Memory | None = None,
        progress: Progress | None = None,
    ) -> None:
        self._instance, self._plan, self._memory, self._progress = instance, plan, memory, progress
        self._first = list(first)
        self._searching, self._deadline = False, 0.0

    @cached_property
    def _search(self) -> Search:
        from gasnlp.search.feasibility.search import Search

        sequence = self._plan.sequence
        return Search(
            self._instance,
            sequence.steps[0].selection,
            target=sequence.target,
            soft=self._plan.penalty.soft,
            memory=self._memory,
            run=None if self._plan.direct else self._run,
            is_default=sequence.is_default,
            progress=self._progress,
        )

    def _run(self, found: Candidate) -> Run:
        instance, plan, deadline = self._instance, self._plan, self._deadline
        return run_embedded(
            instance, plan, found.decisions, found.start, deadline, known=found.stage
        )

    @property
    def proof(self) -> Proof | None:
        return self._search.proof if self._searching else None

    @property
    def best(self) -> Sequence[Candidate]:
        return self._search.best if self._searching else ()

    @property
    def statistics(self) -> Mapping[str, Statistics]:
        return self._search.statistics if self._searching else {}

    def next(self, deadline: float) -> Candidate | None:
        if self._first:
            return self._first.pop(0)
        self._searching, self._deadline = True, deadline
        return self._search.next(deadline)

    def reject(self, candidate: Candidate, stage: Stage) -> None:
        if self._searching:
            self._search.reject(candidate, stage)
