"""Ending flow that circles through passive arcs, with nothing to drive it.

Isothermal gas of one kind flows from a higher ∫ dp/ρ + g h to a lower, and so never in a circle.
A solver leaves such flow in loops of links and wide-open regulators, where it costs nothing, and a
trace of it in loops of sloped pipes, where the formulas' errors do not quite cancel.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import hstack

from gasnlp.codegen.algebra.arrays import Floats, Mask, Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics.context import FLOW
from gasnlp.codegen.physics.network.circuit import Circuit, Role
from gasnlp.codegen.records.topology import connected_parts, incidence, on_cycles
from gasnlp.solving.stages.stage import Stage

_DOWNHILL = Role.PIPE, Role.INLET, Role.REGULATOR, Role.OUTLET
_HARMLESS = 0.5
"""The share of a row's tolerance that ending a circulation may use up."""


def without_circulation(stage: Stage) -> Stage:
    """With the smallest flows that keep the balances, as far as the audit agrees."""
    circuit, flows = stage.circuit, stage.levels(FLOW)
    if not np.isfinite(flows).all():
        return stage
    links = np.isin(circuit.roles, (Role.LINK, Role.FREE))
    size = len(circuit.node_labels)
    parts = connected_parts(size, circuit.inlets[links], circuit.outlets[links])
    circling = _circling(circuit, flows, parts[circuit.inlets], parts[circuit.outlets])
    has_loops = links.sum() > size - parts.max() - 1
    # Links may take any route, while other flows may only shrink.
    shrinking = Bounds(np.minimum(flows, 0), np.maximum(flows, 0))
    bounds = stage.flow_bounds.where(links, stage.flow_bounds & shrinking)
    for arcs in [links | circling] * bool(circling.any()) + [links] * bool(has_loops):
        smallest = _smallest_flows(circuit, flows, arcs, bounds, stage.instance.scales.flow)
        levels = stage.levels_with(smallest)
        cleaned = replace(stage, solution=replace(stage.solution, levels=levels))
        if cleaned.audit.worst <= max(stage.audit.worst, _HARMLESS):
            return cleaned
    return stage


def _circling(circuit: Circuit, flows: Floats, inlets: Positions, outlets: Positions) -> Mask:
    """The pipes, resistors and regulators whose gas may come back, between groups of linked nodes.

    A resistor does not weigh its gas, so one that climbs is a drive in the model's eyes.
    """
    network, carrying = circuit.network, np.isin(circuit.roles, _DOWNHILL)
    level = np.flatnonzero(network.heights[network.inlets] == network.heights[network.outlets])
    carrying[level] |= circuit.roles[level] == Role.RESISTOR
    carrying &= flows != 0
    origins, targets = np.where(flows > 0, [inlets, outlets], [outlets, inlets])
    cyclic = on_cycles(len(circuit.node_labels), origins[carrying], targets[carrying])
    return np.asarray(carrying & ((cyclic[origins] & cyclic[targets]) | (origins == targets)))


def _smallest_flows(
    circuit: Circuit, flows: Floats, arcs: Mask, bounds: Bounds, scale: float
) -> Floats:
    """min Σ |q| over those arcs, with each q split into a forward and a backward part."""
    import highspy  # late, as it is a whole solver

    outflow = incidence(len(circuit.node_labels), circuit.inlets[arcs], circuit.outlets[arcs])
    rows, balances = hstack([outflow, -outflow], format="csr"), outflow @ flows[arcs] / scale
    lower, upper = bounds.lower[arcs] / scale, bounds.upper[arcs] / scale
    count = 2 * len(lower)
    lp = highspy.Highs()
    lp.silent()
    lp.addVars(count, np.r_[lower, -upper].clip(min=0), np.r_[upper, -lower].clip(min=0))
    lp.changeColsCost(count, np.arange(count), np.ones(count))
    lp.addRows(len(balances), balances, balances, rows.nnz, rows.indptr, rows.indices, rows.data)
    lp.run()
    smallest = flows.copy()
    if lp.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        forward, backward = np.reshape(lp.getSolution().col_value, (2, -1))
        smallest[arcs] = scale * (forward - backward)
    return smallest
