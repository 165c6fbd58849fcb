"""A design as a result lists it."""

from collections.abc import Collection

from gasnlp.codegen.formats.elements.kinds import kind_of
from gasnlp.codegen.physics.goals.construction import costs_in
from gasnlp.codegen.records.network import Network
from gasnlp.results.result import BuiltArc


def built_arcs(network: Network, design: Collection[str]) -> tuple[BuiltArc, ...]:
    costs = costs_in(network)
    return tuple(
        BuiltArc(id=a.id, type=kind_of(a).name, inlet=a.inlet, outlet=a.outlet, cost=costs[a.id])
        for a in network.candidates
        if a.id in design
    )
