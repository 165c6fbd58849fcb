"""Where the map draws each node. A point is a complex number: east + north j.

This is sparse stress majorization. NetworkX's layouts by graph distance take time and memory
for each pair of nodes, too much for a town's grid, and Graphviz is no Python package.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gasnlp.codegen.algebra.arrays import Floats, Positions

Points = NDArray[np.complex128]

_ROUNDS = 60
_PIVOT_DISTANCES = 30_000
"""How many to keep: up to the root of this, every node is a pivot."""
_FEWEST_PIVOTS = 12


class Wiring(NamedTuple):
    """The number of nodes, and the two ends of each arc."""

    size: int
    inlets: Positions
    outlets: Positions


def node_points(positions: Points, network: Wiring) -> tuple[Points, int]:
    """The points, within the unit square, and how many of them had no position (NaN)."""
    points = positions.copy()
    given = np.isfinite(points)
    if 2 * given.sum() < len(points) or len(np.unique(points[given])) < 2:
        ends = tuple(network.inlets.tolist()), tuple(network.outlets.tolist())
        return _normalized(_laid_out(network.size, *ends)), len(points)
    points[given] = _normalized(points[given])
    if not given.all():
        points = _normalized(_completed(network, points, given))
    return points, int((~given).sum())


def _normalized(points: Points) -> Points:
    halves = points / 2  # whose differences cannot overflow
    shifted = halves - complex(halves.real.min(), halves.imag.min())
    return shifted / (float(max(shifted.real.max(), shifted.imag.max())) or 1.0)


class _Graph:
    """The network's arcs, and one more from its first node to each separate part."""

    def __init__(self, network: Wiring) -> None:
        from scipy.sparse import csr_array

        from gasnlp.codegen.records.topology import connected_parts

        self.size = network.size
        parts = connected_parts(self.size, network.inlets, network.outlets)
        apart = np.setdiff1d(np.unique(parts, return_index=True)[1], [0])
        inlets, outlets = np.r_[network.inlets, 0 * apart], np.r_[network.outlets, apart]
        ends = np.r_[inlets, outlets], np.r_[outlets, inlets]
        self._matrix = csr_array((np.ones(2 * len(inlets)), ends), shape=(self.size, self.size))

    def nearest(self, origins: Positions) -> tuple[Floats, Positions]:
        """For each node, the number of arcs to the nearest origin, and that origin."""
        from scipy.sparse.csgraph import dijkstra

        hops, _, origin = dijkstra(
            self._matrix, indices=origins, unweighted=True, min_only=True, return_predecessors=True
        )
        return hops, origin

    def near_pairs(self) -> tuple[Positions, Positions, Floats]:
        """Node, other node and length: along each arc, and between the neighbours of a node."""
        nodes, others = self._matrix.nonzero()
        shared = nodes[1:] == nodes[:-1]
        left, right = others[:-1][shared], others[1:][shared]
        lengths = np.repeat([1.0, 2.0], [len(nodes), 2 * len(left)])
        return np.r_[nodes, left, right], np.r_[others, right, left], lengths


@lru_cache(maxsize=1)  # each run of a study draws the same network
def _laid_out(size: int, inlets: tuple[int, ...], outlets: tuple[int, ...]) -> Points:
    """Distances on the map follow those in the graph, as measured from a few pivot nodes."""
    graph = _Graph(Wiring(size, np.array(inlets, np.intp), np.array(outlets, np.intp)))
    if graph.size < 3:
        return np.arange(graph.size, dtype=np.complex128)
    pivots, hops = _pivots(graph)
    nodes, others, lengths = graph.near_pairs()
    points = _scaled_classically(hops)
    points /= np.abs(points[nodes] - points[others]).mean()
    points += _jitter(graph.size)

    # A pivot stands for the nodes around it.
    share = np.bincount(hops.argmin(axis=0))[:, np.newaxis]
    weights = np.minimum(share, hops) / np.maximum(hops, 1) ** 2
    total = weights.sum(axis=0) + np.bincount(nodes, lengths**-2)
    for _ in range(_ROUNDS):
        far = (weights * _at_distance(points, points[pivots, np.newaxis], hops)).sum(axis=0)
        points = (far + _weighted_targets(points, nodes, others, lengths)) / total
    return points


def _pivots(graph: _Graph) -> tuple[list[int], Floats]:
    """Nodes far from each other, and a row of distances for each."""
    count = min(graph.size, max(_FEWEST_PIVOTS, _PIVOT_DISTANCES // graph.size))
    pivots, rows, nearest = [], [], np.full(graph.size, np.inf)
    for _ in range(count):
        pivots.append(int(nearest.argmax()))
        rows.append(graph.nearest(np.array(pivots[-1:]))[0])
        nearest = np.minimum(nearest, rows[-1])
    return pivots, np.array(rows)


def _scaled_classically(hops: Floats) -> Points:
    """Multidimensional scaling, with the longest extent running east."""
    centred = hops**2 - (hops**2).mean(axis=0)
    centred -= centred.mean(axis=1, keepdims=True)
    axes = np.linalg.eigh(centred @ centred.T).eigenvectors
    return np.asarray((axes[:, -1] + 1j * axes[:, -2]) @ centred)


def _completed(network: Wiring, points: Points, given: NDArray[np.bool_]) -> Points:
    """Nodes without a position settle among their neighbours."""
    graph = _Graph(network)
    nodes, others, lengths = graph.near_pairs()
    spans = np.abs(points[network.inlets] - points[network.outlets])
    unit = np.median(spans[spans > 0]) if (spans > 0).any() else graph.size**-0.5
    anchors = points[graph.nearest(np.flatnonzero(given))[1]] / unit
    points = np.where(given, anchors, anchors + _jitter(graph.size))
    total = np.bincount(nodes, lengths**-2)
    for _ in range(_ROUNDS):
        targets = _weighted_targets(points, nodes, others, lengths) / total
        points = np.where(given, anchors, (points + targets) / 2)
    return np.asarray(points)


def _weighted_targets(
    points: Points, nodes: Positions, others: Positions, lengths: Floats
) -> Points:
    """For each node, the weighted sum of the points that are right for each of its pairs."""
    sums = np.zeros_like(points)
    np.add.at(sums, nodes, _at_distance(points[nodes], points[others], lengths) / lengths**2)
    return sums


def _at_distance(point: Points, anchor: Points, length: Floats) -> Points:
    offset = point - anchor
    return np.asarray(anchor + offset * (length / np.maximum(np.abs(offset), 1e-9)))


def _jitter(size: int) -> Points:
    """Separates nodes that the graph cannot tell apart, the same way every time."""
    return np.asarray(0.3 * np.exp(2j * np.pi * np.random.default_rng(0).random(size)))
