"""How far a feasible day is from failing, wherever a solver left its free pressures."""

import time
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.expressions import Expr, Ref, Variable
from gasnlp.codegen.physics import Formulation
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.formulation import DEFAULT_PENALTY
from gasnlp.codegen.physics.goals.goal import Goal
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.instance import Instance
from gasnlp.runners import SolverSettings
from gasnlp.search.heuristics.points import start_at
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.tightening import tighten_bounds
from gasnlp.search.relaxation.milp_relaxation import MilpRelaxation
from gasnlp.search.relaxation.network_milp import MilpSolution
from gasnlp.solving.outcome.sources import Candidate
from gasnlp.solving.planning.plan import Plan
from gasnlp.solving.stages.run import run_embedded
from gasnlp.solving.stages.stage import Stage, solve_stage

_WEIGHT = 0.01
"""Of one unit of margin in the objective: too little to be bought with slack."""
_UNBOUNDED = 100.0
"""bar. A margin that passes this and every stated limit has no end."""
_FEW_SWITCHES = 5
"""Switchable arcs. Up to here, a few tries find the decisions that matter."""
_ROUNDS, _GAIN = 3, 0.02
"""Those tries, each of which asks for this share more."""


class Margins(NamedTuple):
    by_node: Floats
    """bar above the lowest pressure. NaN at entries that feed, and where the pressure is fixed."""
    is_maximized: bool
    """False if the solves failed, so that these are the margins of the given point."""
    is_bounded: bool


def widest_margins(
    stage: Stage, plan: Plan, deadline: float, *, may_switch: bool
) -> Margins | None:
    """The most by which all lowest pressures can rise together. None if no node's counts."""
    instance, tolerance = stage.instance, stage.instance.scales.tolerance
    counted = ~instance.pressure.fixed & (stage.supplies <= tolerance("kg/s"))
    if not counted.any():
        return None
    widest = _widest(stage, counted, deadline)
    if widest and may_switch and 0 < len(instance.network.switchable) <= _FEW_SWITCHES:
        widest = _under_other_decisions(widest, counted, plan, deadline)
    above = np.maximum((widest or stage).pressures - instance.pressure.lower, 0)
    is_bounded = bool(above[counted].min() < _margin_cap(instance) - tolerance("bar"))
    return Margins(np.where(counted, above, np.nan), widest is not None, is_bounded)


def _widest(stage: Stage, counted: Mask, deadline: float) -> Stage | None:
    """Under the stage's decisions."""
    formulation = _maximizing_margin(stage.formulation, counted)
    for warm in (True, False):
        settings = SolverSettings(time_limit=max(deadline - time.monotonic(), 1.0), warm=warm)
        widest = solve_stage(
            stage.instance, stage.decisions, formulation, stage.point, settings=settings
        )
        if widest.converged and widest.feasible:
            return widest
    return None


def _under_other_decisions(best: Stage, counted: Mask, plan: Plan, deadline: float) -> Stage:
    """Under any decisions that allow more, such as starting a station that the day can bypass."""
    formulation = _maximizing_margin(Formulation(penalty=plan.penalty), counted)
    tried = [best.decisions]
    while len(tried) <= _ROUNDS and (found := _proposal(best, counted, plan, tried, deadline)):
        tried.append(found.decisions)
        run = run_embedded(best.instance, plan, found.decisions, found.start, deadline, formulation)
        if run.feasible and _least_margin(run.final, counted) > _least_margin(best, counted):
            best = run.final
    return best


def _proposal(
    best: Stage, counted: Mask, plan: Plan, tried: list[Decisions], deadline: float
) -> Candidate | None:
    """New decisions under which the relaxation allows a larger margin."""
    instance, reached = best.instance, _least_margin(best, counted)
    wanted = instance.pressure.lower + reached + _GAIN * max(reached, instance.scales.pressure)
    own = instance.technical_pressure
    raised = replace(
        instance, technical_pressure=Bounds(np.where(counted, wanted, own.lower), own.upper)
    )
    if reached >= _margin_cap(instance) or (raised.pressure.width < 0).any():
        return None
    try:
        domain = ModelInstance(raised, plan.sequence.steps[0].selection, plan.penalty.soft).domain()
        tighten_bounds(domain)
    except InfeasibleError:
        return None
    milp = MilpRelaxation(domain).milp()
    milp.cut_off(tried)
    if not isinstance(solution := milp.any_solution(deadline), MilpSolution):
        return None
    return Candidate(solution.decisions, start_at(domain, solution))


def _least_margin(stage: Stage, counted: Mask) -> float:
    return float((stage.pressures - stage.instance.pressure.lower)[counted].min())


def _margin_cap(instance: Instance) -> float:
    highest = instance.pressure.upper
    return float(highest[np.isfinite(highest)].max(initial=_UNBOUNDED))


def _maximizing_margin(formulation: Formulation, counted: Mask) -> Formulation:
    penalty = replace(DEFAULT_PENALTY, soft=formulation.penalty.soft)
    goal: Goal[None] = Goal(
        name="margin",
        text="margin",
        expression=partial(_margin, counted),
        unit="bar",
        maximizes=True,
        weight=_WEIGHT,
    )
    return replace(formulation, penalty=penalty, goal=goal, proximal=False)


def _margin(counted: Mask, m: Context) -> Expr:
    """A variable with p ≥ p_min + margin."""
    lowest = m.instance.pressure.lower[counted]
    start = (m.p.start[np.flatnonzero(counted)] - lowest).min()
    lower, upper, first = (np.array([x]) for x in (-np.inf, _margin_cap(m.instance), start))
    margin = Variable("margin", "pressure margin", "bar", None, lower, upper, first)
    m.variables[margin.name] = margin
    nodes = m.nodes(np.flatnonzero(counted), "margin_node", "nodes whose margin counts")
    limit = m.parameter("lowest_pressure", nodes, lowest, "bar", "lowest pressure")
    row = m.p[m.n] >= limit[m.n] + Ref(margin)
    m.equation("margin_kept", nodes, row=row, unit="bar", text="the margin holds at the node")
    return Ref(margin)
