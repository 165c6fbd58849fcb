"""Which gases can reach each link, and in what proportions."""

from collections.abc import Callable

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Mask, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.algebra.intervals import enclose
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.physics.gas.qualities import Quality
from gasnlp.codegen.records.network import CompressorStation
from gasnlp.codegen.records.topology import reached
from gasnlp.codegen.records.violations import TOLERANCE
from gasnlp.search.enclosures.gas.ranges import Mixtures
from gasnlp.search.presolve.flow_bounds import FlowBounds

FLOWING = 10 * TOLERANCE
"""Units of flow. What only the tolerances allow is no flow."""
TRACE = 1e-3
"""Of the range of all gases: room for the traces that the model's smoothing mixes in."""
_FLUSHING = 1.0
"""Units of flow. With so much through a node, those traces stay within that room."""
_SWEEPS = 100
_RATIO_STEPS = 3


def mixtures(flows: FlowBounds, selection: Selection) -> Mixtures:
    instance, count = flows.reduction.instance, len(flows.reduction.arcs)
    graph = MixingGraph(flows, selection) if selection.tracks_anything else None

    def of(quality: Quality, bounds: Callable[[MixingGraph, Quality], Bounds]) -> Bounds:
        if graph and quality.is_tracked(selection, instance):
            return graph.in_links(bounds(graph, quality), quality) / quality.scale
        mean = np.full(count, quality.of(instance.mean_gas) / quality.scale)
        return Bounds(mean, mean)

    cross = enclose(qualities.hydrogen_cross_term, of(qualities.HYDROGEN_SHARE, MixingGraph.mixed))
    return Mixtures(
        molar_mass=of(qualities.MOLAR_MASS, MixingGraph.mixed),
        norm_density=of(qualities.NORM_DENSITY, MixingGraph.mixed),
        critical_pressure=of(qualities.CRITICAL_PRESSURE, MixingGraph.mixed) + cross,
        critical_temperature=of(qualities.CRITICAL_TEMPERATURE, MixingGraph.mixed) + cross,
        viscosity=of(qualities.VISCOSITY, MixingGraph.reaching),
        is_heated=graph.heated() if graph else np.zeros(count, dtype=bool),
        heat_capacity=tuple(
            of(each, MixingGraph.mixed) * each.scale
            for each in qualities.HEAT_CAPACITY_COEFFICIENTS
        ),
    )


class MixingGraph:
    """An edge for each way that gas may flow: along a link, against it, or in from a node.

    Its vertices are the junctions, and then one for the gas that each node can feed in.
    """

    def __init__(self, flows: FlowBounds, selection: Selection) -> None:
        self._reduction = reduction = flows.reduction
        count, flow = len(reduction.arcs), flows.flow
        supply = flows.supplies
        self.supply, self._flow = supply, flow[:count]
        self._entries = np.flatnonzero(supply.upper > 0)
        inlets, outlets = reduction.inlets[:count], reduction.outlets[:count]
        origin = np.r_[inlets, outlets, reduction.junctions + np.arange(len(self._entries))]
        target = np.r_[outlets, inlets, reduction.junction[self._entries]]
        least = np.r_[flow.lower[:count], -flow.upper[:count], supply.lower[self._entries]]
        most = np.r_[flow.upper[:count], -flow.lower[:count], supply.upper[self._entries]]
        kept = (most > FLOWING) | (origin >= reduction.junctions)
        self._origin, self._target = origin[kept], target[kept]
        self._amount = Bounds(np.maximum(least, 0), most)[kept]
        size = reduction.junctions + len(self._entries)
        outflows = np.bincount(
            np.r_[self._origin, reduction.junction[supply.lower < 0]], None, size
        )
        self._is_uniform = (np.bincount(reduction.junction, None, size) == 1) | (outflows == 1)
        """All that leaves is one mixture of all that comes in. Else each node has its own."""
        is_single = np.bincount(reduction.junction, None, reduction.junctions) == 1
        self._is_flushed = is_single & (flows.least_turnover >= _FLUSHING)
        self._moles = self._amount
        if selection.has(aspects.MOLAR_MASS) and not selection.has(aspects.NORM_DENSITY):
            self._moles = self._amount / self.reaching(qualities.MOLAR_MASS)[self._origin]

    def reaching(self, quality: Quality) -> Bounds:
        """By vertex: the hull of the gases from which a path leads there."""
        fed, every = self._fed(quality), self._every(quality)
        lower, upper = -self._largest_upstream(-fed), self._largest_upstream(fed)
        return Bounds(lower, upper).where(lower <= upper, every)

    def mixed(self, quality: Quality) -> Bounds:
        """By vertex: the extremes of Σ w x/Σ w over the inflows w and their qualities x."""
        hull = self.reaching(quality)
        fed = self._fed(quality)
        lower, upper = self._conserved(-hull.lower, -fed), self._conserved(hull.upper, fed)
        return Bounds(-self._largest_mean(lower), self._largest_mean(upper))

    def _conserved(self, upper: Floats, fed: Floats) -> Floats:
        """What leaves a junction for good holds no more excess than the entries bring in all.

        Unlike the means, this holds however much gas circles.
        """
        reduction, flow, supply = self._reduction, self._flow, self.supply
        if self._moles is not self._amount or not len(fed):
            return upper
        count, size = len(reduction.arcs), len(upper)
        is_bridge = np.tile(reduction.chain[:count] == 0, 2)
        places = np.r_[reduction.inlets[:count], reduction.outlets[:count], reduction.junction]
        leaving = np.r_[is_bridge * np.r_[flow.lower, -flow.upper], -supply.upper].clip(min=0)
        gone = np.bincount(places, leaving, size) * self._is_uniform
        excess = (fed - fed.min()) @ supply.upper[self._entries]
        bound = fed.min() + excess / np.maximum(gone, FLOWING)
        return np.where(gone > FLOWING, np.fmin(upper, bound), upper)

    def in_links(self, at_vertices: Bounds, quality: Quality) -> Bounds:
        reduction, flow, every = self._reduction, self._flow, self._every(quality)
        count = len(reduction.arcs)
        ends = at_vertices[reduction.inlets[:count]], at_vertices[reduction.outlets[:count]]
        either = ends[0] | ends[1]
        own = ends[0].where(flow.lower > -FLOWING, ends[1].where(flow.upper < FLOWING, either))
        # The weight of standing gas counts on a slope. It can be any, unless both ends are flushed.
        heights = {node.id: node.height for node in reduction.instance.network.nodes}
        slopes = np.array([heights[a.inlet] != heights[a.outlet] for a in reduction.arcs], bool)
        may_stand = abs(flow).lower < FLOWING
        is_flushed = (
            self._is_flushed[reduction.inlets[:count]] & self._is_flushed[reduction.outlets[:count]]
        )
        own = either.where(may_stand & slopes, own).widened(TRACE * every.width) & every
        return every.where(may_stand & slopes & ~is_flushed, own)

    def heated(self) -> Mask:
        """By link: whether its gas may have passed a compressor."""
        reduction = self._reduction
        count = len(reduction.arcs)
        is_station: Mask = np.array(
            [isinstance(a, CompressorStation) for a in reduction.arcs], bool
        )
        inlets, outlets = reduction.inlets[:count], reduction.outlets[:count]
        hot = reached(len(self._is_uniform), self._origin, self._target, outlets[is_station])
        return is_station | hot[inlets] | hot[outlets]

    def _fed(self, quality: Quality) -> Floats:
        return np.array([quality.of(self._reduction.instance.gases[n]) for n in self._entries])

    def _every(self, quality: Quality) -> Bounds:
        values = np.r_[quality.of(self._reduction.instance.mean_gas), self._fed(quality)]
        return Bounds(np.nanmin(values), np.nanmax(values))

    def _largest_upstream(self, fed: Floats) -> Floats:
        values: Floats = np.r_[np.full(self._reduction.junctions, -np.inf), fed]
        while (values[self._origin] > values[self._target]).any():
            np.maximum.at(values, self._target, values[self._origin])
        return values

    def _largest_mean(self, upper: Floats) -> Floats:
        for _ in range(_SWEEPS):
            means = largest_means(upper, self._origin, self._target, self._moles)
            tighter = np.where(self._is_uniform, means, upper)
            if np.allclose(tighter, upper, rtol=1e-6):
                break
            upper = tighter
        return upper


def largest_means(upper: Floats, origin: Positions, target: Positions, amounts: Bounds) -> Floats:
    """By vertex, no more than `upper`: the largest Σ w x/Σ w over its inflows w, with x ≤ `upper`.

    f(t) = Σ max w (x − t) falls at least as steeply as Σ w⁻, and its root is the answer.
    Dinkelbach's steps approach it from below; f(t)/Σ w⁻ then covers what they leave.
    """
    size, arriving, mean = len(upper), upper[origin], upper
    certain = np.bincount(target, amounts.lower, size)
    for _ in range(_RATIO_STEPS + 1):
        weights = np.where(arriving >= mean[target], amounts.upper, amounts.lower)
        gain = np.bincount(target, weights * (arriving - mean[target]), size)
        bound = mean + np.maximum(gain, 0) / np.where(certain > 0, certain, 1)
        mean = mean + gain / np.maximum(np.bincount(target, weights, size), 1e-300)
    return np.where(certain > 0, np.minimum(bound, upper), upper)


def hull_by(places: Positions, values: Bounds, size: int) -> Bounds:
    """From inf to -inf where there is none."""
    lower, upper = np.full(size, np.inf), np.full(size, -np.inf)
    np.minimum.at(lower, places, values.lower)
    np.maximum.at(upper, places, values.upper)
    return Bounds(lower, upper)
