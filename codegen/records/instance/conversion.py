"""Converting the nodes' amounts between measures, each with the gas at its own node."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from operator import and_, is_

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.records.amounts import Measure, Medium
from gasnlp.codegen.records.decisions import State
from gasnlp.codegen.records.gas import Gas
from gasnlp.codegen.records.network import NO_FLOW_LIMITS, Arc, Network
from gasnlp.codegen.records.nomination import UNLIMITED
from gasnlp.codegen.records.topology import connected_parts

Amounts = Mapping[Measure, Bounds]
"""Bounds on each node's flow into the network, in every measure. They all hold together."""


def unlimited(size: int) -> Bounds:
    return Bounds(np.full(size, -np.inf), np.full(size, np.inf))


def volumes_only(volume: Bounds) -> Amounts:
    return {measure: unlimited(len(volume.lower)) for measure in Measure} | {Measure.VOLUME: volume}


def can_feed(amounts: Amounts) -> Mask:
    return np.asarray(np.all([bounds.upper > 0 for bounds in amounts.values()], axis=0))


def volume_of(amounts: Amounts, gas: Medium) -> Bounds:
    """If one gas is at every node."""
    return reduce(and_, (amounts[each] * (1 / each.per_volume(gas)) for each in Measure))


def with_volume_limits(network: Network, gases: Collection[Medium]) -> Network:
    """The arcs' limits on mass and heat as volumes that hold for any blend of the gases."""

    def converted(arc: Arc) -> Arc:
        lower, upper = arc.flow_limits(Measure.VOLUME)
        for measure in (Measure.MASS, Measure.ENERGY):
            if (limits := arc.flow_limits(measure)) != UNLIMITED:
                ends = np.divide.outer(limits, [measure.per_volume(gas) for gas in gases])
                lower, upper = max(lower, float(ends[0].min())), min(upper, float(ends[1].max()))
                arc = replace(arc, **{**NO_FLOW_LIMITS, "flow_min": lower, "flow_max": upper})
        return arc

    arcs = tuple(map(converted, network.arcs))
    return network if all(map(is_, arcs, network.arcs)) else replace(network, arcs=arcs)


@dataclass(frozen=True, eq=False)
class Conversion:
    """A node feeds its own gas. It takes some blend of those that its part of the network gets."""

    gases: Sequence[Medium]
    feeds: Mask
    parts: Positions

    @cached_property
    def contents(self) -> Mapping[Measure, Floats]:
        """Of a normal cubic metre of each node's own gas."""
        return {each: np.array([each.per_volume(gas) for gas in self.gases]) for each in Measure}

    def convert(self, bounds: Bounds, source: Measure, target: Measure) -> Bounds:
        """All that the bounds may amount to. NaN where a calorific value is unknown."""
        if source is target or not bounds.limited.any():
            return bounds
        own = self.contents[target] / self.contents[source]
        # A ratio of two means is extreme in an unmixed gas.
        least, most = (self._extreme(own, which) for which in (np.minimum, np.maximum))
        lower = bounds.lower * np.where(bounds.lower > 0, own, most)
        return Bounds(lower, bounds.upper * np.where(bounds.upper > 0, own, least))

    def in_measure(self, amounts: Amounts, target: Measure) -> Bounds:
        """What all measures allow. A fixed amount stands alone, so that no rounding crosses it."""
        converted = {each: self.convert(amounts[each], each, target) for each in Measure}
        allowed = reduce(and_, converted.values())
        for each in (*reversed(Measure), target):
            is_known = ~np.isnan(converted[each].lower)
            allowed = converted[each].where(amounts[each].fixed & is_known, allowed)
        return allowed

    def binding(self, amounts: Amounts, side: str) -> Positions:
        """By node, the place in `Measure` of the one that is fixed, or else tightest on a side."""
        ends = [getattr(self.convert(amounts[m], m, Measure.VOLUME), side) for m in Measure]
        tightness = np.nan_to_num(np.multiply(ends, 1 if side == "lower" else -1), nan=-np.inf)
        fixed = [amounts[each].fixed for each in Measure]
        return np.asarray(np.where(fixed, np.inf, tightness).argmax(axis=0))

    def _extreme(self, values: Floats, which: np.ufunc) -> Floats:
        """Over the nodes that feed each node's part. Where none does, the node's own."""
        fed = np.bincount(self.parts, self.feeds)[self.parts] > 0
        extremes = np.zeros(self.parts.max() + 1)
        extremes[self.parts[self.feeds]] = values[self.feeds]
        with np.errstate(invalid="ignore"):
            which.at(extremes, self.parts[self.feeds], values[self.feeds])
        return np.where(fed, extremes[self.parts], values)


def conversion_in(network: Network, gases: tuple[Gas, ...], amounts: Amounts) -> Conversion:
    passes = np.array([network.fixed.get(arc.id) is not State.CLOSED for arc in network.arcs], bool)
    parts = connected_parts(len(gases), network.inlets[passes], network.outlets[passes])
    return Conversion(gases, can_feed(amounts), parts)
