"""How much more can the network carry?"""

from collections.abc import Iterable
from dataclasses import replace
from math import isfinite
from typing import Unpack

import numpy as np

from gasnlp.api.capacity.binding_limits import binding_limits
from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.jobs.arguments import Arguments
from gasnlp.jobs.inputs import NetworkLike, NominationLike
from gasnlp.jobs.job import Job, prepare
from gasnlp.jobs.loads import found_at, start_lower
from gasnlp.jobs.output import Output, open_output
from gasnlp.jobs.result import Result
from gasnlp.results.result import Verdict
from gasnlp.runners import SolverSettings
from gasnlp.search.optimum.capacity import CapacitySearch
from gasnlp.search.optimum.capacity_points import CarriedLoad
from gasnlp.search.optimum.capacity_question import CapacityQuestion
from gasnlp.solving.outcome.contradictions import open_contradictions
from gasnlp.solving.outcome.decide import Outcome
from gasnlp.solving.outcome.sources import Candidate, GivenSource
from gasnlp.wording.capacity import Answer, with_capacity
from gasnlp.wording.verdict import verdict_on

# The shares of the time limit at which each step ends.
_NOMINATION, _LOWER_STARTS, _BOUND, _POINTS, _GAINS = 0.3, 0.6, 0.65, 0.85, 0.92
_OVERRUN = 1.2
"""Seconds by which a solve that has begun may pass its deadline."""


def capacity(
    network: NetworkLike,
    nomination: NominationLike = None,
    out: AnyPath | None = None,
    *,
    at: str | Iterable[str] = (),
    from_: str | Iterable[str] = (),
    all: bool = False,
    gap: float = 0.01,
    **arguments: Unpack[Arguments],
) -> Result:
    """How much more the nodes `at` can take or feed, beyond the nomination.

    Args:
        network: As for `validate`.
        nomination: As for `validate`.
        out: As for `validate`.
        at: Exits and junctions, or entries, which share the extra flow.
        from_: The nodes that balance it. By default, the free nodes of the other side, or else its
            nominated ones, pro rata.
        all: Find the largest factor on the whole nomination instead.
        gap: The share by which the bound may exceed the value.
        **arguments: See `Arguments`.

    Returns:
        A result whose `capacity.value` belongs to the audited point in its tables, and whose
        `capacity.bound` is proved or None. Its verdict is that of the nomination as it stands.

    Raises:
        InputError: For bad input.
        BackendError: If a solver or licence is missing.
    """
    named, others = ((names,) if isinstance(names, str) else tuple(names) for names in (at, from_))
    if all == bool(named) or (all and others):
        raise InputError("capacity takes either --at NODE, with any --from NODE, or --all")
    if not (isfinite(gap) and gap > 0):
        raise InputError(f"the gap must be a positive fraction, not {gap:g}")
    job = prepare(network, nomination, arguments)
    question = CapacityQuestion(job.command, named, others)
    question.plan.check(question.hull)
    with open_output(job, out) as output:
        brief = job.within(_NOMINATION)
        nominated = brief.solve(source := brief.source(), output.scratch)
        search = _searched(job, question, nominated, [*source.best], gap)
        answer = Answer(question, search.best, search.bound, job.plan.shown_units(job.instance))
        if not (search.best or (nominated.run and nominated.run.feasible)):
            nominated = job.solve(job.source(), output.scratch)  # in the time left, with ways out
        verdict = _verdict(job, nominated, answer)
        if (best := search.best) is None:
            return output.write(with_capacity(job.conclude(nominated), answer, verdict), nominated)
        limits = binding_limits(answer, best, min(_moment(job, _GAINS), job.deadline - _OVERRUN))
        last, outcome = _last_run(job, best, output)
        result = with_capacity(last.conclude(outcome), answer, verdict)
        warnings = (*result.warnings, *search.warnings)
        result = replace(result, binding_limits=limits, warnings=warnings, units=answer.units)
        return replace(output, job=last).write(result, outcome)


def _searched(
    job: Job, question: CapacityQuestion, nominated: Outcome, close: list[Candidate], gap: float
) -> CapacitySearch:
    """From the decisions that suit the nomination, or fail it least. Ctrl-C keeps the best."""
    nomination, run = question.nomination, nominated.run
    first = float(np.clip(0.0, *nomination.span))
    own = [Candidate(run.final.decisions, run.final.point)] if run else []
    if nominated.contradictions and first:  # a node is beyond its limits, and the span begins there
        own = found_at(job, question, first, _moment(job, _NOMINATION))
    units = job.plan.shown_units(job.instance)

    def report() -> None:
        if job.progress:
            job.progress(Answer(question, search.best, search.bound, units).status)

    only = own[0].decisions if own and job.decisions is not None else None
    search = CapacitySearch(question, gap, _moment(job, _POINTS), only=only, report=report)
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
            start_lower(job, question, search, first, _moment(job, _LOWER_STARTS))
        search.run(_moment(job, _BOUND))
    except KeyboardInterrupt:
        if search.best is None:
            raise
    return search


def _verdict(job: Job, nominated: Outcome, answer: Answer) -> Verdict:
    """On the nomination as it stands. The search for a capacity may have settled it since."""
    brief = replace(nominated, proof=nominated.proof and str(nominated.proof))
    verdict, _ = verdict_on(brief, job.plan, answer.units)
    if verdict is not Verdict.UNDECIDED:
        return verdict
    if answer.bound is not None and answer.bound < 0:
        return Verdict.INFEASIBLE
    if (best := answer.best) and best.load >= 0:
        found, deadline = best.candidate, _moment(job, _POINTS)
        if not best.load or job.command.replay(found.decisions, found.start, deadline):
            return Verdict.FEASIBLE
    return verdict


def _last_run(job: Job, best: CarriedLoad, output: Output) -> tuple[Job, Outcome]:
    """The replay of the best load, or the same on the user's own solver if that is another."""
    instance, plan = (
        best.command.instance,
        replace(best.command.plan, what_if=job.plan.what_if),
    )
    origin = replace(job.origin, from_files=False)
    last = replace(job, instance=instance, plan=plan, origin=origin, minlp=None)
    usual = SolverSettings(time_limit=plan.settings.time_limit)
    if job.runner.backend != "embedded" or plan.settings != usual or plan.direct:
        outcome = last.within(1.0).solve(GivenSource([best.candidate]), output.scratch)
        if outcome.run and outcome.run.feasible:
            return last, outcome
        remark = f"It is Ipopt's, as {plan.settings.solver} did not confirm it."
        return last, Outcome(instance=instance, run=best.run, remark=remark)
    return last, Outcome(instance=instance, run=best.run)


def _moment(job: Job, share: float) -> float:
    return job.started + share * job.plan.settings.time_limit
