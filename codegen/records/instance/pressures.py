"""The nodes' pressure limits, from the network, its pipes and the nomination."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.records.instance.scales import Scales
from gasnlp.codegen.records.network import Network, Pipe
from gasnlp.codegen.records.nomination import Nomination
from gasnlp.codegen.records.violations import ConstraintClass, Violation


def pressure_bounds(network: Network, nomination: Nomination) -> tuple[Bounds, Bounds]:
    by_node = nomination.of_nodes(network.node_index)
    own = Bounds.of((node.pressure_min, node.pressure_max) for node in network.nodes)
    nominated = Bounds.of(each.pressure for each in by_node)
    replaced = np.array([each.replaces_pressure for each in by_node], dtype=bool)
    own.lower[replaced & np.isfinite(nominated.lower)] = -np.inf
    own.upper[replaced & np.isfinite(nominated.upper)] = np.inf
    technical = own & nominated
    contract = Bounds.of(each.contract_pressure for each in by_node)

    def cap(bounds: Bounds, limits: Mapping[int, float]) -> None:
        for ends in (network.inlets, network.outlets):
            np.minimum.at(bounds.upper, ends[list(limits)], list(limits.values()))

    pipes = enumerate(network.arcs)
    cap(technical, {place: arc.pressure_max for place, arc in pipes if isinstance(arc, Pipe)})
    index = network.arc_index
    listed = {index[name]: each for name, each in nomination.arcs.items() if name in index}
    cap(technical, {place: each.pressure_max for place, each in listed.items()})
    cap(contract, {place: each.contract_pressure_max for place, each in listed.items()})
    return technical, contract


def meet_if_touching(technical: Bounds, contract: Bounds, scales: Scales) -> None:
    """Bounds that cross by a rounding error meet at the upper one."""
    both = technical & contract
    touching = both.fixed & (both.lower - both.upper <= scales.pressure_tolerance)
    for bounds in (technical, contract):
        bounds.lower[touching] = np.minimum(bounds.lower, both.upper)[touching]


def crossed_pressures(network: Network, technical: Bounds, contract: Bounds) -> list[Violation]:
    both = technical & contract
    return [
        Violation(
            ConstraintClass.PRESSURE
            if technical.lower[node] > technical.upper[node]
            else ConstraintClass.CONTRACT_PRESSURE,
            network.nodes[node].id,
            "pressure_bounds",
            float(both.lower[node] - both.upper[node]),
            "bar",
            text=f"the lowest pressure at {network.nodes[node].id} lies above its highest",
        )
        for node in np.flatnonzero(both.lower > both.upper)
    ]
