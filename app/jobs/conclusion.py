"""From what was solved to a result."""

from importlib.metadata import version
from math import isfinite, nan

from gasnlp.jobs.result import Result
from gasnlp.results import tables
from gasnlp.results.own_model import own_model
from gasnlp.results.result import Deviation, StageSummary, Verdict
from gasnlp.runners import versions
from gasnlp.solving.outcome.decide import Outcome
from gasnlp.solving.planning.plan import Plan
from gasnlp.solving.stages.stage import Stage
from gasnlp.wording.amounts import in_users_terms
from gasnlp.wording.conflict import conflict_of
from gasnlp.wording.verdict import false_proof, verdict_on
from gasnlp.wording.warnings import caveats, warnings_about

_SCALES = ("pressure", "flow", "pressure_tolerance", "flow_tolerance", "flow_smoothing")


def conclude(outcome: Outcome, plan: Plan, backend: str, seconds: float) -> Result:
    instance, run, target = outcome.instance, outcome.run, plan.sequence.target
    final, units = run.final if run else None, plan.shown_units(instance)
    decisions = final.decisions if final else {}
    missed = [in_users_terms(v, final) for v in final.violations] if final else []
    verdict, reason = verdict_on(outcome, plan, units)
    largest = max((c.amount for c in outcome.contradictions), default=nan)
    return Result(
        verdict=verdict,
        reason=" ".join(filter(None, [reason, outcome.remark, *caveats(instance, plan, final)])),
        status=run.status if run else None,
        max_violation=_finite(final.max_violation if final else largest),
        seconds=seconds,
        network=instance.network.name,
        nomination=instance.nomination.name,
        sequence=plan.sequence.name,
        approach="direct" if plan.direct else "sequential",
        backend=backend,
        solver=plan.settings.solver,
        aspects=(run.final.selection if run and run.complete else target).summary(instance.network),
        assumptions=final.assumed if final else {},
        warnings=(
            *false_proof(outcome),
            *warnings_about(instance, plan, final),
            *plan.sequence.notes,
            *(run.notes if run else ()),
        ),
        versions={"gasnlp": version("gasnlp"), **versions(backend)},
        stages=tuple(map(_summary, run.stages)) if run else (),
        final_stage=run.stages.index(run.final) if run else None,
        search=outcome.statistics,
        deviations=deviations_of(final) if final and verdict is Verdict.FEASIBLE else (),
        conflict=conflict_of(outcome) if verdict is Verdict.INFEASIBLE else (),
        changes=plan.what_if.describe(),
        own_model=own_model(instance, plan.goal, final),
        units=units,
        reading=instance.nomination.reading,
        scales={name: getattr(instance.scales, name) for name in _SCALES},
        decisions=decisions,
        nodes=tables.node_table(instance, final),
        arcs=tables.arc_table(instance, decisions, final),
        machines=tables.machine_table(final),
        violations=tables.violation_table(missed or outcome.contradictions),
    )


def deviations_of(stage: Stage) -> tuple[Deviation, ...]:
    from gasnlp.results.deviations import deviations  # late, as the simulator loads slowly

    return deviations(stage)


def _summary(stage: Stage) -> StageSummary:
    model, solution = stage.model, stage.solution
    return StageSummary(
        name=stage.name,
        status=str(solution.status),
        objective=_finite(stage.objective),
        max_violation=_finite(stage.max_violation),
        iterations=solution.iterations,
        seconds=solution.seconds,
        variables=model.variable_count,
        constraints=model.row_count,
        nonzeros=model.nonzero_count,
        message=solution.message,
    )


def _finite(value: float) -> float | None:
    return float(value) if isfinite(value) else None
