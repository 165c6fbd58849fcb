"""What one stage's solution settles for the next: directions, heat exchangers and grids."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gasnlp.codegen.algebra.arrays import Floats
from gasnlp.codegen.physics import Formulation, Point, Selection
from gasnlp.codegen.physics.context import FLOW, SUPPLY
from gasnlp.codegen.physics.network.circuit import Circuit
from gasnlp.codegen.physics.point.multipliers import prices
from gasnlp.codegen.records.instance.scales import Scales
from gasnlp.codegen.records.network import ControlValve, Network, Pipe
from gasnlp.codegen.records.topology import connected_parts
from gasnlp.solving.stages.stage import Stage

NO_FLOW = 1e-4
PRESSURE_SETTLED = 1e-3
FLOW_SETTLED = 1e-2
"""Like all flows and pressures here, in units of the instance's scales."""
NEAR = 1000
"""Tolerances: 0.1 bar on a transport network. A first grid or a fixed direction may cause that."""

_NOISE = 1e-6
_UNSURE_FLOW = 0.5
"""Below it, an arc that was released keeps its smoothed direction."""
_CLEARLY_SWITCHED = 2.0
"""K from its set temperature at which a heat exchanger is fixed on or off."""


def following(previous: Stage, selection: Selection) -> Formulation:
    """The formulation that takes `previous` on to a more detailed selection."""
    return replace(
        previous.formulation,
        selection=selection,
        directions=_directions(previous) if selection.tracks_anything else {},
        exchangers=_exchangers(previous),
        proximal=True,
    )


def directions_at(point: Point, circuit: Circuit, scales: Scales) -> dict[str, int]:
    """Of the circuit's arcs that the point has a flow for."""
    flows = point.at(FLOW.name, circuit.arc_labels) / scales.flow
    signs = _signs(circuit, flows, point.at(SUPPLY.name, circuit.node_labels, 0.0) / scales.flow)
    return {
        label: int(sign)
        for label, sign in zip(circuit.arc_labels, signs, strict=True)
        if not np.isnan(sign)
    }


def _directions(stage: Stage) -> dict[str, int]:
    circuit, scale = stage.circuit, stage.instance.scales.flow
    flows = stage.levels(FLOW) / scale
    signs = _signs(circuit, flows, stage.levels(SUPPLY) / scale).astype(int).tolist()
    was_tracking = stage.selection.tracks_anything
    return {
        label: sign
        for label, sign, flow in zip(circuit.arc_labels, signs, flows.tolist(), strict=True)
        if not was_tracking or label in stage.formulation.directions or abs(flow) > _UNSURE_FLOW
    }


def _signs(circuit: Circuit, flows: Floats, supplies: Floats) -> Floats:
    still = np.abs(flows) < NO_FLOW
    parts = connected_parts(len(supplies), circuit.inlets[~still], circuit.outlets[~still])
    if np.abs(np.bincount(parts, supplies)).max() > 2 * _NOISE:
        still = np.abs(flows) < _NOISE  # some node is nominated a tiny flow, and must get it
    return np.where(still, 0.0, np.sign(flows))


def _exchangers(stage: Stage) -> dict[str, bool]:
    return {
        facility.id: (too_cold > 0) == isinstance(facility, ControlValve)
        for facility, too_cold in stage.exchanger_gaps
        if abs(too_cold) > _CLEARLY_SWITCHED
    }


def released(stage: Stage) -> Formulation | None:
    """Without the fixings that hold the solution back, if any do.

    A flow's marginal tells whether it pushes against zero. Without marginals, all at zero go.
    """
    formulation, arcs = stage.formulation, stage.circuit.arc_labels
    scale = stage.instance.scales.flow
    is_binding = np.abs(stage.levels(FLOW)) < 10 * NO_FLOW * scale
    if stage.converged and FLOW.name in stage.solution.marginals:
        is_binding &= np.abs(stage.solution.marginals[FLOW.name]) * scale > _NOISE
    freed = {arcs[arc] for arc in np.flatnonzero(is_binding)}
    freer = replace(
        formulation,
        directions={arc: sign for arc, sign in formulation.directions.items() if arc not in freed},
        exchangers={},
        proximal=False,
    )
    return None if freer == formulation else freer


def gridded_pipes(network: Network, selection: Selection) -> list[Pipe]:
    pipes = network.arcs_of(Pipe)
    named = {choice.target for choice in selection.choices}
    usual = next((selection.is_gridded(pipe) for pipe in pipes if pipe.id not in named), False)
    return [pipe for pipe in pipes if (selection.is_gridded(pipe) if pipe.id in named else usual)]


def finer_grids(earlier: Stage | None, later: Stage) -> Mapping[str, int] | None:
    """Halve the cells of the pipes whose pressures or flow still move; None once nothing does.

    Without an earlier stage to compare with, all are halved.
    """
    network, scales = later.instance.network, later.instance.scales
    pipes = gridded_pipes(network, later.selection)
    if earlier is not None:
        shifted = np.abs(later.pressures - earlier.pressures) > PRESSURE_SETTLED * scales.pressure
        moving = shifted[network.inlets] | shifted[network.outlets]
        moving |= np.abs(later.flows - earlier.flows) > FLOW_SETTLED * scales.flow
        binding = _binding_pipes(earlier, later, pipes)
        pipes = [x for x in pipes if moving[network.arc_index[x.id]] or x.id in binding]
    halvings = later.formulation.halvings
    return {**halvings, **{p.id: halvings.get(p.id, 0) + 1 for p in pipes}} if pipes else None


def _binding_pipes(earlier: Stage, later: Stage, pipes: list[Pipe]) -> set[str]:
    """Those behind a miss that finer grids may close. Limits hold their pressures still."""
    miss = later.audit.worst
    if later.feasible or miss > NEAR:
        return set()
    binding = {price.element for price in prices(later)} & {pipe.id for pipe in pipes}
    before, now = earlier.formulation.halvings, later.formulation.halvings
    were_halved = all(now.get(name, 0) > before.get(name, 0) for name in binding)
    # Of second order, all further halvings gain a third of the last one; of first order, as much.
    return set() if were_halved and earlier.audit.worst - miss < miss - 1 else binding
