"""What is the least compressor power or fuel with which the network carries the nomination?"""

from contextlib import suppress
from dataclasses import replace
from math import inf
from pathlib import Path
from typing import Unpack

from gasnlp.codegen.errors import InputError
from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.jobs.inputs import NetworkLike, NominationLike
from gasnlp.jobs.job import Arguments, Job, prepare
from gasnlp.jobs.output import output_of
from gasnlp.jobs.result import Result
from gasnlp.results.result import Optimum, Verdict
from gasnlp.solving.outcome.decide import Outcome
from gasnlp.solving.outcome.sources import Candidate, GivenSource
from gasnlp.solving.planning.plan import one_of
from gasnlp.wording.verdict import verdict_on

_UNITS = {"power": ("kW", 1000.0), "fuel": ("kg/s", 1.0)}
"""As shown, and how many of them the model's unit is."""
_WORTH_A_RESTART = 0.1
"""Of the gap: what a point of another model must save, as the bound then starts anew."""


def optimize(
    network: NetworkLike,
    nomination: NominationLike = None,
    out: AnyPath | None = None,
    *,
    gap: float = 0.01,
    **arguments: Unpack[Arguments],
) -> Result:
    """Minimize `objective`, power (the default) or fuel, over all decisions.

    It ends once `result.optimum` has a point and a proved bound within the share `gap` of each
    other. At the time limit or Ctrl-C, it has the best of both so far.
    """
    if not 0 <= gap < 1:
        raise InputError(f"the gap must be a fraction from 0 to below 1, not {gap:g}")
    arguments["objective"] = one_of(arguments.get("objective", "power"), _UNITS, "objective")
    job = prepare(network, nomination, arguments)
    source = job.source()
    with output_of(job, out) as output:
        outcome = job.solve(source, output.scratch)
        optimum = _optimum(job, None, None)
        if _cost(job, outcome) < inf:
            outcome, optimum = _cheapest(job, outcome, gap, output.scratch)
        return output.write(replace(job.conclude(outcome), optimum=optimum), outcome)


def _cheapest(job: Job, best: Outcome, gap: float, scratch: Path | None) -> tuple[Outcome, Optimum]:
    from gasnlp.search.optimum.least_cost import LeastCost  # late, as it brings a solver along
    from gasnlp.search.presolve.model_instance import ModelInstance

    plan, trial = job.plan, replace(job, plan=replace(job.plan, diagnose=False), progress=None)

    def cost_of(candidate: Candidate) -> float:
        nonlocal best
        outcome = trial.solve(GivenSource([candidate]), scratch)
        cost, is_alike = _cost(job, outcome), _model(job, outcome) == _model(job, best)
        if cost < search.value * (1 if is_alike else 1 - _WORTH_A_RESTART * gap):
            best = outcome
            return cost
        return inf

    model, shown, ending = None, "", "The search was interrupted"
    with suppress(KeyboardInterrupt):
        # The default model is sharpened where a point needs it, and the bound must be for that.
        while model != _model(job, best):
            assert best.run is not None
            model = _model(job, best)
            assert model is not None
            search = LeastCost(
                ModelInstance(job.instance, model, plan.penalty.soft),
                plan.goal,
                gap,
                cost_of,
                job.deadline,
            )
            for _ in search.steps(
                best.run.final.decisions, _cost(job, best), only=job.decisions is not None
            ):
                if model != _model(job, best):
                    break
                line = _in_words(_optimum(job, search.value, search.bound))
                if job.progress and line != shown:
                    job.progress(shown := line)
        ending = "The search ended"
    bound = search.bound if model == _model(job, best) else None
    optimum = _optimum(job, _cost(job, best), bound)
    remark = f"{ending} before it was proved to be within {100 * gap:g} % of the least {plan.goal}."
    return replace(best, remark="" if search.is_closed else remark), optimum


def _model(job: Job, outcome: Outcome) -> Selection | None:
    """Without the grids that sharpening added, where the relaxation covers those anyway."""
    final = outcome.run.final.selection if outcome.run else None
    if final is None or not final.has(aspects.TEMPERATURE):
        return final
    asked = job.plan.sequence.target.choices
    return Selection(tuple(c for c in final.choices if c in asked or c.target is None))


def _cost(job: Job, outcome: Outcome) -> float:
    """In the model's unit; inf without a point that passes the audit and the network's rules."""
    if not (outcome.run and outcome.run.feasible):
        return inf
    if verdict_on(outcome, job.plan, job.plan.shown_units(job.instance))[0] != Verdict.FEASIBLE:
        return inf
    return max(sum(getattr(machine, job.plan.goal) for machine in outcome.run.final.machines), 0.0)


def _optimum(job: Job, value: float | None, bound: float | None) -> Optimum:
    unit, factor = _UNITS[job.plan.goal]
    value, bound = (None if x is None else float(factor * x) for x in (value, bound))
    return Optimum(goal=job.plan.goal, value=value, bound=bound, unit=unit)


def _in_words(optimum: Optimum) -> str:
    bound = "" if optimum.bound is None else f", proved at least {optimum.bound:.4g}"
    return f"Least {optimum.goal} so far {optimum.value:.4g} {optimum.unit}{bound}"
