"""What the nodes' supplies cost in the relaxation, whose flows are volumes of any gas."""

from math import inf

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.gas.qualities import asked_amounts
from gasnlp.codegen.physics.network.supplies import Rates
from gasnlp.codegen.records.amounts import Measure, kg_per_unit
from gasnlp.codegen.records.violations import TOLERANCE
from gasnlp.search.presolve.domain import Domain
from gasnlp.search.presolve.model_instance import ModelInstance
from gasnlp.search.presolve.scope import fuel_volumes, modelled_conversion
from gasnlp.search.relaxation.network_milp import NetworkMilp

_ROOM = 2 * TOLERANCE
"""In units of flow: a supply's limits may be missed, and the largest has room to balance."""
_TRACES = 1e-5
"""Of what is nominated: more than smoothed mixing takes from a balance of heat."""


class SupplyCosts:
    """Each priced amount is a column, between two lines over the node's flow."""

    def __init__(self, model: ModelInstance, rates: Rates) -> None:
        instance, selection = model.instance.widened(model.soft), model.selection
        self._rates = {measure: own for measure, own in rates.items() if own.any()}
        self._stated = asked_amounts(instance, selection)
        self._conversion = modelled_conversion(instance, selection)
        self._gas, self._unit = instance.mean_gas, instance.scales.flow
        self._nodes = np.flatnonzero([node.kind != "innode" for node in instance.network.nodes])
        self._room = np.full(len(instance.gases), _ROOM)
        if burns := selection.has(aspects.FUEL_GAS):
            fuel = fuel_volumes(instance, selection, instance.conversion.feeds)
            self._room += abs(fuel).upper * self._gas.norm_density / self._unit
        tracks = selection.has(aspects.NORM_DENSITY) and selection.has(aspects.CALORIFIC_VALUE)
        per_kg = (abs(own).sum() / kg_per_unit(m, self._gas) for m, own in self._rates.items())
        self.unit = float(sum(per_kg)) * self._unit
        """The cost of one unit of flow at every node."""
        self._is_conserved = tracks and not burns

    def least(self, domain: Domain) -> float:
        costs = (self._amounts(domain, measure)[0] * own for measure, own in self._rates.items())
        return float(sum(each.lower.sum() for each in costs))

    def add_to(self, relaxed: NetworkMilp, scale: float) -> tuple[Positions, Floats]:
        """Returns the columns, and their costs in units of `scale`."""
        columns, costs = [np.empty(0, np.intp)], [np.empty(0)]
        for measure, rates in self._rates.items():
            costs.append(rates[self._nodes] / scale)
            columns.append(self._add_amounts(relaxed, measure, costs[-1]))
        return np.concatenate(columns), np.concatenate(costs)

    def _amounts(self, domain: Domain, measure: Measure) -> tuple[Bounds, Bounds, Bounds]:
        """By node: the whole range, and what the least and the largest flow may amount to."""
        per_flow = self._unit / self._gas.norm_density
        first, last = (
            self._conversion.convert(
                Bounds(x, x).widened(self._room) * per_flow, Measure.VOLUME, measure
            )
            for x in domain.supplies.ends
        )
        room = _ROOM * max(self._unit, per_flow * measure.per_volume(self._gas))
        return (first | last) & self._stated[measure].widened(room), first, last

    def _add_amounts(self, relaxed: NetworkMilp, measure: Measure, costs: Floats) -> Positions:
        """The least amount is concave in the flow, and the largest convex: chords enclose them."""
        milp, domain, nodes = relaxed.milp, relaxed.domain, self._nodes
        reduction, links = domain.reduction, domain.reduction.feeds
        whole, first, last = self._amounts(domain, measure)
        whole = Bounds.between(*whole[nodes].ends)
        amounts = milp.columns("amount", len(nodes), whole.lower, whole.upper, costs)
        is_own = np.isin(reduction.fed_nodes, nodes)
        links, fed = links[is_own], reduction.fed_nodes[is_own]
        flow = domain.supplies[fed]
        for side, start, end in zip((1, -1), first[fed].ends, last[fed].ends, strict=True):
            slope = (end - start) / np.maximum(flow.width, 1e-12)
            least = side * (start + slope * (reduction.offset[links] - flow.lower))
            rows = milp.rows("amount", len(fed), least, inf)
            milp.add(rows, amounts[nodes.searchsorted(fed)], side)
            milp.add(
                rows, relaxed.flow[reduction.chain[links]], -side * slope * reduction.sign[links]
            )
        if self._is_conserved:
            traces = _TRACES * np.minimum(
                whole.upper.clip(min=0).sum(), -whole.lower.clip(max=0).sum()
            )
            milp.add(milp.rows("amount_balance", 1, -traces, traces), amounts, 1)
        return amounts
