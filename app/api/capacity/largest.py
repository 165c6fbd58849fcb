"""The largest load of one nomination, and the result that tells it."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gasnlp.api.capacity.binding_limits import binding_limits
from gasnlp.jobs.job import Job
from gasnlp.jobs.loads import found_at, start_lower
from gasnlp.jobs.result import Result
from gasnlp.results.result import Verdict
from gasnlp.runners import SolverSettings
from gasnlp.search.optimum.capacity import CapacitySearch
from gasnlp.search.optimum.capacity_points import CarriedLoad
from gasnlp.search.optimum.capacity_question import CapacityQuestion
from gasnlp.solving.outcome.contradictions import open_contradictions
from gasnlp.solving.outcome.decide import Outcome
from gasnlp.solving.outcome.sources import Candidate, GivenSource, Source
from gasnlp.wording.capacity import Answer, with_capacity

# The shares of the time limit at which each step ends.
_NOMINATION, _LOWER_STARTS, _BOUND, _POINTS, _GAINS = 0.3, 0.6, 0.65, 0.85, 0.92
_OVERRUN = 1.2
"""Seconds by which a solve that has begun may pass its deadline."""


@dataclass(frozen=True, eq=False)
class Largest:
    job: Job
    answer: Answer
    nominated: Outcome
    """Of the nomination as it stands."""
    warnings: tuple[str, ...] = ()

    def concluded(
        self, scratch: Path | None = None, verdict: Verdict | None = None
    ) -> tuple[Job, Outcome, Result]:
        """Of the best load, with the limits that bind. The nomination's `verdict` may be known."""
        job, answer, nominated = self.job, self.answer, self.nominated
        verdict = verdict or _verdict(job, nominated, answer)
        if (best := answer.best) is None:
            return job, nominated, with_capacity(job.conclude(nominated), answer, verdict)
        limits = binding_limits(answer, best, min(job.moment(_GAINS), job.deadline - _OVERRUN))
        last, outcome = _last_run(job, best, scratch)
        result = with_capacity(last.conclude(outcome), answer, verdict)
        warnings = (*result.warnings, *self.warnings)
        result = replace(result, binding_limits=limits, warnings=warnings, units=answer.units)
        return last, outcome, result


def find_largest(
    job: Job, question: CapacityQuestion, gap: float, source: Source, scratch: Path | None = None
) -> Largest:
    """`source` offers decisions for the nomination as it stands."""
    nominated = job.within(_NOMINATION).solve(source, scratch)
    search = _searched(job, question, nominated, [*source.best], gap)
    answer = Answer(question, search.best, search.bound, job.plan.shown_units(job.instance))
    return Largest(job, answer, nominated, tuple(search.warnings))


def _searched(
    job: Job, question: CapacityQuestion, nominated: Outcome, close: list[Candidate], gap: float
) -> CapacitySearch:
    """From the decisions that suit the nomination, or fail it least. Ctrl-C keeps the best."""
    nomination, run = question.nomination, nominated.run
    first = float(np.clip(0.0, *nomination.span))
    own = [Candidate(run.final.decisions, run.final.point)] if run else []
    if nominated.contradictions and first:  # a node is beyond its limits, and the span begins there
        own = found_at(job, question, first, job.moment(_NOMINATION))
    units = job.plan.shown_units(job.instance)

    def report() -> None:
        if job.progress:
            job.progress(Answer(question, search.best, search.bound, units).status)

    only = own[0].decisions if own and job.decisions is not None else None
    search = CapacitySearch(question, gap, job.moment(_POINTS), only=only, report=report)
    if open_contradictions(question.hull, question.plan):
        return search
    try:
        others = [
            x for x in close if not (run and (run.feasible or x.decisions == own[0].decisions))
        ]
        for candidate in (*own, *others):
            search.offer(candidate, first)
        if run and run.feasible and not (search.best and search.best.load >= 0):
            search.try_loads(run.final)
        if not (search.best or job.decisions is not None):
            start_lower(job, question, search, first, job.moment(_LOWER_STARTS))
        search.run(job.moment(_BOUND))
    except KeyboardInterrupt:
        if search.best is None:
            raise
    return search


def _verdict(job: Job, nominated: Outcome, answer: Answer) -> Verdict:
    """On the nomination as it stands. The search for a capacity may have settled it since."""
    if (verdict := job.verdict(nominated)) is not Verdict.UNDECIDED:
        return verdict
    if answer.bound is not None and answer.bound < 0:
        return Verdict.INFEASIBLE
    if (best := answer.best) and best.load >= 0:
        found, deadline = best.candidate, job.moment(_POINTS)
        if not best.load or job.command.replay(found.decisions, found.start, deadline):
            return Verdict.FEASIBLE
    return verdict


def _last_run(job: Job, best: CarriedLoad, scratch: Path | None) -> tuple[Job, Outcome]:
    """The replay of the best load, or the same on the user's own solver if that is another."""
    instance, plan = best.command.instance, replace(best.command.plan, what_if=job.plan.what_if)
    origin = replace(job.origin, from_files=False)
    last = replace(job, instance=instance, plan=plan, origin=origin, minlp=None)
    usual = SolverSettings(time_limit=plan.settings.time_limit)
    if job.runner.backend != "embedded" or plan.settings != usual or plan.direct:
        outcome = last.within(1.0).solve(GivenSource([best.candidate]), scratch)
        if outcome.run and outcome.run.feasible:
            return last, outcome
        remark = f"It is Ipopt's, as {plan.settings.solver} did not confirm it."
        return last, Outcome(instance=instance, run=best.run, remark=remark)
    return last, Outcome(instance=instance, run=best.run)
