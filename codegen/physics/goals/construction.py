"""What the candidates cost that are built."""

from collections.abc import Iterable, Mapping
from functools import partial
from math import fsum

import numpy as np

from gasnlp.codegen.algebra.expressions import Expr, Sum
from gasnlp.codegen.algebra.sets import Index
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.goals.goal import Goal
from gasnlp.codegen.physics.switching.binaries import DECIDED, whole_set
from gasnlp.codegen.records.candidates import choices_of
from gasnlp.codegen.records.network import Network

CONSTRUCTION_COST = "construction cost"


def construction_cost(network: Network) -> Goal[None]:
    """For the MINLP of its gated instance, in which the last decisions say what is built."""
    costs, (unit, _) = costs_in(network), _unit(network)
    groups = ([0.0, *(costs[arc.id] for arc in arcs)] for arcs in choices_of(network))
    return Goal(
        name=CONSTRUCTION_COST,
        text=CONSTRUCTION_COST,
        expression=partial(_total, [cost for group in groups for cost in group], unit),
        unit=unit,
    )


def costs_in(network: Network) -> dict[str, float]:
    """By candidate, in the goal's unit."""
    _, size = _unit(network)
    return {a.id: _rounded((a.construction_cost or 0) / size) for a in network.candidates}


def cost_of(design: Iterable[str], costs: Mapping[str, float]) -> float:
    return _rounded(fsum(costs[name] for name in design))


def _rounded(amount: float) -> float:
    """Without what the conversion of units leaves in the last digits."""
    return float(f"{amount:.14g}")


def _unit(network: Network) -> tuple[str, float]:
    """That of the first cost, and its size."""
    quoted = ((a.construction_cost, a.written.get("construction_cost")) for a in network.candidates)
    return next(((q.unit, cost / q.value) for cost, q in quoted if cost and q), ("", 1.0))


def _total(of_last_decisions: list[float], unit: str, m: Context) -> Expr:
    decided = m.variables[DECIDED.name]
    assert decided.set
    decisions = whole_set(d := Index("d", decided.set))
    costs = np.pad(of_last_decisions, (len(decisions) - len(of_last_decisions), 0))
    cost = m.parameter("construction_cost", decisions, costs, unit, "of what a decision builds")
    return Sum(decisions, cost[d] * decided[d])
