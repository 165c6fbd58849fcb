"""The least of one question's capacities over days and outages, as a worker finds it."""

import shlex
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from math import inf, isclose, isfinite
from typing import Any

from gasnlp.api.capacity.largest import Largest, find_largest
from gasnlp.api.outages.elements import Outage
from gasnlp.batch.records import failed_run
from gasnlp.batch.tasks import Reply, RunSettings, written
from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats import WhatIf
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.network import Network
from gasnlp.codegen.records.nomination import Nomination
from gasnlp.jobs.job import Job
from gasnlp.jobs.simulation import with_simulation
from gasnlp.results.result import Verdict
from gasnlp.search.feasibility.recorded import DecisionKind, SearchRecord
from gasnlp.search.feasibility.source import SearchSource
from gasnlp.search.optimum.capacity_points import CarriedLoad
from gasnlp.search.optimum.capacity_question import CapacityQuestion
from gasnlp.solving.outcome.sources import Candidate, GivenSource, Source
from gasnlp.storage.decisions_file import checked
from gasnlp.wording.capacity import Answer, limit_text
from gasnlp.workers.failures import as_run_error

NO_SEARCH = SearchRecord(quality=DecisionKind.NONE)

_NO_CURE = "The case fails as it stands, and no other flow here was found to mend it."
_CHECK_SHARE = 0.3
"""Of the time limit, for finding out whether a case carries a given amount."""
_STEPS_DOWN = (0.99, 0.9, 0.5, 0.0)
"""Factors on an amount that a case does not carry, although it carries more."""
_GAS_ROUNDS, _SAME = 3, 1e-6
"""An amount in another measure than the nomination's depends on the gas that arrives."""


@dataclass(frozen=True)
class Asked:
    """Without nodes `at`, it is the factor on the whole nomination."""

    at: tuple[str, ...]
    from_: tuple[str, ...]
    gap: float

    def question(self, job: Job) -> CapacityQuestion:
        """Raises InputError."""
        question = CapacityQuestion(job.command, self.at, self.from_)
        question.plan.check(question.hull)
        return question


@dataclass(frozen=True, eq=False)
class Condition:
    """A day, with or without an outage, and how it fares as it stands."""

    nomination: Nomination
    digest: str | None
    what_if: WhatIf
    outage: Outage | None
    verdict: Verdict
    reason: str
    decisions: Decisions | None

    @property
    def names(self) -> dict[str, str]:
        return {"day": self.nomination.name, "outage": self.outage.element if self.outage else ""}

    @property
    def key(self) -> tuple[object, ...]:
        return self.nomination.name, self.digest, self.what_if.describe(), self.verdict


@dataclass(frozen=True)
class FirmCapacity:
    """A task. Conditions that are likely to bind should come first."""

    asked: Asked
    conditions: Sequence[Condition]
    given: Decisions | None
    settings: RunSettings

    @property
    def applying(self) -> list[Condition]:
        """Nobody asks what an entry can feed while it is out itself."""
        own = {("entry", node) for node in self.asked.at}
        outages = ((x, x.outage and (x.outage.type, x.outage.element)) for x in self.conditions)
        return [condition for condition, outage in outages if outage not in own]

    def __call__(self, network: Network) -> Reply:
        least = _Least(self, network)
        try:
            least.settle()
        except InputError as error:  # the question has no meaning under this condition
            record = failed_run(as_run_error(error), None, 0.0)
            return Reply(run=replace(record, details=least.latest.names))
        condition, found = least.binding
        known = None if condition.verdict is Verdict.UNDECIDED else condition.verdict
        job, outcome, result = replace(found, job=least.job(condition)).concluded(verdict=known)
        capacity = result.capacity
        assert capacity
        has_answer = capacity.value is not None
        fix = ("--fix", condition.outage.fix) if condition.outage else ()
        if not has_answer and condition.verdict is not Verdict.FEASIBLE:
            reason = f"{_NO_CURE} {condition.reason}"
            result = replace(result, verdict=condition.verdict, reason=reason)
            if self.settings.explains(network):  # or else it takes too long
                result = with_simulation(job, outcome, result, job.deadline)
        details = {
            **condition.names,
            "capacity": capacity.value,
            "bound": least.bound if isfinite(least.bound) else None,
            "limit": limit_text(found.answer, result.binding_limits),
            "options": shlex.join([*fix, *capacity.options] * has_answer),
        }
        result = replace(result, seconds=time.monotonic() - least.started)
        reply = written(job, outcome, result, details, self.settings, NO_SEARCH)
        # Unlike a study's table, this one has the whole reason, which needs no warning then.
        return replace(reply, run=reply.run and replace(reply.run, warnings=result.warnings))


@dataclass
class _Least:
    """The flows that work need not form an interval, so each condition must carry the very same."""

    task: FirmCapacity
    network: Network
    started: float = field(default_factory=time.monotonic)
    bound: float = inf
    binding: tuple[Condition, Largest] = field(init=False)
    latest: Condition = field(init=False)
    _jobs: dict[Condition, tuple[Job, CapacityQuestion]] = field(default_factory=dict)
    _maxima: dict[Condition, Largest] = field(default_factory=dict)
    _recent: list[Candidate] = field(default_factory=list)

    def settle(self) -> None:
        """Only a condition that does not carry the least so far is maximized."""
        waiting, passed, amount = deque(self.task.applying), list[Condition](), inf
        while waiting:
            condition = self.latest = waiting.popleft()
            if amount == inf or not self._holds(condition, amount):
                found = self._at_most(condition, amount)
                if (value := found.answer.capacity.value) is None:
                    self.binding = condition, found
                    return
                if value < amount:
                    waiting.extend(passed)
                    self.binding, passed, amount = (condition, found), [], value
            passed.append(condition)

    def job(self, condition: Condition) -> Job:
        """With a time limit of its own."""
        if condition not in self._jobs:
            try:
                posed = self._posed(condition.what_if, self.network, condition.nomination)
            except InputError:
                if not condition.outage:
                    raise
                posed = self._posed(WhatIf(), *self._not_stepping_in(condition))
            self._jobs[condition] = posed
        return replace(self._jobs[condition][0], started=time.monotonic())

    def _posed(self, what_if: WhatIf, *records: Any) -> tuple[Job, CapacityQuestion]:
        job = self.task.settings.under(what_if).job(*records)
        job = replace(job, decisions=self.task.given, explains=False)
        return job, self.task.asked.question(job)

    def _not_stepping_in(self, condition: Condition) -> tuple[Network, Nomination]:
        """Where an outage frees several entries, those asked about count from their own flow."""
        _, before = self.task.settings.plan.what_if.apply(self.network, condition.nomination)
        network, after = condition.what_if.apply(self.network, condition.nomination)
        own = {node: before.of_node(node) for node in self.task.asked.at}
        return network, replace(after, nodes={**after.nodes, **own})

    def _holds(self, condition: Condition, amount: float) -> bool:
        """Where the least is a curtailment, a condition may need a smaller one, or none."""
        if amount > self._nothing:
            return self._carrying(condition, amount) is not None
        if condition.verdict is Verdict.FEASIBLE:
            return True
        if condition not in self._maxima and self._carrying(condition, amount):
            return True
        value = self._maximum(condition).answer.capacity.value
        return value is not None and value >= amount

    @property
    def _nothing(self) -> float:
        """The amount that the nomination itself stands for."""
        return 0.0 if self.task.asked.at else 1.0

    def _at_most(self, condition: Condition, failed: float) -> Largest:
        """The most that it carries below an amount that it does not."""
        found = self._maximum(condition)
        value, nothing = found.answer.capacity.value, self._nothing
        if value is None or value < failed:
            return found
        amounts = (nothing + step * (failed - nothing) for step in _STEPS_DOWN)
        for amount in (failed, *amounts):
            if best := self._carrying(condition, amount):
                return replace(found, answer=replace(found.answer, best=best))
        return replace(found, answer=replace(found.answer, best=None))

    def _maximum(self, condition: Condition) -> Largest:
        if condition not in self._maxima:
            job = self.job(condition)
            source = self._source(job, condition, searches=condition.verdict is Verdict.FEASIBLE)
            found = find_largest(job, self._jobs[condition][1], self.task.asked.gap, source)
            self._maxima[condition] = found
            if (bound := found.answer.capacity.bound) is not None:
                self.bound = min(self.bound, bound)
            if found.answer.best:
                self._recent = [found.answer.best.candidate]
        return self._maxima[condition]

    def _carrying(self, condition: Condition, amount: float) -> CarriedLoad | None:
        """An audited point at this amount, in the unit that is shown."""
        job, question = self.job(condition), self._jobs[condition][1]
        answer = Answer(question, None, None, job.plan.shown_units(job.instance))
        for _ in range(_GAS_ROUNDS):
            load = (amount - self._nothing) / answer.shown(1.0)
            if answer.best and isclose(load, answer.best.load, rel_tol=_SAME):
                break
            if not (best := self._point(job, condition, load)):
                return None
            answer = replace(answer, best=best)
        return answer.best

    def _point(self, job: Job, condition: Condition, wanted: float) -> CarriedLoad | None:
        question = self._jobs[condition][1]
        lowest, highest = question.nomination.span
        load = min(max(wanted, lowest), highest)  # a node's own limit, but for rounding
        if not isclose(load, wanted, rel_tol=_SAME):
            return None
        options, command = question.command_for(load)
        job = replace(job, instance=command.instance, plan=command.plan).within(_CHECK_SHARE)
        job = replace(job, started=time.monotonic())
        outcome = job.solve(self._source(job, condition, searches=True, recent=self._recent))
        if not outcome.run or job.verdict(outcome) is not Verdict.FEASIBLE:
            return None
        best = CarriedLoad(load, options, command, outcome.run, outcome.run.final)
        self._recent = [best.candidate]
        return best

    def _source(
        self, job: Job, condition: Condition, searches: bool, recent: Sequence[Candidate] = ()
    ) -> Source:
        if job.decisions is not None:
            return job.source()
        own = [] if condition.decisions is None else [Candidate(condition.decisions)]
        known = list(_fitting(job, [*recent, *own]))
        return SearchSource(job.instance, job.plan, first=known) if searches else GivenSource(known)


def _fitting(job: Job, candidates: Sequence[Candidate]) -> Iterator[Candidate]:
    """Those that this outage's rules allow, each once."""
    seen = []
    for each in candidates:
        with suppress(InputError):
            decisions = checked(each.decisions, job.instance.network, job.plan.sequence.target)
            if decisions not in seen:
                seen.append(decisions)
                yield Candidate(decisions, each.start)
