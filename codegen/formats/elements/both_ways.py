"""A station that compresses in both directions: one arc for each, of which at most one is open."""

from collections.abc import Set
from dataclasses import replace

from gasnlp.codegen.formats.vocabulary import GROUPS, field_of
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.decisions import Alternative, DecisionGroup, Demand, State
from gasnlp.codegen.records.network import REVERSE, CompressorStation

BOTH_WAYS = field_of("both_ways", GROUPS["station"])
_OPPOSITE = {
    f"{measure}_{side}": f"{measure}_{other}"
    for measure in (*Measure, "operating_flow")
    for side, other in (("min", "max"), ("max", "min"))
}


def both_ways(
    station: CompressorStation, states: Set[State]
) -> tuple[list[CompressorStation], DecisionGroup]:
    """The two arcs and their rule. `states` are those that the station as a whole may take.

    Of a candidate, one direction is built.
    """
    if station.is_candidate:
        station = replace(station, choice=station.choice or station.id)
    reverse = replace(
        station,
        id=station.id + REVERSE,
        inlet=station.outlet,
        outlet=station.inlet,
        fuel_node=(station.fuel_node or station.inlet) if station.machinery else None,
        has_bypass=False,
        written={_OPPOSITE.get(key, key): quote for key, quote in station.written.items()},
        **{key: 0.0 - getattr(station, other) for key, other in _OPPOSITE.items()},
    )
    closed, active = frozenset({State.CLOSED}), frozenset({State.ACTIVE})
    forward = Demand(station.id, frozenset(states)), Demand(reverse.id, closed)
    backward = Demand(station.id, closed), Demand(reverse.id, active)
    options = [Alternative("forward", forward), Alternative("backward", backward)]
    possible = tuple(options if State.ACTIVE in states else options[:1])
    return [station, reverse], DecisionGroup(f"direction of {station.id}", possible)
