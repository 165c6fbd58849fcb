"""Checking nominated amounts against the network's limits and against each other."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.records.amounts import Amount, Measure
from gasnlp.codegen.records.gas import Gas
from gasnlp.codegen.records.instance.conversion import Amounts, Conversion
from gasnlp.codegen.records.instance.scales import Scales
from gasnlp.codegen.records.network import Network, Node
from gasnlp.codegen.records.topology import connected_parts
from gasnlp.codegen.records.violations import ConstraintClass, Violation

ROUNDING = 1e-3
"""An imbalance up to this share of the throughput is a rounding error."""
_NOISE = 1e-12
"""kg/s that a spreadsheet leaves where it means 0."""


def supply_limits(node: Node, measure: Measure = Measure.VOLUME) -> tuple[float, float]:
    """The node's own, on its flow into the network."""
    least, most = node.flow_limits(measure)
    if node.kind == "innode":
        return (0.0, 0.0) if measure is Measure.VOLUME else (-np.inf, np.inf)
    return (least, most) if node.kind == "source" else (-most, -least)


def imbalances(flows: Bounds, parts: Positions) -> tuple[Floats, Floats]:
    """By part: the least surplus of the entries, and what share of the throughput that is."""
    least, most = np.bincount(parts, flows.lower), np.bincount(parts, flows.upper)
    surplus = np.maximum(least, 0) + np.minimum(most, 0)
    closest = np.where(surplus[parts] > 0, flows.lower, flows.upper)
    larger_side = (np.bincount(parts, np.abs(closest)) + np.abs(surplus)) / 2
    return surplus, np.abs(surplus) / np.where(surplus != 0, larger_side, 1)


@dataclass
class Supplies:
    """The amounts that the model gets, and what stands in their way.

    Gaps are reported in kg/s of the mean gas, from which their own measure comes back exactly.
    """

    network: Network
    conversion: Conversion
    mean_gas: Gas
    scales: Scales
    amounts: dict[Measure, Bounds] = field(default_factory=dict)
    contradictions: list[Violation] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def settle(self, nominated: Amounts, limits: Amounts) -> None:
        """Merge both, and spread each connected part's rounding error."""
        conflicts = {each: self._merge(each, nominated[each], limits[each]) for each in Measure}
        self.contradictions += self._unfit_measures()
        # Where they conflict, no rounding moves the nominated flow, and the model gets both bounds.
        self._balance({m: self.amounts[m].where(conflicts[m], limits[m]) for m in Measure})
        for each, crossed in conflicts.items():
            both = nominated[each] & limits[each]
            self.amounts[each] = both.where(crossed, self.amounts[each])

    def _mass(self, value: float, measure: Measure) -> float:
        return Amount(float(value), measure).to(Measure.MASS, self.mean_gas).value

    def _merge(self, measure: Measure, nominated: Bounds, limits: Bounds) -> Mask:
        """Where the two cross, the nominated value stands. Returns where they cross by much."""
        both = nominated & limits
        gap = -both.width * self._mass(1.0, measure)
        closest = np.clip(both.lower, nominated.lower, nominated.upper)
        self.amounts[measure] = Bounds(*np.where(gap > 0, closest, both.ends))
        conflicts = gap > self.scales.flow_tolerance
        for node in np.flatnonzero(conflicts).tolist():
            self.contradictions.append(self._outside(node, gap[node]))
        return conflicts

    def _outside(self, node: int, gap: float) -> Violation:
        name = self.network.nodes[node].id
        text = f"the flow nominated at {name} lies {gap:.6g} kg/s outside its flowMin and flowMax"
        return Violation(ConstraintClass.SUPPLY, name, "flow_bounds", float(gap), "kg/s", text=text)

    def _unfit_measures(self) -> Iterator[Violation]:
        """Where no gas that can be at a node meets its bounds in two measures."""
        for first, second in combinations(Measure, 2):
            if not (self.amounts[first].limited & self.amounts[second].limited).any():
                continue
            carried = self.conversion.convert(self.amounts[first], first, second)
            wanted = self.amounts[second]
            with np.errstate(invalid="ignore"):
                gaps = np.fmax(wanted.lower - carried.upper, carried.lower - wanted.upper)
            tolerance = self.scales.tolerance(second.unit)
            tolerance += self.scales.flow_tolerance / self._mass(1.0, second)
            for node in np.flatnonzero(gaps > tolerance).tolist():
                if second is Measure.MASS:
                    yield self._outside(node, gaps[node])
                    continue
                name, gap = self.network.nodes[node].id, float(gaps[node])
                text = f"the heat power at {name} lies {gap:.6g} MW outside what its flow can carry"
                yield Violation(ConstraintClass.HEAT_POWER, name, second, gap, "MW", text=text)

    def _balance(self, limits: Amounts) -> None:
        """Every measure is conserved. A part is judged in the one that shows its imbalance most."""
        network, conversion = self.network, self.conversion
        parts = connected_parts(len(network.nodes), network.inlets, network.outlets)
        measures = [each for each in Measure if self.amounts[each].limited.any()]
        flows = [conversion.in_measure(self.amounts, each) for each in measures]
        surpluses, shares = np.stack([imbalances(each, parts) for each in flows], axis=1)
        for part in np.flatnonzero(shares.any(axis=0)):
            worst, nodes = int(shares[:, part].argmax()), np.flatnonzero(parts == part)
            measure, surplus, share = measures[worst], surpluses[worst, part], shares[worst, part]
            side = "lower" if surplus > 0 else "upper"
            closest, mass = getattr(flows[worst], side)[nodes], self._mass(abs(surplus), measure)
            largest = network.nodes[nodes[np.argmax(np.abs(closest))]].id
            place = f" in the part of the network around {largest}" if parts.any() else ""
            sides = "entries exceed exits" if surplus > 0 else "exits exceed entries"
            imbalance = f"{sides} by {mass:.4g} kg/s ({100 * share:.3g} %){place}"
            if share > ROUNDING * (1 + 1e-9) and mass > self.scales.flow_tolerance:
                text = f"the nomination is out of balance: {imbalance}"
                self.contradictions.append(
                    Violation(ConstraintClass.BALANCE, largest, "balance", mass, "kg/s", text=text)
                )
                continue
            balanced = _spread(closest, conversion.in_measure(limits, measure)[nodes])
            self._fix(nodes, side, balanced / np.where(closest != 0, closest, 1))
            if mass > self.scales.flow_tolerance or (share > ROUNDING and mass > _NOISE):
                self.notes.append(f"{imbalance}: taken as rounding and spread over the entries")

    def _fix(self, nodes: Positions, side: str, factors: Floats) -> None:
        """At that side of their bounds times the factors, each in the measure that binds there."""
        binding = self.conversion.binding(self.amounts, side)[nodes]
        for place, bounds in enumerate(self.amounts.values()):
            own = nodes[binding == place]
            values = getattr(bounds, side)[own] * factors[binding == place]
            bounds.lower[own] = bounds.upper[own] = values


def calorific_spread(gases: tuple[Gas, ...]) -> float:
    """The share by which the richest gas exceeds the leanest, among those that burn."""
    values = [gas.calorific_value for gas in gases if gas.calorific_value > 0]
    return max(values) / min(values) - 1 if values else 0.0


def _spread(flows: Floats, limits: Bounds) -> Floats:
    """Balanced flows: the entries give way pro rata; the exits only if those reach their limits."""
    flows = flows.copy()
    for side in (flows > 0, flows < 0):
        free = side.copy()
        while free.any():
            wanted = flows - free * flows.sum() * flows / flows[free].sum()
            flows[free] = np.clip(wanted, limits.lower, limits.upper)[free]
            if (flows == wanted).all():
                return flows
            free &= flows == wanted
    return flows
