"""Start values for pressures and flows that no earlier solution supplies."""

from dataclasses import dataclass
from math import log10

import numpy as np
from scipy.sparse import diags_array, identity
from scipy.sparse.linalg import spsolve

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.algebra.point import Point
from gasnlp.codegen.physics.network.circuit import Circuit, Role
from gasnlp.codegen.physics.network.usual_pressures import (
    USUAL_PRESSURE,
    has_free_level,
    usual_range,
)
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.topology import incidence

_DIGITS = 3
"""Of a flow in units of its scale. More would only lengthen the data files."""


@dataclass(frozen=True)
class Guess:
    """Over the circuit's nodes and arcs."""

    pressure: Floats
    flow: Floats
    supply: Floats


def first_guess(instance: Instance, circuit: Circuit, start: Point) -> Guess:
    network = instance.network
    inside = (0, len(circuit.node_labels) - len(network.nodes))
    bounds = instance.supply
    supply = start.at("supply", circuit.node_labels[: len(network.nodes)], bounds.middle)
    supply = np.pad(np.clip(supply, bounds.lower, bounds.upper), inside)

    pressure = start.at("p", circuit.node_labels, np.pad(_well_within(instance), inside))
    for node, progress in circuit.progress.items():
        facility = network.arc_index[circuit.node_owners[node].id]
        before, after = pressure[network.inlets[facility]], pressure[network.outlets[facility]]
        pressure[node] = before + progress * (after - before)

    flow = start.at("q", circuit.arc_labels)
    if np.isnan(flow).any():
        for arc, share in circuit.flow_shares.items():
            flow[arc] = share * flow[network.arc_index[circuit.arc_owners[arc].id]]
        flow = _balanced(circuit, np.nan_to_num(flow), supply)
        flow = np.round(flow, _DIGITS - round(log10(instance.scales.flow))) + 0.0
    return Guess(pressure, flow, supply)


def _well_within(instance: Instance) -> Floats:
    bounds = usual_range(instance)
    margin = bounds.width / 5
    within = np.clip(USUAL_PRESSURE, bounds.lower + margin, bounds.upper - margin)
    return np.where(has_free_level(instance), bounds.upper, within)


def _balanced(circuit: Circuit, flow: Floats, supply: Floats) -> Floats:
    """The flow, changed by least squares so that it meets the supplies. Links give way first."""
    flow = np.where(circuit.roles == Role.CLOSED, 0, flow)
    outflow = incidence(len(supply), circuit.inlets, circuit.outlets)
    missing = supply - outflow @ flow
    ease = np.select([circuit.roles == Role.CLOSED, circuit.roles == Role.LINK], [0, 100.0], 1.0)
    spread = diags_array(ease) @ outflow.T
    laplacian = outflow @ spread + 1e-9 * identity(len(supply))
    potentials = np.atleast_1d(spsolve(laplacian.tocsc(), missing))
    return np.asarray(flow + spread @ potentials)
