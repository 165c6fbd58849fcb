"""What is the best way to carry the nomination, by compressor power, fuel or another goal?"""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Unpack

from gasnlp.codegen.formats.files.reading import AnyPath
from gasnlp.codegen.formats.quantities.shown import with_unit
from gasnlp.codegen.formats.quantities.units import FLOW
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.goals import NO_GOAL, named_goals, served_load
from gasnlp.codegen.physics.goals.goal import Goal
from gasnlp.codegen.physics.goals.own import own_of
from gasnlp.jobs.arguments import Arguments, check_gap
from gasnlp.jobs.inputs import NetworkLike, NominationLike
from gasnlp.jobs.job import Job, prepare
from gasnlp.jobs.output import open_output
from gasnlp.jobs.result import Result
from gasnlp.results.result import Optimum, Verdict
from gasnlp.results.tables import MARGINAL_PRICE, labels_in
from gasnlp.search.optimum.cutoff import CutoffSearch
from gasnlp.search.optimum.least_cost import Incumbent, LeastCost, Minimization
from gasnlp.solving.outcome.decide import Outcome
from gasnlp.solving.outcome.sources import Candidate, GivenSource
from gasnlp.solving.planning.plan import one_of

_CURTAILED = "As no exit has a range, every flow may fall below its nomination. "


def optimize(
    network: NetworkLike,
    nomination: NominationLike = None,
    out: AnyPath | None = None,
    *,
    gap: float = 0.01,
    **arguments: Unpack[Arguments],
) -> Result:
    """The least power, fuel or cost, or the most load, over all decisions and with a bound.

    Args:
        network: As for `validate`.
        nomination: As for `validate`.
        out: As for `validate`.
        gap: The share by which the bound may differ from the value.
        **arguments: See `Arguments`. `objective` is the goal: by default that of `model`, or power.

    Returns:
        A result whose `optimum.value` belongs to an audited point, and whose `optimum.bound` is
        proved or None. At the time limit or Ctrl-C, it has the best of both so far.

    Raises:
        InputError: For bad input.
        BackendError: If a solver or licence is missing.
    """
    check_gap(gap)
    name = arguments.get("objective")
    if name == NO_GOAL or (isinstance(name, str) and not arguments.get("model")):
        one_of(name, named_goals(), "objective")
    job = prepare(network, nomination, arguments, default_goal="power")
    goal = job.plan.goal
    assert goal is not None
    preface = ""
    if goal is served_load.GOAL and (curtailed := served_load.curtailable(job.instance)):
        job, preface = replace(job, instance=curtailed), _CURTAILED
    source = job.source()
    with open_output(job, out) as output:
        outcome = job.solve(source, output.scratch)
        value, bound, warnings = None, None, tuple[str, ...]()
        if (first := _incumbent(job, goal, outcome)) and goal.enclosure:
            search, outcome = _searched(job, goal, first, gap, output.scratch)
            value, bound, warnings = search.value, search.bound, search.warnings
        elif first:
            remark = f"Other decisions may do better: this goal, {goal.name}, has no bound."
            value, outcome = first.value, replace(outcome, remark=remark)
        result = job.conclude(outcome)
        optimum, warnings = _optimum(job, value, bound), (*result.warnings, *warnings)
        result = replace(result, optimum=optimum, warnings=warnings, reason=preface + result.reason)
        return output.write(_with_marginal_prices(result, outcome), outcome)


def _searched(
    job: Job, goal: Goal[Any], first: Incumbent, gap: float, scratch: Path | None
) -> tuple[Minimization, Outcome]:
    """With the outcome of the best point. Ctrl-C keeps that."""
    trial = replace(job, plan=replace(job.plan, diagnose=False), progress=None)

    def solve(candidate: Candidate) -> Incumbent | None:
        return _incumbent(job, goal, trial.solve(GivenSource([candidate]), scratch))

    def report() -> None:
        job.tell(_status(goal, _optimum(job, search.value, search.bound)))

    only, soft = first.decisions if job.decisions is not None else None, job.plan.penalty.soft
    kind = CutoffSearch if own_of(goal) else LeastCost
    search = kind(job.instance, soft, goal, gap, first, solve, only=only, report=report)
    ending = "was interrupted"
    with suppress(KeyboardInterrupt):
        search.run(job.deadline)
        ending = "ended"
    unproved = f"before it was proved to be within {100 * gap:g} % of the {goal.wording}"
    remark = "" if search.is_closed else f"The search {ending} {unproved}."
    return search, replace(search.best.outcome, remark=remark)


def _incumbent(job: Job, goal: Goal[Any], outcome: Outcome) -> Incumbent | None:
    """None without a point that passes the audit and the network's rules."""
    if not outcome.run or job.verdict(outcome) is not Verdict.FEASIBLE:
        return None
    final = outcome.run.final
    return Incumbent(
        goal.sign * final.value_of(goal), final.decisions, _model(job, final.selection), outcome
    )


def _model(job: Job, solved: Selection) -> Selection:
    """Without the grids that sharpening added, where the relaxation covers those anyway."""
    if not solved.has(aspects.TEMPERATURE):
        return solved
    asked = job.plan.sequence.target.choices
    return Selection(tuple(c for c in solved.choices if c in asked or c.target is None))


def _optimum(job: Job, value: float | None, bound: float | None) -> Optimum:
    """From the search's numbers, of which less is better."""
    goal, shown = job.plan.goal, job.plan.shown_units(job.instance)
    assert goal is not None
    unit, factor = goal.shown_unit or goal.unit_for(job.instance), goal.sign * goal.shown_factor
    if goal.moves_supplies and unit == shown.measure.unit:
        unit, factor = shown.flow, factor / FLOW.unit(shown.flow).factor
    value, bound = (None if x is None else float(factor * x) + 0.0 for x in (value, bound))
    return Optimum(goal=goal.name, value=value, bound=bound, unit=unit)


def _with_marginal_prices(result: Result, outcome: Outcome) -> Result:
    """If the point is one that was solved for a goal which has them."""
    final = outcome.run.final if outcome.run else None
    goal = final and final.formulation.goal
    if not (final and final.converged and goal and goal.marginals and result.optimum):
        return result
    prices, unit = goal.marginals(final)
    nodes = result.nodes.copy()
    nodes.insert(len(nodes.columns) - len(labels_in(nodes).columns), MARGINAL_PRICE, prices)
    return replace(result, nodes=nodes, optimum=replace(result.optimum, price_unit=unit))


def _status(goal: Goal[Any], optimum: Optimum) -> str:
    side = "most" if goal.maximizes else "least"
    bound = "" if optimum.bound is None else f", proved at {side} {optimum.bound:.4g}"
    value = with_unit(optimum.value or 0.0, optimum.unit, 4)
    return f"{goal.wording.capitalize()} so far {value}{bound}"
