"""What a model minimizes besides its slacks: a goal from goals/, and slight pulls on the point."""

from gasnlp.codegen.algebra.expressions import Expr, Number, Sum, sqrt
from gasnlp.codegen.algebra.model import Objective
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.network.usual_pressures import has_free_level, usual_pressures

_PRESSURE_PULL = 1e-2
_FLOW_PULL = 1e-3
"""Weights of the mean squared moves: far too small to be worth any slack."""
_LEVEL_PULL = 1e-5
"""For a unit of pressure: below the price of any slack, power or load."""


def objective(m: Context) -> Objective:
    """The goal, or nothing but a pull toward the start."""
    if goal := m.formulation.goal:
        return goal.objective(m)
    if m.formulation.proximal:
        return Objective("slack, and a slight pull toward the start", "1", _distance(m))
    return Objective("slack", "1", Number(0.0))


def level_cost(m: Context) -> Expr:
    """weight mean(|Δ| + Δ²) for Δ = p − p_usual, where no maximum keeps a solver down."""
    is_free = has_free_level(m.instance)
    if not is_free.any():
        return Number(0.0)
    nodes = m.subset(m.network_nodes, is_free, "unlimited_node", "nodes in zones without a maximum")
    usual = usual_pressures(m.instance)[is_free]
    level = m.parameter("p_usual", nodes, usual, "bar", "sensible pressure where any would do")
    pull = m.scalar("level_pull", _LEVEL_PULL / len(nodes), "1", "cost of leaving p_usual")
    offset = m.p[m.n] - level[m.n]
    return pull * Sum(nodes, sqrt((offset / m.scale("bar")) ** 2 + 1) + offset**2)


def _distance(m: Context) -> Expr:
    """Σ weight mean(((x − x_start)/scale)²), over pressures and flows."""
    distance: Expr = Number(0.0)
    for variable, domain, weight in (
        (m.p, m.network_nodes, _PRESSURE_PULL),
        (m.q, m.open_arcs, _FLOW_PULL),
    ):
        name, key = variable.name, domain.key
        start = variable.start[domain.keys]
        before = m.parameter(f"{name}_before", domain, start, variable.unit, f"{name} at the start")
        weight /= max(len(domain), 1) * m.instance.scales.of(variable.unit) ** 2
        pull = m.scalar(f"{name}_pull", weight, "1", f"cost of moving {name}")
        distance += pull * Sum(domain, (variable[key] - before[key]) ** 2)
    return distance
