"""Making an instance: a nomination's bounds and settings are merged with the network's."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from operator import attrgetter

from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.errors import Problem
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.assumptions import Assumptions
from gasnlp.codegen.records.gas import Gas
from gasnlp.codegen.records.instance.atmosphere import (
    doubtful_gauge,
    with_barometric_limits,
)
from gasnlp.codegen.records.instance.conversion import (
    conversion_in,
    volume_of,
)
from gasnlp.codegen.records.instance.gases import (
    Weights,
    doubtful_gases,
    fed_flows,
    node_gases,
    stated_gases,
)
from gasnlp.codegen.records.instance.pressures import (
    crossed_pressures,
    meet_if_touching,
    pressure_bounds,
)
from gasnlp.codegen.records.instance.quality_limits import (
    blend_ranges,
    quality_limits,
    unmet_limits,
)
from gasnlp.codegen.records.instance.record import Instance
from gasnlp.codegen.records.instance.scales import Scales, scales_of
from gasnlp.codegen.records.instance.supplies import Supplies, supply_limits
from gasnlp.codegen.records.network import Arc, ControlValve, Facility, Network, Node
from gasnlp.codegen.records.nomination import ArcNomination, Nomination
from gasnlp.codegen.records.violations import ConstraintClass, Violation


def make_instance(
    network: Network,
    nomination: Nomination,
    assumptions: Assumptions | None = None,
    weigh: Weights = fed_flows,
) -> Instance:
    """Merge the bounds of both, spread rounding errors, and note what contradicts itself."""
    assumptions = assumptions or Assumptions()
    atmosphere = assumptions.atmosphere or network.atmosphere
    if atmosphere == "barometric":
        network, nomination = with_barometric_limits(network, nomination)
    doubts = (
        *doubtful_gases(network, nomination),
        *(() if atmosphere else doubtful_gauge(network, nomination)),
    )
    network = _with_nominated_arcs(network, nomination)
    by_node = nomination.of_nodes(network.node_index)
    nominated = {each: Bounds.of(map(attrgetter(each), by_node)) for each in Measure}
    limits = {each: Bounds.of(supply_limits(n, each) for n in network.nodes) for each in Measure}
    allowed = {each: nominated[each] & limits[each] for each in Measure}
    stated = stated_gases(network, nomination)
    mean_gas, gases = node_gases(network, stated, allowed, assumptions, weigh)
    technical, contract = pressure_bounds(network, nomination)
    supply = volume_of(allowed, mean_gas) * mean_gas.norm_density
    scales = scales_of(network, technical & contract, supply)
    meet_if_touching(technical, contract, scales)

    supplies = Supplies(network, conversion_in(network, gases, allowed), mean_gas, scales)
    supplies.settle(nominated, limits)
    instance = Instance(
        network=network,
        nomination=nomination,
        assumptions=assumptions,
        mean_gas=mean_gas,
        gases=gases,
        technical_pressure=technical,
        contract_pressure=contract,
        amounts=supplies.amounts,
        quality_limits=quality_limits(network, by_node, supply),
        contradictions=(
            *supplies.contradictions,
            *crossed_pressures(network, technical, contract),
            *_crossed_flows(network, mean_gas, scales),
        ),
        warnings=(
            *network.warnings,
            *nomination.warnings,
            *(Problem(note, nomination.file) for note in supplies.notes),
            *doubts,
        ),
        scales=scales,
    )
    blends = blend_ranges(instance.fed_gases)
    unmet = unmet_limits(network, instance.quality_limits, blends, supply)
    return replace(instance, contradictions=(*instance.contradictions, *unmet))


def with_nodes(instance: Instance, changed: Iterable[Node]) -> Instance:
    """Merged anew, with these nodes in place of those of the same ids."""
    by_id = {node.id: node for node in changed}
    nodes = tuple(by_id.get(node.id, node) for node in instance.network.nodes)
    return remerged(instance, replace(instance.network, nodes=nodes))


def remerged(
    instance: Instance, network: Network, nomination: Nomination | None = None
) -> Instance:
    """With the instance's assumptions and own rows."""
    made = make_instance(network, nomination or instance.nomination, instance.assumptions)
    return replace(made, own_rows=instance.own_rows)


def _with_nominated_arcs(network: Network, nomination: Nomination) -> Network:
    def changed(arc: Arc, nominated: ArcNomination) -> Arc:
        if isinstance(arc, ControlValve) and nominated.set_pressure is not None:
            written = {key: w for key, w in arc.written.items() if key != "set_pressure"}
            arc = replace(arc, set_pressure=nominated.set_pressure, written=written)
        if isinstance(arc, Facility) and nominated.set_temperature is not None:
            arc = replace(arc, set_temperature=nominated.set_temperature)
        if isinstance(arc, Facility) and nominated.has_heat_exchanger is not None:
            arc = replace(arc, has_heat_exchanger=nominated.has_heat_exchanger)
        return arc

    arcs = list(network.arcs)
    for name, nominated in nomination.arcs.items():
        if (position := network.arc_index.get(name)) is not None:  # else it is a candidate
            arcs[position] = changed(arcs[position], nominated)
    return network if tuple(arcs) == network.arcs else replace(network, arcs=tuple(arcs))


def _crossed_flows(network: Network, mean_gas: Gas, scales: Scales) -> list[Violation]:
    """Only of passive arcs: any other can be closed."""
    return [
        Violation(
            ConstraintClass.FLOW,
            arc.id,
            "flow_bounds",
            gap,
            "kg/s",
            text=f"flowMin of {arc.id} lies {gap:.6g} kg/s above its flowMax",
        )
        for arc in network.arcs
        if (gap := (arc.flow_min - arc.flow_max) * mean_gas.norm_density) > scales.flow_tolerance
        and not arc.states
    ]
