"""The ways that gas may take at given flows, and bounds on what it carries along them."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from gasnlp.codegen.algebra.arrays import Floats, Mask, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.records.topology import reached
from gasnlp.codegen.records.violations import TOLERANCE
from gasnlp.search.presolve.flow_bounds import FlowBounds

FLOWING = 10 * TOLERANCE
"""Units of flow. What only the tolerances allow is no flow."""
STEADY = 1.0
"""Units of flow. From here on, the smoothing of directions mixes in no more than traces."""
_ROUNDS, _SWEEPS, _RATIO_STEPS, _SETTLED = 60, 8, 3, 1e-6
"""Bounds hold after any number of these. The last is a relative change in one round."""

Rule = Callable[[Bounds], Bounds]
"""From bounds by vertex to others."""


class MixingGraph:
    """An edge leads from each vertex that may bring gas to a junction to each that draws on it.

    The vertices are the *ways* along each link and against it, then the junctions themselves, then
    the `entries`. Gas does not turn back into the link that it came from.
    """

    def __init__(self, flows: FlowBounds, seeps: Mask | None = None) -> None:
        """Where gas may stand, traces count from the ways in `seeps`, and from the junction."""
        reduction, supply = flows.reduction, flows.supplies
        self.links, count = len(reduction.arcs), reduction.junctions
        self.entries, places = np.flatnonzero(supply.upper > 0), np.arange(count)
        flow = flows.flow[: self.links]
        inlets, outlets = reduction.inlets[: self.links], reduction.outlets[: self.links]
        self.tail = np.r_[inlets, outlets, places, reduction.junction[self.entries]]
        """By vertex: the junction at which it starts."""
        head, self.size = np.r_[outlets, inlets, self.tail[2 * self.links :]], len(self.tail)
        self.ways, self.junctions, self.feeds = np.split(
            np.arange(self.size), [2 * self.links, 2 * self.links + count]
        )
        amounts = [flow.ends, (-flow).ends, np.zeros((2, count)), supply[self.entries].ends]
        self.amount = Bounds(*np.hstack(amounts).clip(min=0))

        stands = (flows.least_turnover < STEADY) & (seeps is not None)
        brings = self.amount.upper > FLOWING
        brings[self.junctions], brings[self.feeds] = stands, True
        if seeps is not None:
            brings[self.ways] = seeps & (brings | stands[head])[self.ways]
        origin, target = _meetings(np.flatnonzero(brings), head, self.tail)
        turns = (abs(origin - target) == self.links) & (np.maximum(origin, target) < len(self.ways))
        kept = ~turns | stands[head[origin]]
        origin, target = origin[kept], target[kept]
        sources = np.r_[self.feeds, self.junctions[stands]]
        self.is_reached = reached(self.size, origin, target, sources)
        kept = self.is_reached[origin] & ~np.isin(target, sources)
        self.origin, self.target = origin[kept], target[kept]

        # Each node of a junction has a blend of its own, so other outflows may take any inflow.
        outflows = np.r_[self.amount.upper[self.ways], (-supply.lower).clip(min=0)]
        starts = np.r_[self.tail[self.ways], reduction.junction]
        self.is_single = np.bincount(reduction.junction, None, count) == 1
        self.is_uniform = self.is_single | (np.bincount(starts, outflows > FLOWING, count) == 1)
        """By junction: whether all that leaves is one mixture of all that comes in."""
        others = np.bincount(starts, outflows, count)[self.tail] - self.amount.upper
        others[self.junctions] *= ~self.is_uniform
        others = np.where(stands[self.tail], np.inf, others * ~self.is_single[self.tail])
        self._shares = self._either_way(others)

    def _either_way(self, others: Floats) -> tuple[Bounds, Bounds]:
        """By edge: the flow along it, where `others` may draw so much away from its target.

        A link cannot both bring gas and draw it away. For the one that may draw the most, the first
        result holds if it draws nothing, and the second if it brings nothing.
        """
        origin, target, brought = self.origin, self.target, self.amount[self.origin]
        back = np.r_[np.roll(self.amount.upper[self.ways], self.links), np.zeros(self.size)][origin]
        order = np.lexsort((-back, target))
        first = order[np.unique(target[order], return_index=True)[1]]
        may_turn = np.isin(range(len(origin)), first) & (back > FLOWING) & (others[target] < np.inf)
        spared = np.bincount(target, back * may_turn, self.size)
        drawn = np.array([others - spared, others]).clip(min=0)[:, target]
        least = (brought.lower - drawn).clip(min=0)
        most = np.maximum(brought.upper, FLOWING)
        return Bounds(least[0], most), Bounds(least[1], most * ~may_turn)

    def narrowed(
        self, known: Bounds, leaving: Rule, loops: Sequence[Rule], weight: Bounds | None
    ) -> Bounds:
        """What gas holds on entering each vertex: a mean of what leaves those before it.

        `weight` is that of a unit of flow from each vertex. Without it, any mean counts.
        """
        origin, target = self.origin, self.target
        for _ in range(_ROUNDS):
            before = known
            for _ in range(_SWEEPS):
                left = leaving(known)
                known = _within(hull_by(target, left[origin], self.size), known)
            for rule in loops:
                known = _within(rule(left), known)
            if weight:
                shares = (each * weight[origin] for each in self._shares)
                first, second = (means(known, left[origin], target, each) for each in shares)
                known = _within(first | second, known)
            if np.allclose(known.ends, before.ends, rtol=_SETTLED, atol=0):
                break
        return known


class Loops:
    """The largest sets of ways that can each feed all others. Means alone would not narrow them."""

    def __init__(self, graph: MixingGraph, among: Mask) -> None:
        """`among` are the links that may be part of one."""
        is_among = np.r_[among, among, np.zeros(graph.size - len(graph.ways), dtype=bool)]
        origin, target = graph.origin, graph.target
        inner = is_among[origin] & is_among[target]
        edges = csr_array((np.ones(inner.sum()), (origin[inner], target[inner])), (graph.size,) * 2)
        self.loop: Positions = connected_components(edges, connection="strong")[1]
        """By vertex."""
        self.members = np.flatnonzero(np.bincount(self.loop)[self.loop] > 1)
        enters = np.isin(target, self.members) & (self.loop[origin] != self.loop[target])
        self.origin, self.target = origin[enters], target[enters]
        """The edges that lead into a loop."""

    def hull(self, vertices: Positions, values: Bounds) -> Bounds:
        """By vertex: of the values that are given in its loop."""
        return hull_by(self.loop[vertices], values, len(self.loop))[self.loop]

    def __call__(self, leaving: Bounds) -> Bounds:
        """What the links do not change stays within what enters their loop."""
        return self.hull(self.target, leaving[self.origin])


def _meetings(bringing: Positions, head: Positions, tail: Positions) -> tuple[Positions, Positions]:
    """Each of the vertices that bring gas, with each that starts where it ends."""
    size = head.max() + 1
    ends = csr_array((np.ones(len(bringing)), (bringing, head[bringing])), (len(head), size))
    starts = csr_array((np.ones(len(tail)), (tail, np.arange(len(tail)))), (size, len(tail)))
    origin, target = (ends @ starts).nonzero()
    return origin.astype(np.intp), target.astype(np.intp)


def _within(found: Bounds, known: Bounds) -> Bounds:
    """Where nothing was found, what is known stays."""
    return found.clipped(known).where(found.lower <= found.upper, known)


def means(known: Bounds, arriving: Bounds, target: Positions, amounts: Bounds) -> Bounds:
    """By vertex: of all that arrives there, taken together."""
    lower = -_largest_means(-known.lower, -arriving.lower, target, amounts)
    return Bounds(lower, _largest_means(known.upper, arriving.upper, target, amounts))


def _largest_means(upper: Floats, arriving: Floats, target: Positions, amounts: Bounds) -> Floats:
    """By vertex, no more than `upper`: the largest Σ w x/Σ w of its inflows w, with x ≤ `arriving`.

    f(t) = Σ max w (x − t) falls at least as steeply as Σ w⁻, and its root is the answer.
    Dinkelbach's steps approach it from below; f(t)/Σ w⁻ then covers what they leave.
    """
    size, counts = len(upper), amounts.upper > 0
    largest = np.full(size, -np.inf)
    np.maximum.at(largest, target[counts], arriving[counts])
    mean = upper = np.where(largest > -np.inf, np.minimum(largest, upper), upper)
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
