"""The pressures that a simulation has at its disposal, so that no missed limit buys it more."""

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats, Positions
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.network.circuit import Role
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.network import CompressorStation, ControlValve
from gasnlp.codegen.records.topology import connected_parts


def fixed_pressures(instance: Instance) -> Floats:
    """By node, NaN where it has none. One that is stated holds even against another limit."""
    nodes, both = instance.network.nodes, instance.pressure
    fixed = np.where(both.lower == both.upper, both.lower, np.nan)
    for place in np.flatnonzero(both.lower > both.upper):
        node, wish = nodes[place], instance.nomination.of_node(nodes[place].id)
        stated = wish.pressure, wish.contract_pressure, (node.pressure_min, node.pressure_max)
        binding = (lower for lower, upper in stated if lower == upper and lower in both[place].ends)
        fixed[place] = next(binding, np.nan)
    return fixed


def pressure_zones(m: Context) -> Positions:
    """By node, the number of its part between closed arcs and active facilities."""
    network = m.instance.network
    joins = np.isin(m.circuit.roles[: len(network.arcs)], (Role.PIPE, Role.LINK, Role.RESISTOR))
    return connected_parts(len(network.nodes), network.inlets[joins], network.outlets[joins])


def available_pressures(m: Context) -> Floats:
    """By node, the most that it can be given; infinite where its pressure merely results.

    Where the operator chooses the level of a zone, every maximum holds. Where a set point holds
    it, only that does, and the maxima of the entries whose flow is open.
    """
    network, supply, fixed = m.instance.network, m.instance.supply, fixed_pressures(m.instance)
    maxima, zones = m.instance.widened(m.penalty.soft).pressure.upper, pressure_zones(m)
    roles = m.circuit.roles[: len(network.arcs)]
    feeds = supply.upper > 0
    holds = np.isfinite(fixed) & (feeds | ~supply.fixed)
    ceilings = np.select([holds, feeds & ~supply.fixed], [fixed, maxima], np.inf)
    for place in np.flatnonzero(roles == Role.INLET):
        facility, outlet = network.arcs[place], network.outlets[place]
        if isinstance(facility, ControlValve) and facility.set_pressure is not None:
            holds[outlet], ceilings[outlet] = True, min(ceilings[outlet], facility.set_pressure)
        elif isinstance(facility, CompressorStation) and facility.set_ratio is not None:
            holds[outlet] = True
    return np.where(np.isin(zones, zones[holds]), ceilings, maxima)
