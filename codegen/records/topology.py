"""Parts, cycles, distances and bridges of a graph given as arrays.

The searches are SciPy's. It has none for bridges, which are read from its depth-first tree here.
"""

import numpy as np
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components, depth_first_order, dijkstra

from gasnlp.codegen.algebra.arrays import Floats, Mask, Positions
from gasnlp.codegen.algebra.bounds import Bounds


def connected_parts(size: int, inlets: Positions, outlets: Positions) -> Positions:
    """For each of `size` nodes, the number of its connected part."""
    graph = _graph(size, inlets, outlets)
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.intp)


def on_cycles(size: int, inlets: Positions, outlets: Positions) -> Mask:
    """The nodes to which a walk along the arcs' direction can return from another node."""
    parts = connected_components(_graph(size, inlets, outlets), connection="strong")[1]
    return np.asarray(np.bincount(parts)[parts] > 1)


def reached(size: int, inlets: Positions, outlets: Positions, origins: Positions) -> Mask:
    """The nodes to which a walk along the arcs' direction leads from any of the origins."""
    steps: Floats = dijkstra(_graph(size, inlets, outlets), indices=origins, min_only=True)
    return np.isfinite(steps)


def distances(
    size: int, inlets: Positions, outlets: Positions, origins: Positions, lengths: Floats | int = 1
) -> Floats:
    """Of each node from the nearest origin, along the arcs or against them."""
    graph = _graph(size, inlets, outlets, lengths)
    return np.asarray(dijkstra(graph, directed=False, indices=origins, min_only=True))


def _graph(
    size: int, inlets: Positions, outlets: Positions, lengths: Floats | int = 1
) -> coo_array:
    return coo_array((lengths * np.ones(len(inlets)), (inlets, outlets)), shape=(size, size))


def incidence(size: int, inlets: Positions, outlets: Positions) -> csr_array:
    """The matrix that turns arc flows into each node's net outflow."""
    arcs = np.arange(len(inlets))
    signs = np.repeat([1.0, -1.0], len(inlets))
    return csr_array(
        (signs, (np.r_[inlets, outlets], np.r_[arcs, arcs])), shape=(size, len(inlets))
    )


def bridge_flows(inlets: Positions, outlets: Positions, supply: Bounds) -> Bounds:
    """Bounds on the flow of each arc whose removal would cut the graph; other arcs get none."""
    size = len(supply.lower)
    parts = connected_parts(size, inlets, outlets)
    roots = np.unique(parts, return_index=True)[1]
    forest = _graph(size + 1, np.r_[inlets, np.full(len(roots), size)], np.r_[outlets, roots])
    order, parents = depth_first_order(forest, size, directed=False)
    visited = np.argsort(order)
    is_downward = visited[inlets] < visited[outlets]
    upper_ends, lower_ends = np.where(is_downward, [inlets, outlets], [outlets, inlets])

    # In a depth-first tree every arc joins a node to an ancestor. Summed over a subtree, these
    # are the arcs that leave it and the least and most that it supplies.
    leaving = np.bincount(lower_ends, minlength=size) - np.bincount(upper_ends, minlength=size)
    sums = np.pad(np.c_[leaving, supply.lower, supply.upper], ((0, 1), (0, 0)))
    for node in order[:0:-1].tolist():
        sums[parents[node]] += sums[node]
    count, least, most = sums[lower_ends].T
    _, all_least, all_most = sums[roots[parts[lower_ends]]].T
    is_bridge = (count == 1) & (parents[lower_ends] == upper_ends)

    # What leaves a subtree is what it supplies, and what the rest takes.
    with np.errstate(invalid="ignore"):  # inf - inf is NaN, which is no bound
        upward = Bounds(np.fmax(least, most - all_most), np.fmin(most, least - all_least))
    unlimited = Bounds(np.full(len(inlets), -np.inf), np.full(len(inlets), np.inf))
    return (-upward).where(is_downward, upward).where(is_bridge, unlimited)
