"""The signs that the flows must have, before a model exists. Arrays span all arcs."""

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.formulation import Formulation
from gasnlp.codegen.physics.network.circuit import ONE_WAY, Circuit, Role
from gasnlp.codegen.records.decisions import Decisions
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.topology import bridge_flows
from gasnlp.codegen.records.violations import ConstraintClass

_NOISE = 1e-9
"""In units of the flow scale."""


def demanded_signs(circuit: Circuit, decisions: Decisions) -> Floats:
    """By the decisions: 1, -1, or 0 for either way."""
    network = circuit.network
    demanded = np.zeros(len(circuit.arc_labels))
    for arc in network.switchable:
        demanded[network.arc_index[arc.id]] = decisions[arc.id].direction
    demanded[np.isin(circuit.roles, ONE_WAY)] = 1
    return demanded


def known_signs(
    instance: Instance, circuit: Circuit, decisions: Decisions, formulation: Formulation
) -> Floats:
    """1, -1 or 0 where the formulation, the decisions or the supplies settle it; NaN elsewhere."""
    signs = np.array([formulation.directions.get(arc, np.nan) for arc in circuit.arc_labels], float)
    if np.isnan(signs).any() and _supplies_hold(instance, formulation):
        signs = np.where(np.isnan(signs), _bridge_signs(instance, circuit), signs)
    demanded = demanded_signs(circuit, decisions)
    return np.where(np.isnan(signs) & (demanded != 0), demanded, signs)


def _supplies_hold(instance: Instance, formulation: Formulation) -> bool:
    return not (
        formulation.selection.has(aspects.FUEL_GAS)
        or instance.heat_power.limited.any()
        or (instance.mass_flow.limited.any() and instance.densities_differ)
        or formulation.penalty.loosens(ConstraintClass.SUPPLY)
        or formulation.penalty.loosens(ConstraintClass.BALANCE)
    )


def _bridge_signs(instance: Instance, circuit: Circuit) -> Floats:
    is_open = circuit.roles != Role.CLOSED
    inside = (0, len(circuit.node_labels) - len(instance.network.nodes))
    supply = Bounds(np.pad(instance.supply.lower, inside), np.pad(instance.supply.upper, inside))
    flows = bridge_flows(circuit.inlets[is_open], circuit.outlets[is_open], supply)
    noise = _NOISE * instance.scales.flow
    forward, backward = flows.lower > -noise, flows.upper < noise
    signs = np.full(len(is_open), np.nan)
    signs[is_open] = np.where(forward | backward, 1.0 * forward - backward, np.nan)
    return signs
