"""Which gases can reach each link, and in what proportions."""

from collections.abc import Callable

import numpy as np

from gasnlp.codegen.algebra.arrays import Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.intervals import enclose
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.gas.qualities import Quality
from gasnlp.codegen.physics.point.readout import Readout
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import Pipe
from gasnlp.search.enclosures.gas.ranges import Mixtures
from gasnlp.search.presolve.flow_bounds import FlowBounds
from gasnlp.search.presolve.mixing_graph import FLOWING, STEADY, Loops, MixingGraph, hull_by

TRACE = 1e-3
"""Of the range of all gases: room for the traces that the model's smoothing mixes in."""


def mixtures(flows: FlowBounds, selection: Selection) -> Mixtures:
    """By link."""
    tracked = Blends(flows, selection).in_links if selection.tracks_anything else None
    return _mixtures(flows.reduction.instance, selection, len(flows.reduction.arcs), tracked)


def fed_gases(instance: Instance, selection: Selection, nodes: Positions) -> Mixtures:
    return _mixtures(instance, selection, len(nodes), lambda each: _fed(instance, each, nodes))


def solved_gases(point: Readout, nodes: Positions) -> Mixtures:
    def solved(quality: Quality) -> Bounds:
        return Bounds(*[point.at_nodes(quality)[nodes]] * 2)

    return _mixtures(point.instance, point.selection, len(nodes), solved)


def _mixtures(
    instance: Instance, selection: Selection, size: int, tracked: Callable[[Quality], Bounds] | None
) -> Mixtures:
    def of(quality: Quality) -> Bounds:
        if tracked and quality.is_tracked(selection, instance):
            return tracked(quality) / quality.scale
        mean = np.full(size, quality.of(instance.mean_gas) / quality.scale)
        return Bounds(mean, mean)

    cross = enclose(qualities.hydrogen_cross_term, of(qualities.HYDROGEN_SHARE))
    return Mixtures(
        molar_mass=of(qualities.MOLAR_MASS),
        norm_density=of(qualities.NORM_DENSITY),
        critical_pressure=of(qualities.CRITICAL_PRESSURE) + cross,
        critical_temperature=of(qualities.CRITICAL_TEMPERATURE) + cross,
        viscosity=of(qualities.VISCOSITY),
        heat_capacity=tuple(of(x) * x.scale for x in qualities.HEAT_CAPACITY_COEFFICIENTS),
    )


def _fed(instance: Instance, quality: Quality, nodes: Positions) -> Bounds:
    values = np.array([quality.of(instance.gases[node]) for node in nodes])
    return Bounds(values, values)


class Blends:
    """Bounds on the qualities that gas keeps on its way."""

    def __init__(self, flows: FlowBounds, selection: Selection) -> None:
        self._flows, self._reduction = flows, flows.reduction
        self._graph = graph = MixingGraph(flows)
        is_pipe = np.array([isinstance(arc, Pipe) for arc in flows.reduction.arcs], dtype=bool)
        self._loops = Loops(graph, is_pipe | True), Loops(graph, ~is_pipe)
        self._by_mass = selection.has(aspects.MOLAR_MASS) and not selection.has(
            aspects.NORM_DENSITY
        )
        self._moles = Bounds(np.ones(graph.size), np.ones(graph.size))
        """In a unit of flow, which is one of mass or else of normal volume."""
        if self._by_mass:
            self._moles = 1 / self._narrowed(qualities.MOLAR_MASS, None)

    def at_nodes(self, quality: Quality) -> Bounds:
        """In the gas that leaves each node's junction."""
        return self._narrowed(quality, self._moles)[self._graph.junctions[self._reduction.junction]]

    def in_links(self, quality: Quality) -> Bounds:
        reduction, graph, every = self._reduction, self._graph, self._every(quality)
        if not every.width:
            return every + np.zeros(graph.links)
        found = self._narrowed(quality, None if quality.by_mass else self._moles)
        ends = graph.tail[graph.ways].reshape(2, -1)
        either = found[graph.junctions[ends[0]]] | found[graph.junctions[ends[1]]]
        used = np.flatnonzero(((graph.amount.upper > FLOWING) & graph.is_reached)[graph.ways])
        own = hull_by(used % max(graph.links, 1), found[used], graph.links)
        # The weight of standing gas counts on a slope. It can be any, unless both ends are flushed.
        heights = {node.id: node.height for node in reduction.instance.network.nodes}
        slopes = np.array([heights[a.inlet] != heights[a.outlet] for a in reduction.arcs], bool)
        slopes &= abs(self._flows.flow[: graph.links]).lower < FLOWING
        is_flushed = (graph.is_single & (self._flows.least_turnover >= STEADY))[ends].all(axis=0)
        own = (own | either).where(slopes | (own.lower > own.upper), own)
        return every.where(slopes & ~is_flushed, own.widened(TRACE * every.width) & every)

    def _narrowed(self, quality: Quality, weight: Bounds | None) -> Bounds:
        graph, fed = self._graph, _fed(self._reduction.instance, quality, self._graph.entries)
        known = self._every(quality) + np.zeros(graph.size)
        if weight and not self._by_mass and len(graph.feeds):
            known &= self._conserved(fed)[graph.tail]
        known.lower[graph.feeds], known.upper[graph.feeds] = fed.ends
        return graph.narrowed(known, lambda entering: entering, self._loops, weight)

    def _conserved(self, fed: Bounds) -> Bounds:
        """By junction: what leaves it for good holds no more excess than the entries bring in all.

        Unlike the means, this holds however much gas circles.
        """
        reduction, graph = self._reduction, self._graph
        on_bridges = (
            np.tile(reduction.chain[: graph.links] == 0, 2) * graph.amount.lower[graph.ways]
        )
        leaving = np.r_[on_bridges, (-self._flows.supplies.upper).clip(min=0)]
        places = np.r_[graph.tail[graph.ways], reduction.junction]
        gone = np.bincount(places, leaving, reduction.junctions) * graph.is_uniform
        share = graph.amount.upper[graph.feeds] / np.maximum(gone, FLOWING)[:, None]
        least, most = fed.lower.min(), fed.upper.max()
        found = Bounds(most - share @ (most - fed.lower), least + share @ (fed.upper - least))
        return found.widened(np.where(gone > FLOWING, 0.0, np.inf))

    def _every(self, quality: Quality) -> Bounds:
        instance = self._reduction.instance
        fed = _fed(instance, quality, self._graph.entries).lower
        values = np.r_[quality.of(instance.mean_gas), fed]
        return Bounds(np.nanmin(values), np.nanmax(values))
