"""A nomination whose amounts follow one number, the load, along which a capacity is sought."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property, reduce
from math import inf
from operator import attrgetter, or_
from statistics import mode
from typing import Any

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.errors import InputError, Problem, did_you_mean
from gasnlp.codegen.records.amounts import Amount, Measure
from gasnlp.codegen.records.instance.conversion import Amounts, unlimited
from gasnlp.codegen.records.instance.merging import remerged
from gasnlp.codegen.records.instance.record import Instance
from gasnlp.codegen.records.instance.supplies import supply_limits
from gasnlp.codegen.records.network import Node
from gasnlp.codegen.records.nomination import Range
from gasnlp.codegen.records.topology import connected_parts

_LARGEST_LOAD = Amount(1e5, Measure.VOLUME)
"""Ten times what Germany takes on a cold day. It stands for no limit."""


@dataclass(frozen=True, kw_only=True, eq=False)
class ParametricNomination:
    """In each measure, a node's amount lies in `base` + load · `rate`."""

    instance: Instance
    """Whose nomination is that at a load of 0."""
    measure: Measure
    """Of the load."""
    base: Amounts
    rate: Amounts
    """Of each end of `base`; 0 where that is open."""
    named: Mask
    """The nodes that the question is about."""
    balancing: Mask
    """Those that make up for them: at their rate, or freely."""

    def amounts(self, load: float) -> Amounts:
        return {m: Bounds(*(self.base[m].ends + load * self.rate[m].ends)) for m in Measure}

    def at(self, load: float) -> Instance:
        return self.between(load, load)

    def between(self, lowest: float, highest: float, like: Instance | None = None) -> Instance:
        """With ranges that hold all those loads, and the mean gas and the scales of `like`."""
        instance, low, high = self.instance, self.amounts(lowest), self.amounts(highest)
        by_node, hull = dict(instance.nomination.nodes), {m: low[m] | high[m] for m in Measure}
        for place in np.flatnonzero(self.moves | self.is_fixed):
            node = instance.network.nodes[place]
            ranges: dict[str, Any] = {m: Range(*hull[m][place].ends.tolist()) for m in Measure}
            by_node[node.id] = replace(instance.nomination.of_node(node.id), **ranges)
        made = remerged(instance, instance.network, replace(instance.nomination, nodes=by_node))
        if like is None:
            return made
        return replace(made, mean_gas=like.mean_gas, gases=like.gases, scales=like.scales)

    @cached_property
    def moves(self) -> Mask:
        return reduce(or_, (np.asarray(rate.ends.any(axis=0)) for rate in self.rate.values()))

    @cached_property
    def is_fixed(self) -> Mask:
        """At each load."""
        return reduce(or_, (base.fixed for base in self.base.values()))

    def fixed_amounts(self, load: float) -> dict[int, Amount]:
        """Of the nodes that follow the load, each in the measure that the user nominated it in."""
        instance, found = self.instance, {}
        for measure, bounds in reversed(list(self.amounts(load).items())):
            for n in np.flatnonzero(self.base[measure].fixed & self.moves).tolist():
                amount = Amount(float(bounds.lower[n]), measure)
                found[n] = amount.to(instance.measures[n], instance.gases[n])
        return found

    @cached_property
    def throughput(self) -> float:
        """At a load of 0."""
        return _throughput(_least(self.instance, self.base, self.measure))

    def size(self, load: float) -> float:
        """Of the whole flow at a load; never 0."""
        least = self._as_load(Amount(self.instance.scales.flow, Measure.MASS))
        return max(self.throughput + load, abs(load), least)

    @cached_property
    def span(self) -> Range:
        """Beyond these loads, a flow leaves its node's limits, or turns round outside a store."""
        (reached, rates), largest = self._limits_reached, self._as_load(_LARGEST_LOAD)
        lowest = reached[rates < 0].max(initial=-largest)
        return Range(float(lowest) + 0.0, float(reached[rates > 0].min(initial=largest)) + 0.0)

    @cached_property
    def caps(self) -> list[tuple[int, bool]]:
        """The nodes that end the span, and whether it is by their flow max, not their flow min."""
        (reached, rates), nodes = self._limits_reached, self.instance.network.nodes
        ending = ((rates > 0) & np.isclose(reached, self.span.upper)).any(axis=0)
        return [(n, (end == 0) == (nodes[n].kind == "source")) for end, n in np.argwhere(ending)]

    @cached_property
    def moving_properties(self) -> set[str]:
        """Those of the mean gas that depend on the load."""
        lowest, highest = self.span
        loads = (min(lowest + share * self.size(0.0), highest) for share in (0.01, 1, 3, 100))
        gases = [asdict(self.at(load).mean_gas) for load in loads]
        values = {name: [gas[name] for gas in gases] for name in gases[0]}
        return {name for name, x in values.items() if np.ptp(x) > 1e-9 * abs(x[0])}

    def _as_load(self, amount: Amount) -> float:
        return amount.to(self.measure, self.instance.mean_gas).value

    @cached_property
    def _limits_reached(self) -> tuple[Floats, Floats]:
        """By measure, for upper and lower limits: the load that reaches each, and how fast."""
        instance, nodes = self.instance, self.instance.network.nodes
        feeds = instance.conversion.feeds | (self.moves & (sides(nodes) > 0))
        conversion = replace(instance.conversion, feeds=feeds)
        limits = {m: Bounds.of(supply_limits(node, m) for node in nodes) for m in Measure}
        sense = np.sign(_least(instance, self.base, self.measure))
        sense = np.where(self.is_fixed & (sense == 0), sides(nodes), sense)
        sense[[node.is_storage for node in nodes]] = 0
        signed = Bounds(np.where(sense > 0, 0, -inf), np.where(sense < 0, 0, inf))
        allowed = {m: conversion.in_measure(limits, m) & signed for m in Measure}
        rates = np.array([self.rate[m].ends for m in Measure])
        with np.errstate(all="ignore"):
            reached = np.array([allowed[m].ends[::-1] - self.base[m].ends for m in Measure]) / rates
        return reached, rates * [[1], [-1]]


@dataclass(frozen=True, eq=False)
class ParametricSupply:
    """A parametric nomination as a relaxation takes it: an instance's supplies + load · `rate`."""

    rate: Floats
    """By node, as a mass of the mean gas."""
    span: Range
    """Of the load, in kg/s."""


def scaled_nomination(instance: Instance) -> ParametricNomination:
    """Every nominated amount grows in proportion."""
    kinds = sides(instance.network.nodes)
    measure = _usual_measure(instance, kinds < 0)
    base = _nominated(instance, measure)
    if not (throughput := _throughput(_least(instance, base, measure))):
        raise InputError("the nomination demands no flow, so there is nothing to scale")
    rate = {m: np.nan_to_num(base[m].ends, posinf=0, neginf=0) / throughput for m in Measure}
    return ParametricNomination(
        instance=instance,
        measure=measure,
        base=base,
        rate={m: Bounds(*rate[m]) for m in Measure},
        named=kinds < 0,
        balancing=kinds > 0,
    )


def extended_nomination(
    instance: Instance, at: Sequence[str], from_: Sequence[str]
) -> ParametricNomination:
    """More gas at some entries or exits, which others in the same connected part make up for.

    Each group shares pro rata, or equally if one of them has no flow. A free node balances within
    its range. By default the free nodes of the other side balance, or else its fixed flows.
    """
    network, kinds = instance.network, sides(instance.network.nodes)
    named, others = _places(instance, at, "--at"), _places(instance, from_, "--from")
    kinds[named & (least_amounts(instance) < 0)] = -1  # a store that is being filled
    if len(set(kinds[named])) > 1:
        raise InputError("--at takes either entries or exits, not both")
    if (named & others).any():
        raise InputError(f"{network.nodes[np.argmax(named & others)].id} cannot balance itself")
    side, is_free = kinds[named][0], ~instance.supply.fixed
    exits = (named | others) & (kinds < 0)
    measure = _usual_measure(instance, exits if exits.any() else kinds < 0)
    base = _nominated(instance, measure)
    flows, balancing = _least(instance, base, measure), np.zeros_like(named)
    parts = connected_parts(len(flows), network.inlets, network.outlets)
    groups = []
    for inside in (parts == part for part in np.unique(parts[named])):
        opposite, name = inside & (kinds == -side), network.nodes[np.argmax(named & inside)].id
        usual = (opposite & is_free, opposite & (flows * kinds > 0), opposite)
        group = inside & others if others.any() else next(filter(np.any, usual), opposite)
        if not group.any():
            raise InputError(f"no node that could balance the extra flow is connected to {name}")
        free = inside & is_free
        if (free & named).any() and (free & ~named).any() and not (free & group).any():
            name = network.nodes[np.argmax(free & named)].id
            raise InputError(
                f"the flow of {name} is free, and so are others, so there is no base to count "
                f"from: nominate one, as with --change '{name}:flow=0 kg/s'"
            )
        takers = free & (group if (free & ~named).any() else named)
        if takers.any() and (need := -flows[inside].sum()) * kinds[takers][0] > 0:
            flows += need * takers / takers.sum()
        balancing |= group | (free & ~named & (free & group).any())
        groups.append((inside, group))

    shares = side * _shares(flows, named)
    for inside, group in groups:
        shares -= shares[inside & named].sum() * _shares(flows, group) * ~is_free
    # An exit keeps the measure of its nomination, as its gas is not known beforehand.
    own = np.where((kinds < 0) & ~is_free, instance.measures, measure)
    rate, moves = {}, shares != 0
    for each in Measure:
        per_load = Amount(1.0, measure).to(each, instance.mean_gas).value
        is_own = moves & (own == each)
        fixed = Bounds(flows * per_load, flows * per_load).where(is_own, unlimited(len(flows)))
        base[each] = fixed.where(moves, base[each])
        rate[each] = Bounds(*np.where(is_own, [shares * per_load] * 2, 0.0))
    return ParametricNomination(
        instance=instance, measure=measure, base=base, rate=rate, named=named, balancing=balancing
    )


def sides(nodes: Sequence[Node]) -> Floats:
    """The sign of each node's supply."""
    return np.array([{"source": 1.0, "sink": -1.0}.get(node.kind, 0.0) for node in nodes])


def in_own_measures(instance: Instance, values: Callable[[Measure], Floats | float]) -> Floats:
    """By node, the value for the measure that it is nominated in."""
    measures = np.array(instance.measures)
    return np.select([measures == each for each in Measure], [values(each) for each in Measure])


def least_amounts(instance: Instance) -> Floats:
    """The supply closest to none that each node is allowed, in its own measure."""
    base = _nominated(instance)
    return in_own_measures(instance, lambda measure: _least(instance, base, measure))


def _nominated(instance: Instance, measure: Measure | None = None) -> dict[Measure, Bounds]:
    """With the rounding error of their balance spread, and the entries' fixed ones in `measure`."""
    nodes, contents = instance.network.nodes, instance.conversion.contents
    by_node = instance.nomination.of_nodes(instance.network.node_index)
    amounts = {}
    for each, settled in instance.amounts.items():
        stated = Bounds.of(map(attrgetter(each), by_node))
        amounts[each] = settled.where(stated.fixed & (settled.width == 0), stated)
    if measure is None:
        return amounts
    for other in (each for each in Measure if each is not measure):
        feeds = (sides(nodes) > 0) & (amounts[other].lower >= 0)
        is_converted = feeds & amounts[other].fixed & ~amounts[measure].fixed
        converted = amounts[other] * (contents[measure] / contents[other])
        amounts[measure] = converted.where(is_converted, amounts[measure])
        amounts[other] = unlimited(len(nodes)).where(is_converted, amounts[other])
    return amounts


def _least(instance: Instance, base: Amounts, measure: Measure) -> Floats:
    """The supply closest to none that each node is allowed; against its limits, the nominated."""
    contents, allowed = instance.conversion.contents, unlimited(len(instance.gases))
    per_unit = {m: 1.0 if m is measure else contents[measure] / contents[m] for m in Measure}
    for each in Measure:
        allowed &= instance.amounts[each] * per_unit[each]
    for each in (*Measure, measure):
        allowed = (base[each] * per_unit[each]).where(base[each].fixed, allowed)
    return np.asarray(np.clip(0.0, allowed.lower, allowed.upper))


def _usual_measure(instance: Instance, nodes: Mask) -> Measure:
    return mode([instance.measures[n] for n in np.flatnonzero(nodes)] or instance.measures)


def _places(instance: Instance, names: Sequence[str], option: str) -> Mask:
    nodes = instance.network.nodes
    known = [node.id for node in nodes if node.kind != "innode"]
    if unknown := [name for name in names if name not in known]:
        causes = {name: f"is no entry or exit{did_you_mean(name, known)}" for name in unknown}
        raise InputError([Problem(cause, option, element=name) for name, cause in causes.items()])
    return np.isin([node.id for node in nodes], names)


def _shares(flows: Floats, group: Mask) -> Floats:
    weights = np.abs(flows) * group if flows[group].all() else 1.0 * group
    return np.asarray(weights / weights.sum())


def _throughput(flows: Floats) -> float:
    return float(max(flows[flows > 0].sum(), -flows[flows < 0].sum()))
