"""A family of nominations along which a capacity is sought."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from math import inf

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.errors import InputError, Problem, did_you_mean
from gasnlp.codegen.records.instance import Instance, make_instance
from gasnlp.codegen.records.network import Node
from gasnlp.codegen.records.nomination import NodeNomination, Range
from gasnlp.codegen.records.supplies import supply_limits
from gasnlp.codegen.records.topology import connected_parts

_LARGEST_LOAD = 1e5
"""m³/s, or ten times what Germany takes on a cold day. It stands for no limit."""


@dataclass(frozen=True, eq=False)
class Line:
    """By node, the range `base` + load · `trend`."""

    base: Bounds
    trend: Bounds
    """Of each side; 0 where that is open."""

    def at(self, load: float) -> Bounds:
        base, trend = self.base, self.trend
        return Bounds(base.lower + load * trend.lower, base.upper + load * trend.upper)

    @property
    def moves(self) -> Mask:
        return np.asarray((self.trend.lower != 0) | (self.trend.upper != 0))

    @property
    def is_point(self) -> Mask:
        return np.asarray(self.base.fixed & (self.trend.lower == self.trend.upper))


@dataclass(frozen=True, eq=False)
class Loads:
    """The *load* is the extra normal volume flow, in m³/s, beyond what `instance` has."""

    instance: Instance
    flow: Line
    heat_power: Line
    shares: Floats
    """Of each node in the load, where the question names it."""

    @cached_property
    def throughput(self) -> float:
        """At a load of 0, in m³/s."""
        return _throughput(_forced(self.instance))

    def size(self, load: float) -> float:
        """Of the whole flow at a load; never 0."""
        least = self.instance.scales.flow / self.instance.mean_gas.norm_density
        return max(self.throughput + load, abs(load), least)

    @cached_property
    def span(self) -> Range:
        """The loads at which no flow turns round, or leaves its node's flowMin and flowMax."""
        reached, rates = self._limits_reached
        lowest = reached[rates < 0].max(initial=-_LARGEST_LOAD)
        return Range(
            float(lowest) + 0.0, float(reached[rates > 0].min(initial=_LARGEST_LOAD)) + 0.0
        )

    def capping(self) -> Iterator[tuple[str, str, float]]:
        """The nodes that end the span, each with its limit and its share of the load."""
        reached, rates = self._limits_reached
        for side, place in np.argwhere((rates > 0) & np.isclose(reached, self.span.upper)):
            node = self.instance.network.nodes[place]
            is_most = (side == 0) == (node.kind == "source")
            yield node.id, "flow max" if is_most else "flow min", float(rates[side, place])

    @cached_property
    def _limits_reached(self) -> tuple[Floats, Floats]:
        """For upper and for lower limits: the load that reaches each, and how fast it nears."""
        line, nodes = self.volume(self.instance), self.instance.network.nodes
        sense = np.sign(np.clip(0.0, line.base.lower, line.base.upper))
        sense = np.where(line.is_point & (sense == 0), _sides(nodes), sense)
        signed = Bounds(np.where(sense > 0, 0, -inf), np.where(sense < 0, 0, inf))
        rates, allowed = _ends(line.trend), _limits(self.instance) & signed
        with np.errstate(all="ignore"):
            return (_ends(allowed)[::-1] - _ends(line.base)) / rates, rates * [[1], [-1]]

    @cached_property
    def free_ids(self) -> set[str]:
        """Of the nodes whose flow lies anywhere in a range that the load does not move."""
        free = ~self.instance.supply.fixed & ~self.volume(self.instance).moves
        return {self.instance.network.nodes[place].id for place in np.flatnonzero(free)}

    @cached_property
    def changes_gas(self) -> bool:
        """Whether the mean gas depends on the load."""
        lowest, highest = self.span.lower, min(self.span.upper, self.size(0.0))
        low, high = (self.at(lowest + share * (highest - lowest)).mean_gas for share in (0.1, 1))
        return not np.allclose(astuple(low), astuple(high), rtol=1e-9, atol=0, equal_nan=True)

    def volume(self, instance: Instance) -> Line:
        """With heat powers as volumes of that instance's mean gas."""
        powered, per_power = self.heat_power.moves, 1 / instance.mean_gas.calorific_value
        powered &= ~self.flow.is_point
        return Line(
            (self.heat_power.base * per_power).where(powered, self.flow.base),
            Bounds(*_ends(self.heat_power.trend) * per_power).where(powered, self.flow.trend),
        )

    def at(self, load: float) -> Instance:
        return self._instance(load, load)

    def between(self, lowest: float, highest: float, like: Instance) -> Instance:
        """With ranges that hold all those loads, and the gas and the scales of one member."""
        hull = self._instance(lowest, highest)
        return replace(hull, mean_gas=like.mean_gas, gases=like.gases, scales=like.scales)

    def _instance(self, load: float, until: float) -> Instance:
        instance = self.instance
        flows, powers = (line.at(load) | line.at(until) for line in (self.flow, self.heat_power))
        wishes, moves = dict(instance.nomination.nodes), self.flow.moves | self.heat_power.moves
        for place in np.flatnonzero(moves | (self.flow.is_point & self._is_nominated)):
            node = instance.network.nodes[place]
            wish = wishes.get(node.id, NodeNomination(kind=node.kind))
            flow, power = (Range(*(float(x[place]) for x in _ends(b))) for b in (flows, powers))
            wishes[node.id] = _with_supplies(wish, flow, power)
        nomination = replace(instance.nomination, nodes=wishes)
        return make_instance(instance.network, nomination, instance.assumptions)

    @cached_property
    def _is_nominated(self) -> Mask:
        listed = self.instance.nomination.nodes
        return np.array([node.id in listed for node in self.instance.network.nodes])


def scaled_loads(instance: Instance) -> Loads:
    """Every nominated flow grows in proportion."""
    if not (throughput := _throughput(forced := _forced(instance))):
        raise InputError("the nomination demands no flow, so there is nothing to scale")
    flow, power = (
        Line(base, Bounds(*np.nan_to_num(_ends(base), posinf=0, neginf=0) / throughput))
        for base in _nominated(instance)
    )
    taken = np.maximum(-forced, 0)
    return Loads(instance, flow, power, taken / (taken.sum() or 1))


def extra_loads(instance: Instance, at: Sequence[str], balancing: Sequence[str]) -> Loads:
    """More gas at some entries or exits, which others in the same connected part make up for.

    Each group shares pro rata, or equally if one of them has no flow. By default, the fixed flows
    on the other side balance. A node with a range of flows balances within that range.
    """
    network, forced = instance.network, _forced(instance)
    named, others = _places(instance, at, "--at"), _places(instance, balancing, "--from")
    kinds = _sides(network.nodes)
    if len(set(kinds[named])) > 1:
        raise InputError("--at takes either entries or exits, not both")
    if (named & others).any():
        raise InputError(f"{network.nodes[np.argmax(named & others)].id} cannot balance itself")
    side, is_fixed = kinds[named][0], instance.supply.fixed
    shares = _shares(forced, named)
    trend = side * shares
    parts = connected_parts(len(forced), network.inlets, network.outlets)
    for part in np.unique(parts[named]):
        inside, default = parts == part, (kinds == -side) & ((forced != 0) | ~is_fixed)
        if not (group := inside & (others if others.any() else default)).any():
            group = inside & (kinds == -side) & (not others.any())
        if not group.any():
            name = network.nodes[np.argmax(named & inside)].id
            raise InputError(f"no node that could balance the extra flow is connected to {name}")
        if (group & is_fixed).any():
            trend -= side * shares[inside].sum() * _shares(forced, group & is_fixed)

    flow, power = _nominated(instance)
    by_power = (trend != 0) & power.fixed & ~flow.fixed
    flow = Bounds(forced, forced).where((trend != 0) & ~by_power, flow)
    rates = np.where(by_power, 0, trend), np.where(power.fixed, trend, 0)
    heat = np.where(rates[1] != 0, rates[1] * instance.mean_gas.calorific_value, 0)
    return Loads(
        instance, Line(flow, Bounds(rates[0], rates[0])), Line(power, Bounds(heat, heat)), shares
    )


def _with_supplies(wish: NodeNomination, flow: Range, power: Range) -> NodeNomination:
    """What the user wrote keeps its unit, unless it was 0."""
    written = dict(wish.written)
    for name, old, new in (("flow", wish.flow, flow), ("heat_power", wish.heat_power, power)):
        for side, before, after in zip(Range._fields, old, new, strict=True):
            if (quote := written.pop(f"{name}.{side}", None)) and 0 < abs(before) < inf:
                written[f"{name}.{side}"] = quote._replace(value=quote.value * after / before)
    return replace(wish, flow=flow, heat_power=power, written=written)


def _sides(nodes: Sequence[Node]) -> Floats:
    return np.array([{"source": 1.0, "sink": -1.0}.get(node.kind, 0.0) for node in nodes])


def _places(instance: Instance, names: Sequence[str], option: str) -> Mask:
    nodes = instance.network.nodes
    known = [node.id for node in nodes if node.kind != "innode"]
    if unknown := [name for name in names if name not in known]:
        causes = {name: f"is no entry or exit{did_you_mean(name, known)}" for name in unknown}
        raise InputError([Problem(cause, option, element=name) for name, cause in causes.items()])
    return np.isin([node.id for node in nodes], names)


def _shares(forced: Floats, group: Mask) -> Floats:
    weights = np.abs(forced) * group if forced[group].all() else 1.0 * group
    return np.asarray(weights / weights.sum())


def _nominated(instance: Instance) -> tuple[Bounds, Bounds]:
    """Flows and heat powers, with the rounding error of their balance spread."""
    wishes = [instance.nomination.nodes.get(n.id, NodeNomination()) for n in instance.network.nodes]
    flow = Bounds.of(wish.flow for wish in wishes)
    is_settled = flow.fixed & (instance.volume.lower == instance.volume.upper)
    return instance.volume.where(is_settled, flow), instance.heat_power


def _forced(instance: Instance) -> Floats:
    """The volume closest to none that each node is allowed; against flowMax, the nominated one."""
    flow, power = _nominated(instance)
    own = flow & power * (1 / instance.mean_gas.calorific_value)
    allowed = own.where(own.fixed, own & _limits(instance))
    return np.asarray(np.clip(0.0, allowed.lower, allowed.upper))


def _throughput(forced: Floats) -> float:
    return float(max(forced[forced > 0].sum(), -forced[forced < 0].sum()))


def _limits(instance: Instance) -> Bounds:
    return Bounds.of(map(supply_limits, instance.network.nodes))


def _ends(bounds: Bounds) -> Floats:
    return np.array([bounds.lower, bounds.upper])
