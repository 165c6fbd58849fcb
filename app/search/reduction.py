"""The network as the search sees it: fewer nodes, and one flow variable per chain of arcs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array, vstack
from scipy.sparse.csgraph import breadth_first_order

from gasnlp.codegen.algebra.arrays import Floats, Mask, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.records.decisions import Demand, State
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.parametric import ParametricSupply
from gasnlp.codegen.records.network import (
    Arc,
    DragLoss,
    Network,
    Pipe,
    Resistor,
    ShortPipe,
    Valve,
)
from gasnlp.codegen.records.nomination import Range
from gasnlp.codegen.records.own import readings
from gasnlp.codegen.records.topology import connected_parts, incidence
from gasnlp.codegen.records.violations import TOLERANCE

_NEGLIGIBLE = 1e-12
"""Of a parametric supply's rates, which are of the order 1: what rounding leaves of a sum of 0."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Reduction:
    """Nodes that always share their pressure form a *junction*; *links* join the junctions.

    The links are, in this order: *conduits* (pipes, drag resistors, and short pipes with flow
    limits), *switches* (the other remaining arcs) and one *feed* for each node whose supply is a
    range. Feeds start at an extra, last junction. Links that lie in the same cycles form a *chain*:
    their flows are `sign * chain flow + offset`. Chain 0 holds the bridges, whose flows are fixed.
    A parametric supply's load is the flow of one more, last link. Flows are in units of the
    instance's flow scale.
    """

    instance: Instance
    junction: Positions
    """Of each node."""
    arcs: tuple[Arc, ...]
    """The conduits and the switches."""
    conduits: int
    fed_nodes: Positions
    inlets: Positions
    outlets: Positions
    supply: Floats
    """The fixed supply of each junction."""
    chain: Positions
    sign: Floats
    offset: Floats
    states: Mapping[str, tuple[State, ...]]
    """Of each switchable arc: those that no rule forbids outright."""
    parametric: ParametricSupply | None
    trend: Floats
    """The change of each junction's fixed supply with the load."""

    @property
    def flow_unit(self) -> float:
        """In kg/s."""
        return self.instance.scales.flow

    @property
    def feeds(self) -> Positions:
        return np.arange(len(self.fed_nodes)) + len(self.arcs)

    def flow_limits(self, arc: Arc) -> Range:
        """Widened by the tolerance."""
        per_volume = self.instance.mean_gas.norm_density / self.flow_unit
        return Range(arc.flow_min * per_volume - TOLERANCE, arc.flow_max * per_volume + TOLERANCE)

    @property
    def junctions(self) -> int:
        return len(self.supply)

    @property
    def chains(self) -> int:
        return int(self.chain.max(initial=0)) + 1

    @property
    def switches(self) -> range:
        return range(self.conduits, len(self.arcs))

    @cached_property
    def link_index(self) -> Mapping[str, int]:
        return {arc.id: link for link, arc in enumerate(self.arcs)}

    @cached_property
    def balances(self) -> tuple[csr_array, Floats, Positions]:
        """Mass balances `matrix @ chain flows == right`, and a junction inside each.

        After the junctions' own come the sums over each area that conduits connect. They are
        redundant, but let bounds propagate past the area's loops.
        """
        size, links = self.junctions, len(self.inlets)
        area = connected_parts(size, self.inlets[: self.conduits], self.outlets[: self.conduits])
        outflow = incidence(size, self.inlets, self.outlets)
        spread = csr_array((self.sign, (np.arange(links), self.chain)), shape=(links, self.chains))
        summed = coo_array((np.ones(size), (area, np.arange(size)))).tocsr()
        matrix, right = outflow @ spread, self.supply - outflow @ self.offset
        if self.parametric:
            matrix -= csr_array(self.trend[:, None]) @ spread[[-1]]
        matrix = vstack([matrix, summed @ matrix], format="csr")
        matrix.data[abs(matrix.data) < size * _NEGLIGIBLE] = 0.0
        matrix.eliminate_zeros()
        inside = np.r_[np.arange(size), np.unique(area, return_index=True)[1]]
        return matrix, np.r_[right, summed @ right], inside

    def flows(self, chain_flows: Floats) -> Floats:
        return self.sign * chain_flows[self.chain] + self.offset

    def flow_bounds(self, chains: Bounds) -> Bounds:
        ends = self.flows(chains.lower), self.flows(chains.upper)
        return Bounds(np.minimum(*ends), np.maximum(*ends))

    def chain_flows(self, flows: Floats) -> Floats:
        total = np.bincount(self.chain, self.sign * (flows - self.offset), self.chains)
        return total / np.maximum(
            np.bincount(self.chain, self.sign**2, self.chains), _NEGLIGIBLE**2
        )

    def name(self, junction: int) -> str:
        """The id of a node in the junction: that of an entry or exit if there is one."""
        return self._names[junction]

    @cached_property
    def _names(self) -> list[str]:
        nodes, fed = self.instance.network.nodes, self.fed_nodes.tolist()
        names = [nodes[fed[0]].id if fed else "outside"] * self.junctions
        for node in sorted(range(len(nodes)), key=lambda n: (nodes[n].kind != "innode", -n)):
            names[self.junction[node]] = nodes[node].id
        return names

    def chain_names(self) -> Iterator[str]:
        """The id of a link in each."""
        first = dict(zip(self.chain[::-1].tolist(), range(len(self.chain))[::-1], strict=True))
        for chain in range(self.chains):
            yield self.link_name(first[chain]) if chain else "none"

    def link_name(self, link: int) -> str:
        if link < len(self.arcs):
            return self.arcs[link].id
        if link - len(self.arcs) == len(self.fed_nodes):
            return "the extra flow"
        return self.instance.network.nodes[int(self.fed_nodes[link - len(self.arcs)])].id


def reduce_network(instance: Instance, parametric: ParametricSupply | None = None) -> Reduction:
    network = instance.network
    states = _possible_states(network)
    merged = _is_merged(instance, states)
    junction = connected_parts(len(network.nodes), network.inlets[merged], network.outlets[merged])
    outside = int(junction.max()) + 1

    is_conduit = np.array([_is_conduit(arc) for arc in network.arcs], dtype=bool) & ~merged
    kept = np.r_[np.flatnonzero(is_conduit), np.flatnonzero(~is_conduit & ~merged)]
    arcs = tuple(network.arcs[position] for position in kept)
    fed = np.flatnonzero(~instance.supply.fixed)
    beyond = np.full(int(parametric is not None), outside)
    inlets = np.r_[junction[network.inlets[kept]], np.full(len(fed), outside), beyond]
    outlets = np.r_[junction[network.outlets[kept]], junction[fed], beyond]
    fixed_supply = np.where(instance.supply.fixed, instance.supply.lower, 0.0)
    by_node = (
        fixed_supply / instance.scales.flow,
        parametric.rate if parametric else 0 * fixed_supply,
    )
    supplies = np.array([np.bincount(junction, each, outside + 1) for each in by_node], float).T
    supplies[outside] = -supplies.sum(axis=0) if len(fed) else 0.0

    carries = [states.get(arc.id) != (State.CLOSED,) for arc in arcs] + [True] * len(fed)
    circulation, flows = _solve_on_tree(inlets, outlets, np.flatnonzero(carries), supplies)
    offset, trend = flows.T
    trend[len(trend) - len(beyond) :] = 1.0
    chain, sign = _chains(circulation, trend)
    return Reduction(
        instance=instance,
        junction=junction,
        arcs=arcs,
        conduits=int(is_conduit.sum()),
        fed_nodes=fed,
        inlets=inlets,
        outlets=outlets,
        supply=supplies[:, 0],
        chain=chain,
        sign=sign,
        offset=offset,
        states=states,
        parametric=parametric,
        trend=supplies[:, 1],
    )


def _chains(circulation: Positions, trend: Floats) -> tuple[Positions, Floats]:
    """Links in cycles share a chain if t moves them alike. The bridges that t moves share t's."""
    trend = np.where(abs(trend) > _NEGLIGIBLE * len(trend), trend, 0.0)
    sign = np.where(circulation == 0, trend, np.sign(circulation))
    along = np.where(circulation == 0, trend != 0, np.round(sign * trend / _NEGLIGIBLE))
    keys = np.c_[np.r_[0, abs(circulation)], np.r_[0, along].astype(np.intp)]
    return np.unique(keys, axis=0, return_inverse=True)[1].ravel()[1:], sign


def _throughput(instance: Instance) -> float:
    entering = np.maximum(instance.supply.upper, 0).sum()
    leaving = np.maximum(-instance.supply.lower, 0).sum()
    return float(min(entering, leaving))


def _is_conduit(arc: Arc) -> bool:
    is_drag = isinstance(arc, Resistor) and isinstance(arc.loss, DragLoss) and not arc.density
    return is_drag or isinstance(arc, Pipe | ShortPipe)


def _demands(network: Network) -> list[Demand]:
    return [d for group in network.rules for option in group.alternatives for d in option.demands]


def _possible_states(network: Network) -> dict[str, tuple[State, ...]]:
    states = {arc.id: arc.states for arc in network.switchable}
    for group in network.rules:
        if len(group.alternatives) == 1:
            for demand in group.alternatives[0].demands:
                states[demand.arc] = tuple(s for s in states[demand.arc] if s in demand.states)
    return states


def _is_merged(instance: Instance, states: Mapping[str, tuple[State, ...]]) -> Mask:
    """Short pipes and valves that stay open, unless their flow is restricted or read."""
    kept = {demand.arc for demand in _demands(instance.network) if demand.direction}
    kept |= {x for row in instance.own_rows for what, x in readings(row.formula) if what == "flow"}
    volume = (
        max(_throughput(instance), instance.scales.flow_tolerance) / instance.mean_gas.norm_density
    )
    return np.array(
        [
            (
                isinstance(arc, ShortPipe)
                or (isinstance(arc, Valve) and states[arc.id] == (State.OPEN,))
            )
            and arc.id not in kept
            and min(-arc.flow_min, arc.flow_max) >= volume
            for arc in instance.network.arcs
        ],
        dtype=bool,
    )


def _solve_on_tree(
    inlets: Positions, outlets: Positions, links: Positions, supply: Floats
) -> tuple[Positions, Floats]:
    """A random circulation, and flows that carry each column of supplies along a spanning forest.

    The circulation is in large integers, so two links have the same amount of it exactly if they
    lie in the same cycles.
    """
    children, parents, branches = _spanning_forest(len(supply), inlets, outlets, links)
    chords = np.setdiff1d(links, branches)
    circulation = np.zeros(len(inlets), dtype=np.intp)
    circulation[chords] = np.random.default_rng(0).integers(1, 2**48, len(chords))
    circulating = np.zeros(len(supply), dtype=np.intp)
    np.add.at(circulating, outlets, circulation)
    np.subtract.at(circulating, inlets, circulation)
    surplus, flow = supply.copy(), np.zeros((len(inlets), supply.shape[1]))
    for child, parent, link in np.c_[children, parents, branches][::-1].tolist():
        outward = 1 if inlets[link] == child else -1
        circulation[link], flow[link] = outward * circulating[child], outward * surplus[child]
        circulating[parent] += circulating[child]
        surplus[parent] += surplus[child]
    return circulation, flow


def _spanning_forest(
    size: int, inlets: Positions, outlets: Positions, links: Positions
) -> tuple[Positions, Positions, Positions]:
    """Children, their parents and the links between, breadth first from each part's last junction.

    Each link is a vertex too, which tells parallel ones apart. One more vertex joins the roots.
    """
    parts, top = connected_parts(size, inlets[links], outlets[links]), size + len(inlets)
    roots = size - 1 - np.unique(parts[::-1], return_index=True)[1]
    junctions = np.r_[inlets[links], outlets[links], roots]
    others = np.r_[size + links, size + links, np.full(len(roots), top)]
    graph = csr_array((np.ones(len(others)), (junctions, others)), shape=(top + 1, top + 1))
    order, before = breadth_first_order(graph, top, directed=False)
    children = order[(order < size) & (before[order] != top)]
    return children, before[before[children]], before[children] - size
