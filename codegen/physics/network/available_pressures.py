"""The pressures that a simulation has at its disposal, so that no missed limit buys it more."""

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.physics.context import Context
from gasnlp.codegen.physics.network.circuit import Role
from gasnlp.codegen.records.network import CompressorStation, ControlValve
from gasnlp.codegen.records.topology import connected_parts


def available_pressures(m: Context) -> Floats:
    """By node, the most that it can be given; infinite where its pressure merely results.

    Where the operator chooses the level of a zone, every maximum holds. Where a set point holds
    it, only that does, and the maxima of the entries whose flow is open.
    """
    instance, network = m.instance.widened(m.penalty.soft), m.instance.network
    size, supply, pressure = len(network.nodes), m.instance.supply, m.instance.pressure
    roles = m.circuit.roles[: len(network.arcs)]
    joins = np.isin(roles, (Role.PIPE, Role.LINK, Role.RESISTOR))
    zones = connected_parts(size, network.inlets[joins], network.outlets[joins])
    feeds, is_fixed = supply.upper > 0, pressure.lower == pressure.upper
    holds = is_fixed & (feeds | ~supply.fixed)
    ceilings = np.where(holds | (feeds & ~supply.fixed), instance.pressure.upper, np.inf)
    for place in np.flatnonzero(roles == Role.INLET):
        facility, outlet = network.arcs[place], network.outlets[place]
        if isinstance(facility, ControlValve) and facility.set_pressure is not None:
            holds[outlet], ceilings[outlet] = True, min(ceilings[outlet], facility.set_pressure)
        elif isinstance(facility, CompressorStation) and facility.set_ratio is not None:
            holds[outlet] = True
    return np.where(np.isin(zones, zones[holds]), ceilings, instance.pressure.upper)
