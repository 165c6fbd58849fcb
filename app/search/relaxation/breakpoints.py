"""Where the MILPs touch the curved laws. More breakpoints make a finer model."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.sparse import diags_array, identity
from scipy.sparse.linalg import spsolve

from gasnlp.codegen.algebra.arrays import Floats, Mask, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.records.topology import incidence
from gasnlp.search.presolve.domain import Domain

_CLOSEST = 1e-3
"""In units of flow, between two breakpoints."""
_NARROWING = 0.125
"""The share of a segment that is left of it once it has got neighbours."""
_NEAR_LIMIT = 0.7
"""A limit of velocity gets a tangent from the start where the first flows use this much of it."""
_BRACKETED, _BRACKET_ERROR = 12, 4.0
"""So many chains are bracketed, where a tangent is off by so many units of pressure. On GasLib-582,
that spares most proofs all refinement, with any error from 1.5 to 25."""


@dataclass(frozen=True)
class Segments:
    """The pieces of all chains' flow ranges, sorted by chain. Each lies around one breakpoint."""

    chain: Positions
    flow: Floats
    below: Floats
    above: Floats

    def pairs(self, chain_of_conduit: Positions) -> tuple[Positions, Positions]:
        """Each conduit with each segment of its chain."""
        first = np.searchsorted(self.chain, chain_of_conduit)
        count = np.searchsorted(self.chain, chain_of_conduit, side="right") - first
        conduits = np.repeat(np.arange(len(count)), count)
        return conduits, np.arange(count.sum()) + (first - count.cumsum() + count)[conduits]


class Breakpoints:
    """Flows for each chain of conduits, and pressures for each limit of velocity or volume."""

    def __init__(self, domain: Domain, chain_flows: Floats | None = None) -> None:
        reduction, limits = domain.reduction, domain.volume_limits
        flows = natural_flows(domain) if chain_flows is None else chain_flows
        chains = np.unique(reduction.chain[: reduction.conduits])
        self._flows = {int(chain): [float(flows[chain])] for chain in chains}
        self.tangents: list[tuple[int, float]] = []
        """An end among the domain's volume limits, and a pressure."""
        at_ends, flow = domain.pressure[limits.junctions], abs(reduction.flows(flows)[limits.links])
        needed = limits.least_pressure(flow, at_ends)
        for end in np.flatnonzero(needed > _NEAR_LIMIT * at_ends.middle).tolist():
            self.tangents.append((end, float(needed[end])))

    @classmethod
    def halving(cls, domain: Domain, region: Mask) -> Breakpoints:
        """Each chain in the middle of its range, or if that is loose here, of its two halves."""
        reduction, flow = domain.reduction, domain.chain_flow
        halved, errors = cls(domain, flow.middle), tangent_errors(domain)
        for chain in halved._flows.keys() & reduction.chain[region[reduction.inlets]].tolist():
            if errors[chain] > _BRACKET_ERROR / 2:
                halved._flows[chain] = list(flow.lower[chain] + flow.width[chain] * np.r_[1, 3] / 4)
        return halved

    def bracket(self, domain: Domain) -> None:
        """Add a breakpoint to each side of the first, in the chains whose lines are the loosest."""
        step, (least, most) = trust_radius(domain, _BRACKET_ERROR), domain.chain_flow.ends
        span = (most - least) / step
        for chain in sorted(self._flows, key=lambda chain: -span[chain])[:_BRACKETED]:
            known = self._flows[chain]
            if span[chain] > 2:
                sides = known[0] - step[chain], known[0] + step[chain]
                known += [float(flow) for flow in sides if least[chain] < flow < most[chain]]

    def add(self, chain: int, flow: float, within: Bounds) -> bool:
        """At the flow. If there is one already, its segment is too wide, and gets neighbours."""
        known = self._flows[chain]
        new = [flow]
        if min(abs(flow - other) for other in known) <= _CLOSEST:
            below = max([x for x in known if x < flow - _CLOSEST], default=within.lower[chain])
            above = min([x for x in known if x > flow + _CLOSEST], default=within.upper[chain])
            new = [flow + _NARROWING * (end - flow) for end in (below, above)]
            new = [x for x in new if abs(x - flow) > 2 * _CLOSEST]
        known += new
        return bool(new)

    def follow(self, chain_flows: Floats, radius: Floats) -> Floats:
        """Move each chain's closest breakpoint to its flow if within its radius, or add one.

        Returns the distances to the closest ones, by chain.
        """
        distance = np.zeros(len(chain_flows))
        for chain, known in self._flows.items():
            flow = float(chain_flows[chain])
            closest = min(known, key=lambda other: abs(other - flow))
            distance[chain] = abs(closest - flow)
            if distance[chain] <= radius[chain]:
                known.remove(closest)
            known.append(flow)
        return distance

    def segments(self, chain_flow: Bounds) -> Segments:
        rows = []
        for chain, known in self._flows.items():
            least, most = sorted((chain_flow.lower[chain], chain_flow.upper[chain]))
            inside = sorted({min(max(flow, least), most) for flow in known})
            edges = [least, *((a + b) / 2 for a, b in pairwise(inside)), most]
            rows += [(chain, q, q - edges[i], edges[i + 1] - q) for i, q in enumerate(inside)]
        chains, flow, below, above = np.reshape(rows, (-1, 4)).T
        return Segments(chains.astype(np.intp), flow, below, above)


def trust_radius(domain: Domain, error: float) -> Floats:
    """By chain: how far from a breakpoint its tangent is off by `error` units of pressure."""
    reduction = domain.reduction
    conduits = domain.conduits.links
    stiffness = domain.law.stiffness * reduction.sign[conduits] ** 2
    return np.sqrt(
        error / (np.bincount(reduction.chain[conduits], stiffness, reduction.chains) + 1e-9)
    )


def tangent_errors(domain: Domain) -> Floats:
    """By chain, in units of pressure: of the tangent in the middle of its range, at the ends."""
    return (domain.chain_flow.width / 2 / trust_radius(domain, error=1.0)) ** 2


def natural_flows(domain: Domain) -> Floats:
    """Chain flows as they would spread by themselves, with every switch open that can be.

    Each step solves the network as a linear one, whose resistances follow from the last flows.
    """
    reduction, bounds = domain.reduction, domain.flow
    bounds = Bounds.between(bounds.lower, bounds.upper)
    outflow = incidence(reduction.junctions, reduction.inlets, reduction.outlets)
    resistance = np.full(len(reduction.inlets), 1e-7)
    resistance[: reduction.conduits] += domain.law.stiffness
    flow, is_fixed = np.clip(0.0, bounds.lower, bounds.upper), bounds.width < 1e-2
    supply, size = reduction.supply, np.ones(len(flow))
    if reduction.parametric:
        flow[-1] = bounds.lower[-1]
        is_fixed[-1], supply = True, supply + flow[-1] * reduction.trend
    grounding = 1e-6 * identity(reduction.junctions)
    for _ in range(8):
        conductance = np.where(is_fixed, 0.0, 1 / (resistance * size))
        laplacian = outflow @ diags_array(conductance) @ outflow.T + grounding
        missing = supply - outflow @ (flow * is_fixed)
        wanted = flow * is_fixed + conductance * (outflow.T @ spsolve(laplacian.tocsc(), missing))
        flow = wanted.clip(bounds.lower, bounds.upper)
        is_fixed |= (flow != wanted) & (np.arange(len(flow)) >= reduction.conduits)
        size = (size + abs(flow)) / 2 + 1e-2
    return reduction.chain_flows(flow)
