"""How set pressures act on each other: the higher one pushes the lower one shut."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gasnlp.codegen.physics.network.available_pressures import available_pressures, pressure_zones
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.decisions import Decisions, Setting, State
from gasnlp.codegen.records.instance import Instance
from gasnlp.codegen.records.instance.merging import with_nodes
from gasnlp.codegen.records.network import ControlValve
from gasnlp.codegen.records.rules import matching
from gasnlp.codegen.records.violations import PRESSURE_CLASSES, ConstraintClass, Violation
from gasnlp.solving.stages.stage import Stage

_NEAR = 10
"""Tolerances."""


def with_pushed_back_shut(stage: Stage) -> tuple[Instance, Decisions] | None:
    """Without the idle entries and regulators that hold a zone below another's set pressure."""
    instance, context = stage.instance, stage.problem.context
    network, scales = instance.network, instance.scales
    if not (stage.converged and (short := list(_below_their_set_points(stage)))):
        return None
    zones, no_flow = pressure_zones(context), _NEAR * scales.flow_tolerance
    caps = stage.pressures > available_pressures(context) - _NEAR * scales.pressure_tolerance
    caps &= np.isin(zones, zones[short])
    is_open = (instance.supply.lower == 0) & (instance.supply.upper > 0)
    entries = np.flatnonzero(caps & is_open & (stage.supplied(Measure.MASS) < no_flow))
    regulators = {
        valve.id: Setting(State.CLOSED)
        for valve, above in _above_set_pressures(stage)
        if stage.decisions[valve.id].state is State.ACTIVE
        and caps[network.node_index[valve.outlet]]
        and above > -_NEAR * scales.pressure_tolerance
        and stage.flows[network.arc_index[valve.id]] < no_flow
    }
    if len(entries):
        instance = with_nodes(instance, (replace(network.nodes[x], flow_max=0.0) for x in entries))
    return (instance, {**stage.decisions, **regulators}) if len(entries) or regulators else None


def pushed_shut(stage: Stage) -> Iterator[Violation]:
    """The regulators that had to be active, and that a higher pressure has pushed shut."""
    broken = (x for x in stage.instance.network.rules if not matching(x, stage.decisions))
    asked = {x.arc for group in broken for each in group.alternatives for x in each.demands}
    for valve, above in _above_set_pressures(stage):
        if valve.id in asked and stage.decisions[valve.id].state is State.CLOSED:
            yield Violation(
                *(ConstraintClass.CONTROL_VALVE, valve.id, "set_pressure", abs(above), "bar"),
                part=valve.id,
                excess=above > 0,
                text="a control valve holds its set pressure",
                limit="set_pressure",
            )


def _above_set_pressures(stage: Stage) -> Iterator[tuple[ControlValve, float]]:
    """Each regulator that has one, and by how many bar its outlet lies above it."""
    network = stage.instance.network
    for valve in network.arcs_of(ControlValve):
        if valve.set_pressure is not None:
            yield valve, stage.pressures[network.node_index[valve.outlet]] - valve.set_pressure


def unregulated(stage: Stage) -> float:
    """In bar: what the regulators that were chosen to be closed or bypassed would have to mend."""
    instance, gaps = stage.instance, []
    for valve, above in _above_set_pressures(stage):
        state = stage.decisions[valve.id].state
        if state is not State.ACTIVE and instance.network.fixed.get(valve.id) is not state:
            gaps.append(abs(above) if state is State.BYPASS else -above)
    return float(sum(gap for gap in gaps if gap > instance.scales.pressure_tolerance))


def _below_their_set_points(stage: Stage) -> Iterator[int]:
    network = stage.instance.network
    for each in stage.violations:
        if each.limit in ("set_pressure", "set_ratio") and not each.excess:
            is_node = each.category in PRESSURE_CLASSES
            node = each.element if is_node else network.arcs[network.arc_index[each.element]].outlet
            yield network.node_index[node]
