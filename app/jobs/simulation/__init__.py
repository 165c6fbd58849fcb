"""What would really happen on a day that fails: the best real point, or where the flow ends."""

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from gasnlp.codegen.records.rules import fixed_to
from gasnlp.codegen.records.violations import Violation
from gasnlp.jobs.conclusion import conclude, deviations_of
from gasnlp.jobs.job import Job
from gasnlp.jobs.result import Result
from gasnlp.jobs.simulation import flows
from gasnlp.jobs.simulation.operations import best_runs, least_cut
from gasnlp.results.result import Verdict
from gasnlp.results.tables import violation_table
from gasnlp.runners import SolverSettings
from gasnlp.search.feasibility.source import SearchSource
from gasnlp.solving.outcome.decide import Outcome
from gasnlp.solving.outcome.sources import Source
from gasnlp.solving.stages.run import Run
from gasnlp.solving.stages.set_points import pushed_shut
from gasnlp.solving.stages.simulation import is_real
from gasnlp.solving.stages.stage_runner import StageRunner
from gasnlp.wording import simulation as words
from gasnlp.wording.conflict import conflict_of

_PAGE_SHARE = 0.15
"""Of the time limit, for the simulation on a failing day's page."""
_CUT_SHARE = 0.3
"""Of a simulation's time, kept for finding where the flow ends."""


def with_simulation(job: Job, outcome: Outcome, result: Result, deadline: float) -> Result:
    """With what a failing day's page shows in place of the point with slack, if there is time."""
    has_point = result.verdict is Verdict.FEASIBLE or (outcome.run and outcome.run.feasible)
    if has_point or time.monotonic() >= deadline:
        return result
    deadline = min(deadline, time.monotonic() + _PAGE_SHARE * job.plan.settings.time_limit)
    job.tell("Simulating what would really happen")
    plan = replace(job.plan, backend="embedded", settings=SolverSettings())
    quiet, _ = under_given_decisions(replace(job, plan=plan, progress=None))
    return replace(result, simulation=simulated(quiet, outcome.unexplained, deadline)[0])


def under_given_decisions(job: Job) -> tuple[Job, Source]:
    """They become rules of the network. The source offers them first."""
    if job.decisions is None or not (given := job.source().next(job.deadline)):
        return job, job.source()
    instance = replace(job.instance, network=fixed_to(job.instance.network, given.decisions))
    job = replace(job, instance=instance, decisions=None)
    return job, SearchSource(instance, job.plan, first=[given], progress=job.progress)


def simulated(
    job: Job, failed: Outcome, deadline: float, scratch: Path | None = None
) -> tuple[Result, Outcome]:
    """The reason says only what happens. The outcome has a run if the flows pass.

    `failed` comes from the search for a point that meets all limits.
    """
    run, missed, reason = _what_happens(job, failed.run, deadline, scratch)
    meets_its_rows = run is not None and run.feasible
    outcome = replace(failed, run=run, proof=None if meets_its_rows else failed.proof, remedies=())
    result = conclude(outcome, job.plan, job.runner.backend, time.monotonic() - job.started)
    if meets_its_rows and missed:  # such as a shut regulator's set pressure, which has no row
        verdict, worst = job.verdict(replace(failed, run=None)), max(x.amount for x in missed)
        result = replace(result, verdict=verdict, conflict=conflict_of(failed), max_violation=worst)
        outcome = replace(outcome, proof=failed.proof)
    result = replace(result, reason=reason, violations=violation_table(missed))
    if not run:
        return result, outcome
    result = replace(result, simulated=True, deviations=deviations_of(run.final))
    return result, replace(outcome, instance=run.final.instance)


def _what_happens(
    job: Job, failed: Run | None, deadline: float, scratch: Path | None
) -> tuple[Run | None, Sequence[Violation], str]:
    """The real point if there is one, what is missed, and the same in words."""
    instance, units = flows.as_nominated(job.instance), job.plan.shown_units(job.instance)
    if stranded := flows.cut_off(instance):
        return None, stranded, words.cut_off(stranded)
    if unfit := flows.unfit(instance):
        return None, unfit, words.unbalanced(unfit, instance, units)
    runner = StageRunner(
        instance=instance,
        decisions={},
        runner=job.runner,
        settings=job.plan.settings,
        deadline=deadline,
        scratch=scratch,
        progress=job.progress,
    )
    until = deadline - _CUT_SHARE * (deadline - time.monotonic())
    best = next(iter(runs := best_runs(runner, job.plan, failed, until)), None)
    if best and is_real(best):
        stage = best.final
        missed = [*stage.violations, *pushed_shut(stage), *flows.beyond(job.instance, stage)]
        run, reason = best, words.passing(missed, stage, units)
    elif cut := least_cut(runner, job.plan, runs):
        run, missed, reason = None, words.cuts(cut), words.blocked(cut, units)
    else:
        run, missed, reason = None, [], words.unsolved(best, units)
    is_hurried = bool(instance.network.switchable) and time.monotonic() >= until
    return run, missed, reason + words.HURRIED * is_hurried
