"""The least that the exits must give up, as far as a few rounds of search find it."""

import time
from math import inf

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics import Formulation, Penalty, Point
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.violations import ELEMENT_CLASSES, ConstraintClass
from gasnlp.search.heuristics.trials import key_of, start_at
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.tightening import tighten_bounds
from gasnlp.search.question import Question
from gasnlp.search.relaxation.milp import Effort
from gasnlp.search.relaxation.milp_relaxation import MilpRelaxation
from gasnlp.search.relaxation.network_milp import MilpSolution
from gasnlp.solving.plan import Plan
from gasnlp.solving.run import run_embedded

_WEIGHTS: dict[str, float] = {
    **dict.fromkeys(sorted(ELEMENT_CLASSES), 10.0),
    ConstraintClass.SUPPLY: 0.01,
}
"""Elements stay elastic for the solver's sake, at the price of 500 units of flow for a bar."""
_COST = 1000.0
"""In the MILP, of curtailing everything: far above the costs that only steer."""
_EFFORT = Effort(absolute_gap=1.0, relative_gap=0.05, nodes=100, most_nodes=2000)
_CLOSE = 0.05
"""The search ends once the relaxation promises less than this share of gain."""
_PATIENCE = 4
"""Or after this many rounds without any, once there is a point."""


def least_curtailment(instance: Instance, plan: Plan, deadline: float) -> float | None:
    """The kg/s that the exits give up at an audited point, or None if no point was found.

    Entries may feed less, and each exit is curtailed on its own.
    """
    volume = instance.supply / instance.mean_gas.norm_density
    instance = instance.with_volumes(volume)
    demand = np.maximum(-instance.supply.upper, 0)
    lower = np.where(demand > 0, np.maximum(volume.lower, volume.upper), volume.lower)
    eased = instance.with_volumes(Bounds(np.minimum(lower, 0), np.maximum(volume.upper, 0)))
    best, tried, idle = inf, set(), 0
    try:
        domain = Question(eased, plan.sequence.steps[0].selection, plan.penalty.soft).domain()
        tighten_bounds(domain)
    except InfeasibleError:
        return None
    relaxation = MilpRelaxation(domain)
    while idle < _PATIENCE and best > 0:
        if not (solution := _proposal(relaxation, demand, (1 - _CLOSE) * best, deadline)):
            break
        idle += best < inf
        if (key := key_of(solution.decisions)) not in tried:
            tried.add(key)
            start = start_at(domain, solution)
            found = _curtailment(instance, plan, solution.decisions, start, deadline)
            idle *= found >= (1 - _CLOSE) * best
            best = min(best, found)
        if not relaxation.refine(solution):
            break
    return best if best < inf else None


def _proposal(
    relaxation: MilpRelaxation, demand: Floats, most: float, deadline: float
) -> MilpSolution | None:
    """A solution of the relaxation that curtails little, and no more than `most`."""
    if time.monotonic() >= deadline:
        return None
    model, (factors, rest) = relaxation.milp(), _shortfall(relaxation.domain, demand)
    cost = _COST / max(demand.sum(), relaxation.domain.reduction.flow_unit)
    row = model.milp.rows("curtailment", 1, rest, rest)
    model.milp.add(row, model.milp.columns("curtailment", 1, -inf, most, cost), 1)
    model.milp.add(row, model.flow, -factors)
    solution = model.solve(_EFFORT, deadline)
    return solution if isinstance(solution, MilpSolution) else None


def _shortfall(domain: Domain, demand: Floats) -> tuple[Floats, float]:
    """Σ (demand + supply) over the exits, in kg/s, as factors of the chain flows and a rest."""
    reduction = domain.reduction
    feeds, unit = reduction.feeds[demand[reduction.fed_nodes] > 0], reduction.flow_unit
    factors = np.bincount(reduction.chain[feeds], reduction.sign[feeds], reduction.chains)
    return np.asarray(unit * factors, float), float(
        demand.sum() + unit * reduction.offset[feeds].sum()
    )


def _curtailment(
    instance: Instance, plan: Plan, decisions: Decisions, start: Point, deadline: float
) -> float:
    """The least under these decisions; infinite unless all but the supplies hold."""
    formulation = Formulation(
        penalty=Penalty(weights=_WEIGHTS, soft=plan.penalty.soft), curtailing=True
    )
    run = run_embedded(instance, plan, decisions, start, deadline, formulation)
    missed = run.final.violations
    if not run.complete or any(each.category != ConstraintClass.SUPPLY for each in missed):
        return inf
    stage, exits = run.final, instance.supply.upper < 0
    lacking = np.maximum(stage.normal_supplies - instance.volume.upper, 0) * stage.norm_densities
    total = float(lacking[exits].sum())
    return total if missed and total > instance.scales.flow_tolerance else 0.0
