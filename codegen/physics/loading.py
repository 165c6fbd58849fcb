"""The load as a variable: supplies that follow it, and the goal of raising it."""

from dataclasses import dataclass
from math import inf

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.builder import Quantity
from gasnlp.codegen.algebra.expressions import Expr, Ref, Variable
from gasnlp.codegen.algebra.model import Objective
from gasnlp.codegen.algebra.sets import Domain
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.network.supplies import amount, injecting
from gasnlp.codegen.records.amounts import Amount, Measure
from gasnlp.codegen.records.gas import Gas
from gasnlp.codegen.records.instance.parametric import ParametricNomination
from gasnlp.codegen.records.topology import connected_parts

LOAD = Quantity("load", "extra flow, counted as mean gas", "kg/s")
LOAD_WORTH = 0.01
"""Of one unit of load in the objective, where a unit of slack costs its weight."""

_TRACES = 1e-6
"""Of the whole flow: what the smoothed mixing takes from a balance of heat."""


@dataclass(frozen=True, eq=False)
class LargestLoad:
    """The aim of a model whose instance leaves room for every load of the span."""

    nomination: ParametricNomination
    start: float

    def __call__(self, m: Context) -> Objective:
        """base⁻ + load rate⁻ ≤ amount ≤ base⁺ + load rate⁺, all scaled to kg/s of the mean gas."""
        nomination, gas = self.nomination, m.instance.mean_gas
        per_load = kg_per_unit(nomination.measure, gas)
        lower, upper, start = (np.array([per_load * x]) for x in (*nomination.span, self.start))
        load = Variable(LOAD.name, LOAD.text, LOAD.unit, None, lower, upper, start)
        m.variables[LOAD.name] = load
        room, enters = self._room(m), injecting(m)[: len(m.network_nodes)]
        for measure in Measure:
            base = (nomination.base[measure] * kg_per_unit(measure, gas)).widened(room)
            rate = nomination.rate[measure] * (kg_per_unit(measure, gas) / per_load)
            for side, kept in (("fed", enters), ("taken", ~enters)):
                places = np.flatnonzero(kept & nomination.rate[measure].ends.any(axis=0))
                if len(places):
                    name = f"{measure}_{side}"
                    nodes = m.nodes(places, f"{name}_by_load", "nodes that follow the load")
                    supply = kg_per_unit(measure, gas) * amount(m, measure, nodes, side == "fed")
                    _follow(m, name, nodes, supply, base[places], rate[places], Ref(load))
        return Objective("load", "1", -LOAD_WORTH * Ref(load) / m.scale("kg/s"))

    def _room(self, m: Context) -> Floats:
        """For the fastest moving supply of each part, since the balances imply its row."""
        nomination, size = self.nomination, len(m.network_nodes)
        parts = connected_parts(len(m.n.set), *m.open_arcs.columns[1:])[:size]
        order = np.argsort(-abs(nomination.rate[nomination.measure].lower), kind="stable")
        whole = nomination.size(self.start) * kg_per_unit(nomination.measure, m.instance.mean_gas)
        traces = _TRACES * whole * (nomination.measure is Measure.ENERGY)
        room = np.zeros(size)
        room[order[np.unique(parts[order], return_index=True)[1]]] = max(
            m.instance.scales.flow_tolerance / 4, traces
        )
        return room


def kg_per_unit(measure: Measure, mean_gas: Gas) -> float:
    """To scale and to compare amounts, and never to state one."""
    return Amount(1.0, measure).to(Measure.MASS, mean_gas).value


def _follow(
    m: Context, name: str, nodes: Domain, supply: Expr, base: Bounds, rate: Bounds, load: Expr
) -> None:
    for end, limits, rates in zip(("lower", "upper"), base.ends, rate.ends, strict=True):
        is_finite = abs(limits) < inf
        finite = np.where(is_finite, limits, 0.0)
        at_zero = m.parameter(f"{name}_base_{end}", nodes, finite, "kg/s", "supply without a load")
        share = m.parameter(f"{name}_rate_{end}", nodes, rates, "1", "share of the load")
        limit = at_zero[m.n] + share[m.n] * load
        rows = {end: (~base.fixed, supply >= limit if end == "lower" else supply <= limit)}
        rows |= {"fixed": (base.fixed, supply == limit)} if end == "lower" else {}
        for kind, (kept, row) in rows.items():
            group = m.subset(nodes, kept & is_finite, f"{name}_{kind}_load", nodes.text)
            m.equation(
                f"load_{name}_{kind}", group, row=row, unit="kg/s", text="supply at the load"
            )
