"""The normal volumes that masses and heat powers stand for, as far as the flows fix the blends."""

from dataclasses import replace

import numpy as np

from gasnlp.codegen.algebra.arrays import Positions
from gasnlp.codegen.algebra.bounds import Bounds
from gasnlp.codegen.physics import Selection
from gasnlp.codegen.physics.aspect_graph import aspects
from gasnlp.codegen.physics.gas import qualities
from gasnlp.codegen.records.amounts import Measure
from gasnlp.codegen.records.instance import Instance
from gasnlp.search.presolve.errors import InfeasibleError
from gasnlp.search.presolve.flow_bounds import FlowBounds
from gasnlp.search.presolve.mixtures import TRACE, Blends
from gasnlp.search.reduction import Reduction, reduce_network

_CONTENTS = {Measure.MASS: qualities.NORM_DENSITY, Measure.ENERGY: qualities.CALORIFIC_VALUE}
_ROUNDS = 20
_WORTHWHILE = 0.9
"""A round must shrink some range to this share of its width."""


def with_narrowed_volumes(
    reduction: Reduction, stated: Instance, selection: Selection
) -> Reduction:
    """`reduction` covers `stated` with any blend at any node. Closer volumes give closer blends."""
    if not selection.has(aspects.NORM_DENSITY) or selection.has(aspects.FUEL_GAS):
        return reduction
    amounts, arcs = qualities.asked_amounts(stated, selection), stated.network.arcs
    carried = {each: Bounds.of(arc.flow_limits(each) for arc in arcs) for each in _CONTENTS}
    measures = [
        measure
        for measure, quality in _CONTENTS.items()
        if (amounts[measure].limited.any() or carried[measure].limited.any())
        and selection.has(quality.aspect)
        and np.ptp(stated.conversion.contents[measure]) > 0
    ]
    for _ in range(_ROUNDS if measures else 0):
        flows, instance = FlowBounds(reduction), reduction.instance
        try:
            flows.apply_flow_limits()
        except InfeasibleError:
            break  # the presolve meets it again, and says where
        blends, before = Blends(flows, selection), instance.volume.width
        for measure in measures:
            trace = TRACE * np.ptp(stated.conversion.contents[measure])
            content = blends.at_nodes(_CONTENTS[measure]).widened(trace)
            instance = _with_taken(instance, amounts[measure], content)
            instance = _with_carried(
                instance, stated, carried[measure], content, reduction.junction
            )
        reduction = reduce_network(instance, reduction.parametric)
        if (instance.volume.width >= _WORTHWHILE * before).all():
            break
    return reduction


def _with_taken(instance: Instance, amounts: Bounds, content: Bounds) -> Instance:
    """What a node feeds is its own gas, and converted already."""
    volume = instance.volume
    both = volume & amounts / content
    narrows = (volume.upper <= 0) & (content.lower > 0)
    return instance.with_volumes(both.where(narrows, volume))


def _with_carried(
    instance: Instance, stated: Instance, limits: Bounds, content: Bounds, junction: Positions
) -> Instance:
    """An arc inside a junction may carry any part of its blend."""
    network, arcs = stated.network, {arc.id: arc for arc in instance.network.arcs}
    either = content[network.inlets] | content[network.outlets]
    volume = limits / either
    leaves = junction[network.inlets] != junction[network.outlets]
    for place in np.flatnonzero(limits.limited & (either.lower > 0) & leaves):
        if arc := arcs.get(network.arcs[place].id):
            lower, upper = volume.ends[:, place].tolist()
            arcs[arc.id] = replace(
                arc, flow_min=max(arc.flow_min, lower), flow_max=min(arc.flow_max, upper)
            )
    return replace(instance, network=replace(instance.network, arcs=tuple(arcs.values())))
